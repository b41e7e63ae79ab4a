import pytest
from scipy.special import expit

from benchmarks.harness.robot import numbered_states
from surveyapp.dashboard.editor.anchor_range import anchor_range
from surveyapp.studies.definition import parse_definition


def plotted(*weights):
    anchors = [{"state": f"S00{at}", "weight": weight} for at, weight in enumerate(weights)]
    return anchor_range(parse_definition({"states": numbered_states(8), "anchors": anchors}))


def test_equal_steps_in_logits_lie_equally_far_apart_and_the_ends_stay_in_the_picture():
    lowest, first, second, third, highest = [
        float(dot["x"]) for dot in plotted(0, *expit([-4, -2, 0]), 1)["dots"]
    ]
    assert third - second == pytest.approx(second - first, abs=0.15)
    assert 0 < lowest < 10
    assert 90 < highest < 100


def test_anchors_of_one_weight_stack_up_from_the_axis():
    plot = plotted(0.01, 0.1, 0.1)
    alone, lower, upper = [dot["y"] for dot in plot["dots"]]
    assert 0 < upper < lower == alone < plot["axis"]


def test_the_picture_is_as_high_as_its_highest_stack():
    assert plotted(0.01, 0.1, 0.1, 0.1)["axis"] > plotted(0.01, 0.1)["axis"] == plotted(0.5)["axis"]

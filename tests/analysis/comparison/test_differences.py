"""The test between groups, against known truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from scipy.special import expit
from statsmodels.stats.multitest import multipletests

import analysis
from analysis.comparison.differences import Group, group_differences
from analysis.design.questionnaire import RepeatPlan
from analysis.design.simulation import choose, deal_pairs
from analysis.estimation.settings import Settings
from benchmarks.groups import SMALL, Groups, shares
from benchmarks.groups import tested_studies as studies_of
from tests.support.files import command
from tests.support.scales import anchors_of, scale_of

LOGITS = np.array([*np.linspace(-4.5, 0.5, 12), -1.8])
STATES = np.array([*(f"Anchor {number:02}" for number in range(12)), "New"])
ANCHORS = pd.DataFrame({"state": STATES[:12], "weight": expit(LOGITS[:12])})


def group(name, respondents, new=-1.8, slope=0.5, states=13):
    """The people of a group see the last `states` states."""
    first, second = deal_pairs(states, respondents, 15, RepeatPlan(), 1).T + len(STATES) - states
    respondent = np.repeat(np.arange(respondents), 15)
    beta = -slope * np.array([*LOGITS[:12], new])
    chose_first = choose(beta, respondent, first, second, 0, np.random.default_rng(list(name.encode())))
    columns = {
        "respondent": [f"{name}{number}" for number in respondent],
        "first": STATES[first],
        "second": STATES[second],
        "choice": np.where(chose_first, "first", "second"),
        "role": name,
    }
    return pd.DataFrame(columns)


ANSWERS = pd.concat([group("clinicians", 400, new=-0.2, slope=0.7), group("public", 600)])


def by_role(answers, anchors=ANCHORS, **options):
    return analysis.estimate_weights(answers, anchors, by=["role"], draws=100, **options)


@pytest.mark.parametrize("method", ["loess", "monotone", "linear"])
def test_a_known_difference_is_found_and_the_other_states_are_left_alone(method):
    result = by_role(ANSWERS, method=method)
    table = result.differences.set_index("state")
    new = table.loc["New"]
    assert new[["attribute", "level", "versus"]].tolist() == ["role", "clinicians", "public"]
    assert new["lower"] < expit(-0.2) - expit(-1.8) < new["upper"] < new["lower"] + 0.2
    assert table.index[table["p_adjusted"] < 0.01].tolist() == ["New"]
    assert table["p_adjusted"].tolist() == pytest.approx(multipletests(table["p_value"], method="fdr_bh")[1])
    assert result.summary["subgroups"]["role"]["p_value"] == pytest.approx(table["p_adjusted"].min())
    excludes_zero = (table["lower"] > 0) | (table["upper"] < 0)
    assert excludes_zero.equals(table["p_value"] < 0.05)


def test_two_anchors_serve_too_but_cannot_themselves_differ():
    table = by_role(ANSWERS, ANCHORS.iloc[[1, 10]], method="two-point").differences.set_index("state")
    assert table.index[table["p_value"].isna()].tolist() == ["Anchor 01", "Anchor 10"]
    assert table.loc["New", "lower"] > 0


def test_an_anchor_that_one_group_never_saw_does_not_set_them_apart():
    wrong = ANCHORS.assign(weight=[0.6, *ANCHORS["weight"][1:]])
    table = by_role(pd.concat([group("a", 600), group("b", 600, states=12)]), wrong).differences
    assert "Anchor 00" not in table["state"].tolist()
    assert table["p_adjusted"].min() > 0.05


def test_a_small_group_is_not_tested_and_the_reason_is_given():
    result = by_role(pd.concat([ANSWERS, group("students", 19)]))
    assert set(result.differences["versus"]) == {"public"}
    assert any("“students” (Role) has only 19" in text and "not tested" in text for text in result.warnings)


def test_the_command_writes_the_same_table(tmp_path, unsaved_figures):
    ANSWERS.to_csv(tmp_path / "answers.csv", index=False)
    ANCHORS.to_csv(tmp_path / "anchors.csv", index=False)
    arguments = ["analyse", tmp_path / "answers.csv", "--anchors", tmp_path / "anchors.csv", "--draws", 100]
    command(*arguments, "--by", "role", "--out", tmp_path / "out")
    written = pd.read_csv(tmp_path / "out" / "differences.csv")
    assert (
        " ".join(written)
        == "attribute level versus state difference lower upper p_value p_adjusted p_adjusted_new"
    )
    pd.testing.assert_frame_equal(written, by_role(ANSWERS).differences, atol=1e-5, check_dtype=False)


def test_without_groups_the_table_is_empty():
    assert analysis.estimate_weights(ANSWERS, ANCHORS, draws=20).differences.empty


def simulated(scenario, runs):
    return shares(scenario, studies_of(scenario, runs))


@pytest.mark.parametrize("second", [replace(SMALL, respondents=60), replace(SMALL, slope=0.8)])
def test_a_smaller_or_sharper_group_raises_no_more_false_alarms(shared_data, second):
    found = simulated(Groups(second=second), 150)
    assert 0.03 <= found["equal"] <= 0.08
    assert found["overall"] <= 0.08


def test_most_differences_of_seven_tenths_of_a_logit_are_found(shared_data):
    assert simulated(Groups(shift=0.7), 80)["different"] >= 0.75


def test_an_anchor_that_differs_neither_sets_equal_states_apart_nor_hides_a_difference(shared_data):
    found = simulated(Groups(shift=0.7, anchor_shifts=(1.5,)), 120)
    assert found["equal"] <= 0.08
    assert found["different"] >= 0.75


def known_groups(stretch=1.0, method="linear", shift=0.3):
    """On a straight line. The second group has another origin and unit, and moves the last state."""
    beta = np.array([2.5, 1.5, 1, 0.5, -0.5, 0.2]) + 4
    anchors = anchors_of(-2 * (beta[:5] - 4))
    if method == "two-point":
        anchors = anchors.select(np.array([0, 4]))
    moved = stretch * (beta + np.eye(6)[5] * shift) - 7
    groups = {"a": Group(scale_of(moved, 0.05 * stretch), 40), "b": Group(scale_of(beta, 0.08), 25)}
    table = group_differences(groups, scale_of(beta), anchors, Settings(method=method)).table
    return table.set_index("state"), beta, anchors


def error_of_the_last_place(beta, anchors, y):
    """Numerically, for coefficients with independent errors of 1."""

    def place(own):
        slope, level = np.polyfit(y, own[anchors.at], 1)
        return np.polyfit(y, beta[anchors.at], 1)[0] * (own[5] - level) / slope

    return np.linalg.norm(optimize.approx_fprime(beta, place))


@pytest.mark.parametrize("method", ["linear", "two-point"])
def test_the_p_value_is_that_of_the_delta_method_done_numerically(method):
    table, beta, anchors = known_groups(method=method)
    y = anchors.weight if method == "two-point" else anchors.logits
    t = 0.3 / (np.hypot(0.05, 0.08) * error_of_the_last_place(beta, anchors, y))
    assert table.loc["S5", "p_value"] == pytest.approx(2 * stats.t.sf(t, 24), rel=1e-4)


def test_the_difference_is_read_off_the_common_curve_whatever_a_group_s_unit():
    for stretch in (1, 2):
        table, *_ = known_groups(stretch)
        assert table["difference"].tolist() == pytest.approx([0] * 5 + [expit(-1) - expit(-0.4)], abs=1e-9)
        assert table.loc["S5", "lower"] < table.loc["S5", "difference"] < table.loc["S5", "upper"]


def test_a_sharper_group_s_squeeze_counts_as_a_further_error():
    table, beta, anchors = known_groups(stretch=2)
    cubes = (beta - beta.mean()) ** 3 * (0.75**-2 - 1) / 6
    squeeze = cubes[5] - np.polyval(np.polyfit(beta[:5], cubes[:5], 1), beta[5])
    sampling = np.hypot(0.05, 0.08) * error_of_the_last_place(beta, anchors, anchors.logits)
    t = 0.3 / np.hypot(sampling, (2**2 - 1) * squeeze)
    assert table.loc["S5", "p_value"] == pytest.approx(2 * stats.t.sf(t, 24), rel=1e-4)

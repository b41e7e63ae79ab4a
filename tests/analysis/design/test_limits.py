"""A study that cannot be simulated is refused with its cause."""

import pytest

from analysis.design.outline import Outline
from analysis.design.planning import check_dropout, forecast_study, usual_sizes
from analysis.design.questionnaire import PairDesign, RepeatPlan
from analysis.design.simulation import Scenario, simulate_study
from analysis.errors import InputError
from analysis.limits import MAX_ANSWERS

NO_REPEATS = RepeatPlan(2, ())


def outline(states=6, pairs=4, anchors=None, **design):
    names = [f"S{at}" for at in range(states)]
    return Outline(names, anchors or {}, PairDesign(states=states, pairs=pairs, repeats=NO_REPEATS, **design))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Scenario(states=2), "states must be from 3"),
        (lambda: Scenario(anchors=16), "anchors must be from 2"),
        (lambda: Scenario(respondents=MAX_ANSWERS), "answers must be from 1"),
        (lambda: Scenario(anchor_noise=6), "noise must be from 0 to 5"),
        (lambda: Scenario(careless=15), "careless respondents must be from 0 to 1"),
        (lambda: check_dropout(1), "from 0 to below 1"),
        (lambda: outline(states=2, pairs=1), "at least three"),
        (lambda: outline(pairs=16), "more pairs per respondent"),
        (lambda: outline(favoured=(0, 1, 2)), "at least 4 other states"),
        (lambda: forecast_study(outline(anchors={0: 0.1, 1: 0.5}), "loess"), "cannot work with 2 anchors"),
        (lambda: simulate_study(outline(), MAX_ANSWERS, 1, 0.5, 0), "answers must be from 1"),
        (lambda: simulate_study(outline(), 10, 1, 0.5, 15), "careless respondents"),
    ],
)
def test_an_impossible_study(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_the_usual_sizes_give_each_state_50_to_1600_answers():
    """Each of 15 pairs shows 2 of 30 states, so a usable respondent gives each state 1 answer."""
    assert usual_sizes(30, 15, dropout=0.5) == [100, 200, 400, 800, 1600, 3200]
    assert usual_sizes(3, 15, dropout=0)[0] == 10


def test_fixed_sets_count_as_their_longest():
    assert outline(fixed_sets=[[(0, 1)], [(0, 1), (1, 2)]]).pairs == 2


def test_a_repeat_needs_no_pair_of_its_own_only_if_everyone_gets_it():
    assert Outline(list("abc"), {}, PairDesign(3, 4, RepeatPlan(1, (4,)))).pairs == 4
    with pytest.raises(InputError, match="more pairs per respondent"):
        Outline(list("abc"), {}, PairDesign(3, 4, RepeatPlan(1, (4,), share=0.5)))


def test_a_forecast_checks_its_assumptions():
    with pytest.raises(InputError, match="noise must be from 0 to 5"):
        forecast_study(outline(anchors={0: 0.1, 1: 0.5}), "linear", anchor_noise=6)

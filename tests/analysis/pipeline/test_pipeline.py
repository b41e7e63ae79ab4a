import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analysis
from analysis.design.questionnaire import RepeatPlan
from analysis.design.simulation import Scenario, simulate

STUDY = simulate(Scenario(respondents=200), 5, RepeatPlan(2, (15,)))
ANSWERS, ANCHORS = STUDY.comparisons(), STUDY.anchors()


def weights(answers=ANSWERS, anchors=ANCHORS, **options):
    return analysis.estimate_weights(answers, anchors, **options).weights


def test_the_weights_table_and_the_seed():
    table = weights(seed=7)
    assert list(table.columns[:6]) == ["state", "weight", "lower", "upper", "coefficient", "coefficient_se"]
    assert table.equals(weights(seed=7))
    assert not table["lower"].equals(weights(seed=8)["lower"])
    assert table["coefficient"].sum() == pytest.approx(0, abs=1e-9)


def test_repeats_stay_out_unless_asked_for():
    result = analysis.estimate_weights(ANSWERS, ANCHORS)
    assert result.summary["answers"]["fitted"] == 200 * 14
    assert sum(order["n"] for order in result.summary["retest"].values()) == 200
    assert result.summary["retest"]["reversed"]["kappa"] > 0
    assert weights(keep_repeats=True)["comparisons"].sum() == 2 * 200 * 15


def test_only_published_intervals_depend_on_the_reference_state():
    one, other = (weights(intervals="published", reference_state=state) for state in ("S001", "S002"))
    assert (one["upper"] - one["lower"])[0] < (other["upper"] - other["lower"])[0]
    assert weights(reference_state="S001").equals(weights(reference_state="S002"))


@pytest.mark.parametrize("method", ["loess", "monotone", "linear"])
def test_draws_agree_with_the_intervals_and_move_together(method):
    result = analysis.estimate_weights(ANSWERS, ANCHORS, method=method)
    draws, table = result.draws.set_index("state"), result.weights.set_index("state")
    assert list(draws.columns) == [f"draw_{number}" for number in range(1000)]
    inside = draws.ge(table["lower"], axis=0) & draws.le(table["upper"], axis=0)
    assert inside.mean(axis=1).between(0.92, 0.98).all()
    neighbours = table.sort_values("coefficient").index[7:9]
    # Four standard errors from independence.
    assert np.corrcoef(draws.loc[neighbours])[0, 1] > 4 / np.sqrt(1000)


@settings(max_examples=25)
@given(st.integers(0, 10_000))
def test_monotone_never_reverses_the_respondents_order(seed):
    study = simulate(Scenario(18, 8, 105, 10, anchor_noise=0.3, mismatched=1), seed)
    try:
        table = weights(study.comparisons(), study.anchors(), method="monotone", draws=100)
    except analysis.InputError as error:
        assert "other way round" in str(error)
    else:
        assert (np.diff(table.sort_values("coefficient")["weight"]) <= 1e-12).all()


def test_loess_shows_monotone_beside_it():
    assert weights()["monotone_weight"].equals(weights(method="monotone")["weight"])


def test_monotone_shows_loess_beside_it_where_loess_can_be_fitted():
    beside = weights(method="monotone", draws=50)
    alone = weights(draws=50)
    for column in ("weight", "lower", "upper"):
        assert beside[f"loess_{column}"].equals(alone[column])
    assert "loess_weight" not in weights(method="monotone", draws=50, span=0.1)


def test_uncertainty_shifts_to_the_anchors_as_respondents_are_added():
    few, many = (simulate(Scenario(respondents=count, anchor_noise=0.3), 5) for count in (25, 3000))
    shares = [
        weights(study.comparisons(), study.anchors())["respondent_share"].median() for study in (few, many)
    ]
    assert shares[1] < shares[0] / 2


def test_an_unmatched_anchor_is_reported_and_not_guessed():
    result = analysis.estimate_weights(ANSWERS, ANCHORS.assign(state=["S0O1x", *ANCHORS["state"][1:]]))
    assert result.summary["anchors"] == 11
    assert any("“S0O1x” (nearest: " in warning for warning in result.warnings)


def test_states_beyond_the_anchors_are_flagged_on_both_surfaces():
    order = weights().sort_values("coefficient")["state"]
    inner = ANCHORS[ANCHORS["state"].isin(order[1:-1])]
    for surface in ("direct", "interpolate"):
        table = weights(anchors=inner, surface=surface, draws=50).set_index("state")
        assert "outside_anchors" in table["flags"][order.iloc[0]]
        assert table["weight"].between(0, 1).all()


def test_two_point_flags_results_outside_0_1():
    order = weights().sort_values("coefficient")["state"].tolist()
    table = weights(
        anchors=pd.DataFrame({"state": [order[5], order[9]], "weight": [0.9, 0.1]}), method="two-point"
    )
    assert table["flags"].str.contains("outside_0_1").equals(~table["weight"].between(0, 1))
    assert table["weight"].max() > 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"answers": ANSWERS.replace({"choice": {"first": "second", "second": "first"}})},
            "coded the other way round",
        ),
        ({"anchors": ANCHORS[:4]}, "4 anchors matched.*at least 5"),
        ({"anchors": ANCHORS.assign(weight=[0, *ANCHORS["weight"][1:]])}, "row 1.*exactly 0.*0.001"),
        ({"anchors": ANCHORS.assign(weight=0.2)}, "same weight"),
        ({"anchors": ANCHORS.assign(state=ANCHORS["state"] + " elsewhere")}, "0 anchors matched"),
        ({"anchors": "gbd"}, "The sets are"),
        ({"method": "two-point"}, "exactly 2"),
        ({"method": "lowess"}, "not one of"),
        ({"method": "equivalence"}, "equivalence answers"),
        ({"span": 0.2}, "widen the span"),
        ({"seed": -1}, "seed"),
        ({"answers": ANSWERS.assign(included=False)}, "Every respondent is excluded"),
        ({"answers": ANSWERS.drop(columns="choice")}, "has no column “choice”"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_refused_in_plain_words(changes, message):
    with pytest.raises(analysis.InputError, match=message):
        weights(**changes)


@pytest.mark.parametrize("respondents", [1, 2, 3, 6])
@pytest.mark.parametrize("method", ["loess", "monotone"])
def test_the_first_few_respondents_give_wide_weights_or_a_reason(respondents, method):
    try:
        result = analysis.estimate_weights(ANSWERS[: 15 * respondents], ANCHORS, method=method)
    except analysis.InputError as error:
        assert "answers" in str(error)
    else:
        assert result.weights[["weight", "lower", "upper"]].stack().between(0, 1).all()
        assert any("too narrow" in warning for warning in result.warnings)


def test_unanimous_equivalence_states_are_named_and_left_out():
    trades = STUDY.equivalence(3, 1)
    state = trades["state"][0]
    trades.loc[trades["state"] == state, "choice"] = "deaths"
    result = analysis.estimate_weights(ANSWERS, method="equivalence", equivalence=trades)
    assert state not in set(result.equivalence["state"])
    assert any("unanimous" in warning and state in warning for warning in result.warnings)
    assert len(result.weights) == 15


def test_a_column_of_lists_is_just_another_attribute():
    assert weights(ANSWERS.assign(tags=[["a", "b"]] * len(ANSWERS))).equals(weights())


@pytest.mark.parametrize("option", [{"span": "0.8"}, {"min_seconds": None}, {"reference_state": 3}])
def test_an_option_of_the_wrong_type_is_an_input_error(option):
    with pytest.raises(analysis.InputError):
        weights(**option)

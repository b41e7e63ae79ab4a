import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import analysis
from analysis.design.questionnaire import RepeatPlan
from analysis.design.simulation import Scenario, simulate

STUDY = simulate(Scenario(respondents=200), 5, RepeatPlan(2, (15,)))
ANSWERS = STUDY.comparisons()
PERSON = pd.factorize(ANSWERS["respondent"])[0]
BY_HALF = ANSWERS.assign(half=np.where(PERSON % 2, "odd", "even"))
SWAPPED = {"first": "second", "second": "first"}


def probit(answers, states):
    sides = pd.get_dummies(answers["first"], dtype=float) - pd.get_dummies(answers["second"], dtype=float)
    fit = sm.Probit(answers["choice"] == "first", sides[states[1:]]).fit(disp=False)
    beta = np.array([0, *fit.params])
    return beta - beta.mean()


def test_without_anchors_there_are_coefficients_and_ranks_and_no_weights():
    result = analysis.estimate_weights(ANSWERS, keep_repeats=True)
    table = result.weights
    assert table["coefficient"].to_numpy() == pytest.approx(probit(ANSWERS, list(table["state"])), abs=1e-5)
    assert table["rank"].tolist() == table["coefficient"].rank(ascending=False).tolist()
    assert table[["weight", "lower", "upper", "curve_weight"]].isna().all(axis=None)
    anchored = analysis.estimate_weights(ANSWERS, STUDY.anchors(), method="linear", draws=50)
    assert set(table.columns) == {*anchored.weights.columns, "rank"}
    assert (result.has_weights, anchored.has_weights) == (False, True)
    assert "no_anchors" in [caution.kind for caution in result.cautions]
    with pytest.raises(analysis.InputError, match="no anchors"):
        analysis.estimate_burden(result, pd.DataFrame({"state": table["state"], "cases": 1}))


def test_equal_coefficients_share_a_rank():
    wins = [("A", "B"), ("B", "A"), *[("A", "C"), ("B", "C")] * 3, ("C", "A"), ("C", "B")]
    table = analysis.estimate_weights(pd.DataFrame(wins, columns=["winner", "loser"])).weights
    assert table["rank"].tolist() == [1, 1, 3]


def test_random_answers_are_still_noticed():
    flips = np.random.default_rng(1).choice(["first", "second"], len(ANSWERS))
    gravest = analysis.estimate_weights(ANSWERS.assign(choice=flips)).cautions[0]
    assert gravest.kind == "random_answers"
    assert "Do not report this ranking" in gravest.advice


def test_each_group_gets_its_own_coefficients_and_no_test():
    answers = BY_HALF.assign(choice=BY_HALF["choice"].mask(PERSON % 2 == 1, BY_HALF["choice"].map(SWAPPED)))
    result = analysis.estimate_weights(answers, by=["half"], keep_repeats=True)
    table = result.weights
    for level, rows in answers.groupby("half"):
        own = table[f"coefficient[half={level}]"].to_numpy()
        assert own == pytest.approx(probit(rows, list(table["state"])), abs=1e-5)
        assert table[f"weight[half={level}]"].isna().all()
    assert table["rank[half=odd]"].corr(table["rank[half=even]"]) < -0.8
    assert result.differences.empty


def test_a_group_s_ranking_comes_with_each_reason_to_doubt_it():
    rows = [(f"p{at}", *pair, "many") for at in range(60) for pair in ("AB", "BC", "AC", "CD", "BD")]
    rows += [(f"q{at}", *pair, "many") for at in range(10) for pair in ("BA", "CB", "DC")]
    rows += [("r", *pair, "one") for pair in ("AB", "BC", "CB")]
    rows += [("s", *pair, "split") for pair in ("AB", "CD")]
    answers = pd.DataFrame(rows, columns=["respondent", "winner", "loser", "group"])
    warnings = analysis.estimate_weights(answers, by="group", keep_repeats=True).warnings
    doubts = " ".join(text for text in warnings if "“one”" in text)
    for doubt in (
        "look random",
        "only 1 respondent",
        "too few answers to place “A”",
        "only 3 of the 4 states",
    ):
        assert doubt in doubts
    assert any(text.startswith("No ranking for “split”") for text in warnings)
    assert not any("“many”" in text for text in warnings)


def test_a_coefficient_s_margin_is_the_usual_multiple_of_its_error():
    result = analysis.estimate_weights(ANSWERS)
    assert result.margins == pytest.approx(1.959964 * result.weights["coefficient_se"].to_numpy())

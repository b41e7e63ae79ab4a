"""What a run records of its answers and its choices."""

import pandas as pd
import pytest

from analysis import InputError, estimate_weights
from tests.support.groups import ANCHORS, group

ANSWERS = group("public", 40).drop(columns="role")
PERSON = ANSWERS["respondent"].factorize()[0]
IN_COHORTS = ANSWERS.assign(cohort=pd.Series(PERSON % 3).map({0: "a", 1: "b", 2: "c"}).to_numpy())


def run(answers=ANSWERS, anchors=ANCHORS, **options):
    return estimate_weights(answers, anchors, **{"method": "linear", "draws": 20} | options)


def kinds(estimate):
    return {caution.kind: caution for caution in estimate.cautions}


@pytest.mark.parametrize(
    ("column", "value", "is_marked"),
    [("Source", "Simulated", True), ("source", "panel", False), ("note", "simulated", False)],
)
def test_simulated_answers_mark_the_weights(column, value, is_marked):
    estimate = run(ANSWERS.assign(**{column: value}))
    assert ("simulated" in kinds(estimate), "source" in estimate.weights) == (is_marked, is_marked)


def test_a_state_that_only_the_excluded_judged_is_named():
    answers = ANSWERS.assign(seconds=(PERSON > 0) * 10)
    answers.loc[0, "first"] = "Rare"
    assert kinds(run(answers, min_seconds=5))["not_judged"].names == ("Rare",)
    assert "not_judged" not in kinds(run())


def test_the_summary_says_which_cohorts_were_taken_and_which_were_merged():
    plain = run(IN_COHORTS).summary
    assert not {"cohorts", "merged"} & set(plain)
    assert run(IN_COHORTS, cohorts=["a", "c"]).summary["cohorts"] == ["a", "c"]
    assert run(IN_COHORTS, merge={"cohort": {"both": ["a", "b"]}}).summary["merged"] == {
        "cohort": {"both": ["a", "b"]}
    }


@pytest.mark.parametrize(
    ("options", "span", "has_reference"),
    [
        ({}, None, False),
        ({"intervals": "published"}, None, True),
        ({"method": "loess", "span": 0.9}, 0.9, False),
    ],
)
def test_the_summary_gives_only_the_settings_that_were_in_force(options, span, has_reference):
    settings = run(**options).summary["settings"]
    assert (settings["span"], settings["reference_state"] is not None) == (span, has_reference)


def test_the_summary_holds_the_anchors_with_the_limits_that_they_have():
    limits = {"lower": ANCHORS["weight"] / 2, "upper": (1 + ANCHORS["weight"]) / 2}
    anchors = ANCHORS.assign(**limits)
    anchors.loc[anchors.index[0], ["lower", "upper"]] = None
    first, second, *_ = run(anchors=anchors).summary["anchor_weights"].values()
    weights = ANCHORS["weight"].tolist()
    assert first == [pytest.approx(weights[0]), None, None]
    assert second == pytest.approx([weights[1], weights[1] / 2, (1 + weights[1]) / 2])


def test_the_two_sources_of_error_make_the_whole():
    weights = run().weights
    assert (weights["respondent_share"] + weights["anchor_share"]).tolist() == pytest.approx(
        [1] * len(weights)
    )


def test_equivalence_answers_need_their_method_where_there_are_no_anchors():
    trades = pd.DataFrame({"respondent": [1], "state": ["S03"], "cases": [2000], "choice": ["cases"]})
    with pytest.raises(InputError, match="use equivalence answers"):
        run(anchors=None, equivalence=trades)


def test_a_ranking_has_no_new_states_and_only_a_raked_run_has_respondent_weights():
    assert run(anchors=None).new_states == []
    assert run().respondent_weights is None

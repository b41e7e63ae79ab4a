"""Which levels get weights and tests, and what is said of the others."""

import numpy as np
import pandas as pd
import pytest

from analysis import estimate_weights
from analysis.comparison.correlation import correlations
from analysis.comparison.subgroups import leading_attribute
from tests.support.groups import ANCHORS, group

PUBLIC, PATIENTS = group("public", 80), group("patients", 80)


def compared(*groups, **options):
    answers = pd.concat(groups)
    [groups] = estimate_weights(answers, ANCHORS, by="role", method="linear", draws=20, **options).subgroups
    return groups, " ".join(caution.text for caution in groups.cautions)


def test_people_without_a_level_and_a_level_without_weights_are_told_of():
    groups, said = compared(PUBLIC, group("nobody", 3).assign(role=""), group("lone", 1).head(2))
    assert "No subgroup has the 3 included respondents with no “Role”." in said
    assert "No weights for “lone”" in said
    assert list(groups.scales) == ["public"]


@pytest.mark.parametrize(("primary", "still_count"), [(None, True), ("public", False)])
def test_a_large_group_that_answers_at_random_is_not_tested(primary, still_count):
    coins = group("coins", 80, slope=0)
    both = [one.assign(cohort=one["role"]) for one in (PUBLIC, PATIENTS, coins)]
    result = estimate_weights(
        pd.concat(both), ANCHORS, by="cohort", primary=primary, method="linear", draws=20
    )
    [groups] = result.subgroups
    assert groups.untested == ["coins"]
    [caution] = [one for one in groups.cautions if "“coins”" in one.text and "random" in one.text]
    assert ("still count in the overall weights" in caution.text) == still_count


def test_each_level_is_correlated_with_each_other_and_with_all():
    groups, _ = compared(PUBLIC, PATIENTS)
    pairs = groups.correlations[["level", "other"]].to_numpy().tolist()
    assert pairs == [["patients", "public"], ["patients", "(all)"], ["public", "(all)"]]
    expected = np.corrcoef(groups.scales["patients"].beta, groups.scales["public"].beta)[0, 1]
    assert groups.correlations["pearson"][0] == pytest.approx(expected)


def test_three_states_say_nothing_of_a_correlation():
    figures = correlations(np.array([1.0, 2, 3]), np.array([1.0, 3, 2]))
    assert (figures["pearson_lower"], figures["pearson_upper"]) == (-1, 1)


@pytest.mark.parametrize(
    ("levels", "leading"),
    [({"sex": 2, "Cohort": 3}, "Cohort"), ({"sex": 2, "cohort": 1}, "sex"), ({"sex": 2, "age": 2}, None)],
)
def test_a_study_is_about_its_cohorts_or_else_its_only_attribute(levels, leading):
    assert leading_attribute(levels) == leading

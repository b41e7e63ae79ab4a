import numpy as np
import pytest
from scipy.stats import chisquare

from analysis.comparison.population import against_population, compare_with_populations
from analysis.quality.repeats import Repeats
from analysis.quality.sample import Sample
from analysis.tables.population import Population
from tests.support.files import read_answers

SHARES = {"sex": {"F": 0.4, "M": 0.6}}


def sample_of(*people):
    rows = [f"{at},A,B,first,{person}" for at, person in enumerate(people)]
    data = read_answers("\n".join(["respondent,first,second,choice,sex,cohort", *rows]))
    return Sample(data, np.full(len(people), "", object), Repeats(data), False)


def test_those_with_a_share_are_tested_and_the_rest_are_counted():
    sample = sample_of(*["F,a"] * 6, *["M,a"] * 2, ",a")
    table, notes = against_population(sample, SHARES, sample.included)
    assert table["sample_share"].tolist() == [0.75, 0.25]
    assert table["p_value"][0] == pytest.approx(chisquare([6, 2], [3.2, 4.8]).pvalue)
    assert notes == ["The test of “Sex” leaves out 1 respondent, having “(not given)”."]


@pytest.mark.parametrize(
    ("shares", "note"),
    [({"region": {"North": 1}}, "no attribute “region”"), ({"sex": {"1": 0.5, "2": 0.5}}, "2 respondents")],
)
def test_shares_that_fit_nobody_give_no_test_and_say_why(shares, note):
    sample = sample_of("F,a", "M,a")
    table, [said] = against_population(sample, shares, sample.included)
    assert table.empty
    assert note in said


def test_shares_for_one_cohort_leave_the_others_out():
    sample = sample_of("F,a", "M,a", "M,b")
    tested = compare_with_populations(sample, [Population(SHARES, ("a",))])
    assert tested.table[["cohorts", "respondents"]].to_numpy().tolist() == [["a", 1], ["a", 1]]
    assert "leaves out 1 respondent of other cohorts" in tested.notes[0]
    assert "cohorts" not in compare_with_populations(sample, [Population(SHARES)]).table

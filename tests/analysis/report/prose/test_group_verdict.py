"""The verdict, from tests whose results are given outright."""

import numpy as np
import pandas as pd
import pytest

from analysis.comparison.subgroups import Subgroups
from analysis.report.prose.group_verdict import verdict


def verdict_of(new=(), anchors=(0.9,), difference=0.1):
    """`new` and `anchors` hold each state's p-value."""
    rows = [(f"N{at}", p_value, p_value) for at, p_value in enumerate(new)]
    rows += [(f"A{at}", p_value, np.nan) for at, p_value in enumerate(anchors)]
    tests = pd.DataFrame(rows, columns=["state", "p_value", "p_adjusted_new"])
    tests = tests.assign(p_adjusted=tests["p_value"], level="nurses", versus="public", difference=difference)
    sizes = {"public": 50, "nurses": 50}
    return verdict(Subgroups("cohort", None, None, {}, sizes, [], tests))


@pytest.mark.parametrize(
    ("tests", "said"),
    [
        ({"anchors": []}, "The groups could not be tested"),
        ({}, "no clear evidence that the groups differ (overall test, p = 0.900), which does not prove"),
        ({"anchors": [0.001, 0.9]}, "), in 1 state: A0."),
        ({"new": [0.4]}, "no clear evidence that the groups differ in the new state (p = 0.400)"),
        ({"new": [0.4]}, "No anchor clearly differs."),
        ({"new": [0.4], "anchors": [0.001, 0.9]}, "They place 1 anchor differently: A0."),
        ({"new": [0.001, 0.4]}, "differ in 1 of the 2 new states ("),
        ({"new": [0.001] * 2}, "differ in the 2 new states ("),
        ({"new": [0.001]}, "N0 weighs more for nurses than for public."),
        ({"new": [0.001], "difference": -0.1}, "N0 weighs less for nurses"),
        ({"new": [0.001], "difference": np.nan}, "N0 differs between nurses and public."),
        ({"new": [0.001] * 5}, "): N0, N1, N2, N3 and N4."),
    ],
)
def test_the_verdict_follows_the_tests(tests, said):
    assert said in verdict_of(**tests)

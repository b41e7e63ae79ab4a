import numpy as np
import pandas as pd
import pytest

from analysis import estimate_weights
from analysis.report.sections.families import family_section, severity_section
from tests.support.groups import ANCHORS, group


@pytest.fixture(scope="module")
def estimate():
    return estimate_weights(group("public", 30), ANCHORS, method="linear", draws=20)


@pytest.mark.parametrize(
    ("milder", "said", "needs_attention"),
    [
        ([], "No family has two levels", False),
        ([0.1], "in 0 of 1 pair ", False),
        ([0.1, 0.3], "in 1 of 2 pairs", True),
    ],
)
def test_only_a_reversed_pair_of_levels_gets_a_table(estimate, milder, said, needs_attention):
    section = severity_section(estimate, pd.DataFrame({"milder_weight": milder, "severer_weight": 0.2}))
    assert said in section.paragraphs[0]
    assert section.needs_attention == bool(section.tables) == needs_attention


@pytest.mark.parametrize("untested", [0, 1])
def test_the_pairs_that_differ_are_counted_among_those_tested(estimate, untested):
    p_values = [0.01, 0.02, 0.4, *[np.nan] * untested]
    text = " ".join(
        family_section(estimate, pd.DataFrame({"p_value": p_values, "p_adjusted": p_values}), []).paragraphs
    )
    assert "beyond chance in 2 of 3 pairs" in text
    assert "can include 0 although p is small" in text
    assert ("A pair has no p-value" in text) == bool(untested)

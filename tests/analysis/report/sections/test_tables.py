"""The supplement's tables as a reader sees them, against figures worked out here."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from analysis import estimate_weights
from analysis.report.model import Heading
from analysis.tables.states import StateRow
from analysis.tables.weights import Weight, WeightSet
from tests.support.groups import ANCHORS, LOGITS, STATES, group
from tests.support.reports import report_of, section_keyed, table_named, text_of_paper

PUBLIC = group("public", 120).rename(columns={"role": "cohort"})
PUBLIC["sex"] = np.where(PUBLIC.index < 30 * 15, "F", "M")
ANSWERS = pd.concat([PUBLIC, group("patients", 80).rename(columns={"role": "cohort"}).assign(sex="F")])
SHARES = pd.DataFrame({"attribute": "sex", "level": ["F", "M"], "share": 0.5, "cohorts": "public"})
# Four of its weights are a fifth of the truth.
THEIRS = expit(LOGITS) * np.where(np.arange(16) < 12, 1, 0.2)


@pytest.fixture(scope="module")
def estimate():
    options = {"method": "monotone", "draws": 50, "by": "cohort", "rake": True}
    return estimate_weights(ANSWERS, ANCHORS, population=SHARES, **options)


@pytest.fixture(scope="module")
def report(estimate):
    states = [StateRow(name, "Aches.", "112121", "Itch", level) for level, name in enumerate(STATES[2:4], 1)]
    reference = WeightSet("other.csv", [Weight(*row) for row in zip(STATES, THEIRS, strict=True)])
    ratings = pd.DataFrame({"state": "S03", "value": [40, 70, 70]})
    return report_of(estimate, states=states, references=[reference], scale=ratings)


def read(report, name):
    [table] = [table.as_text() for table in report.tables if table.name.endswith(name)]
    return pd.DataFrame(table["rows"], columns=table["headers"])


def first_figure(cells):
    return cells.str.split().str[0].str.replace("−", "-").astype(float).to_numpy()


def test_both_methods_stand_side_by_side_and_the_mild_states_are_counted(estimate, report):
    table = read(report, "weights-beside-loess").set_index("State").loc[STATES]
    for header, column in zip(table, ("weight", "loess_weight"), strict=True):
        assert first_figure(table[header]) == pytest.approx(estimate.weights[column], abs=5e-4)
    mild = (estimate.weights["weight"] < 0.05).sum()
    assert f"below 0.05 for {mild} of 16 states" in section_keyed(report, "weights").paragraphs[-1]


def test_raking_s_change_is_the_weighted_less_the_unweighted(report):
    table = read(report, "weighted")
    weighted, unweighted, change = (first_figure(table[header]) for header in table.columns[1:4])
    assert change == pytest.approx(weighted - unweighted, abs=1.6e-3)


def test_the_paper_says_whom_raking_left_alone(report):
    assert "The 80 respondents of other cohorts kept a weight of 1." in text_of_paper(report)


def test_a_reference_s_counts_come_with_their_shares(estimate, report):
    bands = read(report, "-bands")
    for header in bands.columns[1:]:
        counts = first_figure(bands[header])
        assert counts.sum() == 16
        assert [f"({count / 16:.1%})" in cell for count, cell in zip(counts, bands[header], strict=True)] == [
            True
        ] * len(bands)
    agreement = next(table for table in report.tables if "measure" in table.frame).frame.set_index("measure")
    doubled = (estimate.weights["weight"] > 2 * THEIRS).mean()
    assert agreement["share"]["More than double the reference weight"] == doubled
    assert {"Pseudo R² of the loess curve", "Wilcoxon signed-rank p"} <= set(agreement.index)


@pytest.mark.parametrize(
    ("name", "headers"),
    [
        (
            "subgroups-1-correlations",
            ["Pearson (95% interval)", "p (Pearson)", "Spearman (95% interval)", "p (Spearman)"],
        ),
        ("analogue-scale", ["Mean", "Median", "Mode", "Lowest", "Highest"]),
        ("weights-by-family", ["Family", "Level"]),
        ("descriptions", ["Profile"]),
    ],
)
def test_a_table_shows_its_figures(report, name, headers):
    assert set(headers) <= set(read(report, name).columns)


def test_groups_are_pictured_against_all_and_against_each_other(report):
    names = [picture.name for picture in report.pictures]
    assert {"subgroups-1", "subgroups-1-coefficients", "subgroups-1-pairs"} <= set(names)


def test_no_heading_of_the_paper_stands_over_nothing(report):
    for block, following in pairwise(report.paper):
        if isinstance(block, Heading) and isinstance(following, Heading):
            assert following.level > block.level, block.text


def test_a_coefficient_s_limits_lie_on_either_side_of_it():
    frame = table_named(report_of(estimate_weights(PUBLIC)), "ranking").frame
    assert (frame["coefficient"] - frame["lower"]).to_numpy() == pytest.approx(1.96 * frame["se"], rel=1e-3)
    assert (frame["upper"] - frame["coefficient"]).to_numpy() == pytest.approx(1.96 * frame["se"], rel=1e-3)

"""The draws do not vary here, so every figure follows from the weights and the anchor's limits."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import analysis
from analysis.comparison.burden.run_warnings import RunWarnings
from analysis.comparison.burden.weight_sets import GroupWeights
from analysis.comparison.today import TODAY
from analysis.pipeline.burden import burden_from
from analysis.report.prose.burden import burden_abstract, burden_methods, burden_results
from analysis.report.render.csv import table_csv
from analysis.report.sections.burden import burden_sections
from analysis.tables.draws import Draws
from analysis.tables.weights import Weight, WeightSet
from tests.support.files import frame, source
from tests.support.groups import ANCHORS, LOGITS, STATES, group

CASES = b"state,cases,population\nGout,1000,200000\nItch,2000,200000\n"
# Its limits halve and double the odds.
RUN = RunWarnings(reported_weights={"Gout": 0.5, "Itch": 0.2}, anchors=[Weight("Pain", 0.5, 1 / 3, 2 / 3)])


def draws(**weights):
    spread = np.linspace(0.99, 1.01, 4001)
    return Draws(list(weights), np.outer(list(weights.values()), spread))


def weights_of(label, is_primary=False, **weights):
    return GroupWeights(label, weights, draws(**weights), is_primary)


def burden(groups=(), today=None):
    references = []
    if today:
        references.append(WeightSet(TODAY, [Weight(state, weight) for state, weight in today.items()]))
    return burden_from(draws(Gout=0.5, Itch=0.2), source(CASES), references, 1, RUN, groups=groups)


def main_table(result):
    [table, *_] = [table for table in burden_sections(result)[0].tables if table.place == "main"]
    return table


GROUPS = [weights_of("Patients", True, Gout=0.5, Itch=0.2), weights_of("Public", Gout=0.2, Itch=0.2)]


def test_the_sets_of_weights_stand_side_by_side():
    table = main_table(burden(GROUPS, {"Gout": 0.1, "Itch": 0.05}))
    assert table.as_text()["headers"] == [
        "Weights",
        "YLD (95% interval)",
        "Full 95% interval",
        "YLD per 100,000",
    ]
    assert table.as_text()["rows"][0][:2] == ["Patients", "900 (891–909)"]
    assert table.as_text()["rows"][2] == ["Weights used today", "200", "–", "100"]
    public = frame(table_csv(table)).iloc[1]
    expected = [600, 3000 / 9, 3000 / 3, 300]  # odds of 1/4 become 1/8 and 1/2
    assert public[["yld", "full_lower", "full_upper", "rate"]].astype(float).tolist() == pytest.approx(
        expected, rel=0.01
    )


def test_totals_are_compared_over_the_same_states_only():
    result = burden([*GROUPS, weights_of("Nurses", Itch=0.1)], {"Gout": 0.1, "Itch": 0.05})
    assert result.by_weights[["states", "weights", "yld"]].to_numpy().tolist() == [
        [2, "Patients", 900],
        [2, "Public", 600],
        [2, "Weights used today", 200],
        [1, "Patients", 400],
        [1, "Public", 400],
        [1, "Nurses", 200],
        [1, "Weights used today", 100],
    ]
    assert [row[0] for row in main_table(result).as_text()["rows"]] == ["All 2", "", "", "1 of 2", "", "", ""]
    assert "“Nurses” has no weight for “Gout”" in result.notes[-1]
    assert "For Itch alone, it was 400" in burden_results(result)
    assert "The 1 of 2 is Itch." in main_table(result).note
    assert "Nurses" not in burden_abstract(result)


def test_one_set_of_weights_leads_with_its_states_and_the_file_keeps_its_columns():
    table = main_table(burden())
    assert table.name == "burden-states"
    written = frame(table_csv(table))
    assert list(written)[:7] == ["state", "YLD", "cases", "weight", "yld", "lower", "upper"]
    assert written["yld"].tolist() == [500, 400, 900]


def test_the_paper_gives_each_total_and_says_which_interval_is_which():
    result = burden(GROUPS, {"Gout": 0.1, "Itch": 0.05})
    assert burden_results(result).startswith(
        "With the weights of patients, the 3,000 cases of 2 states gave 900 YLD (95% interval 891–909; 55"
    )  # 1000/3 + 2000/9 = 556
    assert burden_results(result, " (Table 3)").endswith(
        "with the anchors’ own uncertainty), or 450 per 100,000 in a population of 200,000 (Table 3). The "
        "total was 600 (95% interval 594–606) with the weights of the public and 200 with the weights used "
        "today."
    )
    assert "450 per 100,000, against 600 with the weights of the public and 200" in burden_abstract(result)
    assert "600" not in burden_abstract(result, untested={"Public"})
    methods = burden_methods(result)
    assert "[To add: the source, year and population of the case numbers]" in methods
    assert "took the anchors as exact. A second, full 95% interval also allowed" in methods


def test_each_group_s_burden_is_that_of_a_run_of_that_group_alone():
    answers = {
        "doctors": group("doctors", 100, LOGITS + 1.5 * (STATES == "S09")),
        "public": group("public", 100),
    }
    options = {"anchors": ANCHORS, "method": "linear", "draws": 200}
    together = analysis.estimate_weights(pd.concat(answers.values()), by="role", **options)
    cases = pd.DataFrame({"state": ["S09"], "cases": [1000]})
    totals = analysis.estimate_burden(together, cases).by_weights.set_index("weights")
    assert totals.index.tolist() == ["All respondents", "doctors", "public"]
    for name, own in answers.items():
        alone = analysis.estimate_weights(own, **options)
        expected = [alone.weights["weight"][9], *np.percentile(alone.draws.iloc[9, 1:], [2.5, 97.5])]
        assert (totals.loc[name, ["yld", "lower", "upper"]] / 1000).tolist() == pytest.approx(
            expected, abs=1e-6
        )


def test_a_reader_can_check_the_years_from_cases_duration_and_weight():
    cases = b"state,cases,duration,sex\nGout,1000,2,F\nGout,3000,0.4,M\nItch,0,1,F\n"
    result = burden_from(draws(Gout=0.5, Itch=0.2), source(cases), [], 1, RUN, groups=GROUPS)
    by_weights, by_state = (table for table in burden_sections(result)[0].tables if table.place == "main")
    assert by_weights.name == "burden-weights"
    assert [line[:5] for line in by_state.as_text()["rows"][:2]] == [
        ["Gout", "4,000", "0.800", "0.500", "1,600 (1,580–1,620)"],
        ["Itch", "0", "–", "0.200", "0"],
    ]
    assert "case numbers and durations]" in burden_methods(result)
    assert "one year" not in burden_methods(result)
    assert "Each case counted for one year" in burden_methods(burden())
    assert "duration" not in burden().table


def test_the_paper_s_table_by_state_leaves_today_s_weight_to_the_table_by_group():
    today = {"Gout": 0.1, "Itch": 0.05}
    alone, beside_groups = (
        {table.name: table for table in burden_sections(burden(groups, today))[0].tables}
        for groups in ((), GROUPS)
    )
    assert "Reference weight" in alone["burden-states"].as_text()["headers"]
    assert "Reference weight" not in beside_groups["burden-states"].as_text()["headers"]
    assert "reference" not in beside_groups["burden-states"].note
    assert table_csv(beside_groups["burden-states"]) == table_csv(alone["burden-states"])
    assert ["Weights used today", "100"] in [
        row[1:3] for row in beside_groups["burden-weights-states"].as_text()["rows"]
    ]


@pytest.mark.parametrize(
    ("method", "note"),
    [("two-point", "includes the uncertainty of the anchors"), ("linear", "takes the anchors as exact")],
)
def test_a_table_s_note_says_what_its_interval_holds(method, note):
    result = burden_from(draws(Gout=0.5, Itch=0.2), source(CASES), [], 1, replace(RUN, method=method))
    assert note in main_table(result).note


@pytest.mark.parametrize("limits", [(), (0.05, 0.2)])
def test_a_note_says_whether_the_reference_s_weights_were_drawn(limits):
    today = WeightSet(TODAY, [Weight("Gout", 0.1, *limits)])
    notes = " ".join(burden_from(draws(Gout=0.5, Itch=0.2), source(CASES), [today], 1, RUN).notes)
    assert ("drawn on its own from its limits" in notes) == bool(limits)
    assert ("It has no limits for" in notes) != bool(limits)


def test_the_methods_name_the_sets_that_the_calculation_was_repeated_with():
    assert "repeated with each group’s weights and with the weights used today." in burden_methods(
        burden(GROUPS, {"Gout": 0.1})
    )
    assert "repeated" not in burden_methods(burden())


@pytest.mark.parametrize(("has_primary", "whose"), [(True, "the other groups’"), (False, "each group’s")])
def test_the_abstract_gives_the_range_of_many_groups(has_primary, whose):
    groups = [weights_of(f"Group {at}", Gout=at / 10, Itch=0.2) for at in (2, 1, 3)]
    assert f"against 500 to 700 with {whose} weights." in burden_abstract(
        burden(GROUPS[:has_primary] + groups)
    )


def test_a_total_over_fewer_states_is_explained_and_no_table_is_empty():
    result = burden(today={"Gout": 0.1})
    tables = burden_sections(result)[0].tables
    assert "compared over the same states. The 1 of 2 is Gout." in tables[0].note
    assert "The reference is the weights used today." in tables[1].note
    assert [table.name for table in tables] == ["burden-weights", "burden-states"]

"""The pipeline finishes a result, and the report only reads it."""

import copy
import html
import io
import json
import re

import openpyxl
import pytest

from analysis import estimate_weights
from analysis.cautions import Caution, input_notes
from analysis.design.simulation import Scenario, simulate
from analysis.pipeline.result import Context, complete, json_ready
from analysis.report.files import gather_findings
from analysis.tables.states import StateRow
from surveyapp.dashboard.results.cautions import RunCautions

STUDY = simulate(Scenario(respondents=300), 2)


@pytest.fixture
def result():
    """Simulated, with a family in the wrong order, a warning on a group, and two notes."""
    estimate = estimate_weights(STUDY.comparisons(), STUDY.anchors(), draws=50, method="linear")
    estimate.cautions = [one for one in estimate.cautions if one.kind == "simulated"]
    estimate.warn(Caution("subgroup", "attribute", "Few are old."), *input_notes(["A row was odd."]))
    ordered = estimate.weights.sort_values("weight")["state"].tolist()
    levels = {ordered[-1]: 1, ordered[0]: 2, "Unknown": 3}
    states = [StateRow(name, family="F", level=level) for name, level in levels.items()]
    return complete(estimate, Context(states=states))


def test_a_finished_result_has_all_its_cautions_and_takes_no_more(result):
    kinds = ["simulated", "severity_order", "subgroup", "input_note", "input_note"]
    assert [caution["kind"] for caution in result.summary["cautions"]] == kinds
    with pytest.raises(RuntimeError, match="no further cautions"):
        result.estimate.warn(*input_notes(["Too late."]))


@pytest.mark.usefixtures("blank_figures")
def test_writing_the_files_changes_nothing_and_gives_the_same_twice(result):
    before = copy.deepcopy((result.summary, list(result.estimate.summary), result.cautions))
    first, second = gather_findings(result), gather_findings(result)
    assert (result.summary, list(result.estimate.summary), result.cautions) == before
    assert first.chapters == second.chapters
    assert first.files["report.html"] == second.files["report.html"]


@pytest.mark.usefixtures("blank_figures")
def test_the_page_the_report_and_the_workbook_count_the_same_cautions(result):
    files = gather_findings(result).files
    counts = "2 warnings and 2 notes"
    page = RunCautions(json.loads(files["summary.json"]))
    assert counts in page.trust.line
    report = files["report.html"].decode()
    assert counts in report
    listed = re.findall("<li>(.*?)</li>", report.split('id="cautions"')[1].split("How the answers")[0])
    contents = [cell.value for cell in openpyxl.load_workbook(io.BytesIO(files["tables.xlsx"])).active["A"]]
    assert any(counts in line for line in filter(None, contents))
    assert [html.unescape(text) for text in listed] == [caution.message for caution in result.cautions[1:]]
    assert [caution.text for caution in page.listed] == [caution.text for caution in result.cautions[1:]]
    assert contents[-3:] == ["Notes", *(caution.message for caution in result.cautions[-2:])]


def test_a_summary_has_null_where_a_number_is_missing():
    ready = json_ready({"rows": [{"p": float("nan")}, (1.5, float("inf"))]})
    assert json.dumps(ready) == '{"rows": [{"p": null}, [1.5, null]]}'


def test_the_summary_holds_the_figures_of_the_checks(result):
    assert result.summary["chance_p_value"] < 0.001
    assert 0 < result.summary["leave_one_anchor_out_rmse"] < 0.2
    assert len(result.severity_pairs) == 1
    assert result.side_by_side is None


def test_the_worst_reversal_of_levels_is_the_example():
    estimate = estimate_weights(STUDY.comparisons(), STUDY.anchors(), draws=20, method="linear")
    ordered = estimate.weights.sort_values("weight")["state"].tolist()
    families = {"Slight": (ordered[-1], ordered[-2]), "Gross": (ordered[-3], ordered[0])}
    states = [
        StateRow(name, family=family, level=level)
        for family, names in families.items()
        for level, name in enumerate(names, 1)
    ]
    warnings = " ".join(complete(estimate, Context(states=states)).estimate.warnings)
    assert f"in 2 of 2 pairs of levels. For example, “{ordered[-3]}”" in warnings
    assert "no weight in this run" not in warnings

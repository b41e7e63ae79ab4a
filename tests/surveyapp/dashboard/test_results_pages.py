import re

import pytest

from analysis.cautions import Caution
from analysis.errors import InputError
from surveyapp.dashboard.results.cautions import RunCautions
from surveyapp.dashboard.results.ladder import ladder_of
from surveyapp.dashboard.results.shown import differences_first, shown_sections
from surveyapp.jobs.files import files_of, store_file
from surveyapp.jobs.models import Job
from surveyapp.jobs.queue import cancel
from surveyapp.results.models import Run
from surveyapp.results.runs.findings import findings_of
from tests.support.factories import analysed, make_filled_study, planned, store_findings, url
from tests.support.markup import one_line

pytestmark = pytest.mark.usefixtures("owner", "no_figures")


def weights(count, new):
    rows = []
    for at in range(count):
        weight = (at + 1) / (count + 1)
        row = {"state": f"S{at}", "weight": weight, "lower": weight / 2, "upper": weight, "flags": ""}
        rows.append(row | {"anchor_weight": None if at in new else weight})
    return rows


def summary_with(*cautions):
    return {"cautions": [caution.as_json() for caution in cautions]}


def test_a_few_new_states_stand_between_their_nearest_anchors():
    ladder = ladder_of(weights(19, {0, 9, 10}))
    assert [row["state"] for row in ladder.rungs] == ["S0", "S1", "S8", "S9", "S10", "S11"]
    assert ladder.ticks == [("0", "0.00%"), ("0.2", "33.33%"), ("0.4", "66.67%"), ("0.6", "100.00%")]
    assert ladder.rungs[3]["places"] == {"weight": "83.33%", "lower": "41.67%", "upper": "83.33%"}


@pytest.mark.parametrize(("new", "rungs"), [(63, 69), (0, 6), (210, 210)])
def test_any_other_number_of_new_states_gets_six_anchors_if_there_are_any(new, rungs):
    ladder = ladder_of(weights(210, range(new)))
    assert (ladder.new_count, len(ladder.rungs)) == (new, rungs)


def test_each_warning_stands_beside_what_it_concerns_with_advice():
    on_group = Caution("subgroup", "attribute", "Few are old.", names=("age_group",))
    on_state = Caution("sensitivity", "state", "It moves.", "Report both.", ("S1",))
    summary = summary_with(on_group, on_state, Caution("few_respondents", "run", "Few."))
    cautions = RunCautions(summary)
    assert cautions.trust.line == "Read 3 warnings before you rely on these weights."
    assert all(caution.advice for caution in cautions.listed)
    rows = weights(2, {1})
    assert [[note.advice for note in cautions.on_state(row)] for row in rows] == [[], ["Report both."]]

    section = {"key": "subgroups", "paragraphs": ["No difference."], "tables": []}
    sections = [section | {"attribute": "age_group"}, section | {"attribute": "gender"}]
    age, gender = shown_sections(sections, {"summary": summary, "weights": rows})
    assert [caution.text for caution in age["cautions"]] == ["Few are old."]
    assert gender["cautions"] == []


def test_random_answers_are_not_hidden_behind_the_mark_of_simulation():
    summary = summary_with(Caution("random_answers", "run", "Random.")) | {"simulated": True}
    assert RunCautions(summary).trust.line.startswith("Do not use")


def test_groups_that_differ_come_first():
    tests = {
        "equal": {"p_value": 0.4, "p_value_new": 0.3},
        "untested": {"p_value": None, "p_value_new": None},
        "old": {"p_value": 0.01},
        "anchors": {"p_value": 0.001, "p_value_new": 0.6},
        "new": {"p_value": 0.1, "p_value_new": 0.02},
    }
    sections = [{"key": name, "attribute": name, "needs_attention": name == "untested"} for name in tests]
    shown = differences_first(sections, {"subgroups": tests})
    assert [section["attribute"] for section in shown] == ["new", "anchors", "old", "untested", "equal"]
    assert [section["differs"] for section in shown] == [True, True, True, False, False]


def test_the_pages_mark_new_states_and_show_one_comparison(client):
    analysed(make_filled_study(), by=["age_group", "gender"])
    page = one_line(client.get(url("run", 1)))
    assert "Weights of the 2 new states" in page
    assert set(re.findall(r'<bdi>(\w+)</bdi> <span class="new-mark">', page)) == {"S002", "S005"}
    for key in ("subgroups-1", "subgroups-2"):
        page = one_line(client.get(url("run-chapter", 1, "comparisons"), {"show": key}))
        assert re.findall(r'id="section-([\w-]+)"', page) == [key]
        assert "age_group" not in page
    assert '<bdi>S002</bdi> <span class="new-mark">' in page


def test_a_run_without_the_documents_offers_a_new_run(client):
    run = planned(make_filled_study(), seed=7)
    findings = findings_of(run)
    del findings["summary"]["cautions"]
    findings["summary"]["warnings"] = ["An old warning."]
    findings["summary"]["format"] = 1
    findings["chapters"]["diagnostics"][0]["paragraphs"].append("An old warning.")
    files_of(run.job).filter(name__in=["manuscript.docx", "tables.xlsx"]).delete()
    store_findings(run, findings)
    [section, *_] = findings_of(run)["chapters"]["diagnostics"]
    assert "An old warning." not in section["paragraphs"]
    assert section["cautions"][-1]["text"] == "An old warning."
    assert "An old warning." in client.get(url("run", 1)).text
    for address in (url("run", 1), url("exports")):
        page = client.get(address).text
        assert "Run again with the same settings" in page
        assert "tables.xlsx" not in page
    assert client.post(url("run", 1), {"action": "again"})["Location"] == url("run", 2)
    assert Run.objects.get(number=2).options["seed"] == 7

    for name in ("manuscript.docx", "tables.xlsx"):
        store_file(run.job, name, b"content")
    for address in (url("run", 1), url("exports")):
        page = client.get(address).text
        assert "Run again with the same settings" not in page
        assert url("run-file", 1, "manuscript.docx") in page
        assert url("run-file", 1, "supplement.docx") in page
        assert url("run-file", 1, "tables.xlsx") in page


@pytest.mark.parametrize("ending", ["failed", "cancelled", "taken over"])
def test_weights_show_before_the_report_but_only_while_their_attempt_runs(client, monkeypatch, ending):
    pages = []

    def interrupted(*_):
        pages.append(one_line(client.get(url("run", 1))))
        job = Run.objects.get().job
        if ending == "cancelled":
            cancel(job)
        if ending == "taken over":
            Job.objects.filter(pk=job.pk).update(attempt=job.attempt + 1)
        raise InputError("No report.")

    monkeypatch.setattr("surveyapp.results.runs.performing.gather_findings", interrupted)
    analysed(make_filled_study())
    assert "Weights of the 2 new states" in pages[0]
    assert "So far: Simulated data" in pages[0]
    assert "report.html" not in pages[0]
    assert "new states" not in client.get(url("run", 1)).text


def test_the_results_page_has_the_wider_intervals_and_the_table_of_weights_once(client):
    analysed(make_filled_study(), method="monotone", draws=100)
    page = one_line(client.get(url("run", 1)))
    assert "<h2>Wider intervals</h2>" in page
    assert "With the anchors’ scatter" in page
    assert "Disability weights of all states, from mildest" not in page


@pytest.mark.parametrize(
    ("cells", "rows", "is_listed"),
    [
        (["1", "2"], 3, False),
        (["1", "2", "3"], 3, True),
        (["0.044 (0.029–0.063)"] * 2, 3, True),
        (["1", "2", "3"], 21, False),
    ],
)
def test_a_phone_lists_the_rows_of_a_short_table_that_is_too_wide(cells, rows, is_listed):
    table = {"headers": ["State", *cells], "rows": [["S0", *cells]] * rows}
    section = {"key": "any", "paragraphs": [], "tables": [table]}
    [shown] = shown_sections([section], {"summary": summary_with(), "weights": []})
    assert shown["tables"][0]["is_listed"] == is_listed


@pytest.mark.parametrize(("kind", "is_marked"), [("subgroup", True), ("note", False)])
def test_the_comparison_that_holds_a_warning_is_marked(kind, is_marked):
    summary = summary_with(Caution(kind, "attribute", "Few speak Dutch.", names=("language",)))
    sections = [
        {"key": "subgroups", "attribute": name, "needs_attention": False} for name in ("gender", "language")
    ]
    marks = {one["attribute"]: one["needs_attention"] for one in differences_first(sections, summary)}
    assert marks == {"gender": False, "language": is_marked}

"""A run of chosen and merged cohorts."""

import io
import json
import re
import shlex
import zipfile
from collections import Counter

import pytest

from surveyapp.fieldwork.simulation import simulate_respondents
from surveyapp.jobs.workers import run_waiting_jobs
from surveyapp.results.analysis_plan.groups import mergeable_levels
from surveyapp.results.runs.findings import command_of
from surveyapp.results.runs.starting import options_to_repeat
from surveyapp.studies.versions import current
from tests.support.factories import (
    AGE,
    GENDER,
    analysed,
    body,
    make_filled_study,
    make_study,
    run_file,
    true_logits,
    url,
)
from tests.support.files import frame, printed
from tests.support.importing import HEADER, imported, queued

pytestmark = pytest.mark.usefixtures("owner", "unsaved_figures")
NAMES = {"nl": "Dutch link", "en": "English <b>link", "gp": "Family doctors", "pilot": "Students"}
USUAL = {"method": "linear", "intervals": "robust", "degree": 2, "surface": "direct", "anchors": "study"}
USUAL |= {"draws": 20, "seed": 1, "min_seconds": 90, "drop_patterns": True}


@pytest.fixture
def study():
    study = make_filled_study(22, cohorts=[{"key": key, "name": name} for key, name in NAMES.items()])
    for seed, cohort in enumerate(current(study).cohorts[1:]):
        simulate_respondents(study, cohort, -0.5 * true_logits(8), 22, seed=seed)
    return study


def box(page, label):
    return re.search(rf'for="id_(merge-[^"]+)"[^>]*>\s*Count “{label}” as', page)[1]


def test_cohorts_are_chosen_merged_and_repeated_from_the_bundle(client, study, tmp_path, monkeypatch):
    page = client.get(url("runs")).text
    typed = {box(page, "Dutch link"): "Public", box(page, "English &lt;b&gt;link"): "Public"}
    client.post(url("runs"), USUAL | typed | {"cohorts": ["nl", "en", "gp"], "by": "cohort"})
    run_waiting_jobs()
    run = study.runs.get()
    summary = json.loads(run_file(run, "summary.json"))
    included = study.respondents.filter(exclusion="").values_list("cohort", flat=True)
    sizes = Counter(included)
    expected = {"gp": sizes["gp"], "Public": sizes["nl"] + sizes["en"]}
    assert summary["subgroups"]["cohort"]["respondents"] == expected
    assert summary["merged"] == {"cohort": {"Public": ["English <b>link", "Dutch link"]}}
    assert {"Public", "gp"} < set(frame(run_file(run, "tables/sample.csv")))
    assert "weight[cohort=gp]" in frame(run_file(run, "weights.csv"))  # scripts rely on the keys
    assert "Public: Dutch link; English &lt;b&gt;link" in client.get(url("run", 1) + "record/").text
    assert client.get(url("runs") + "?like=1").text.count('value="Public"') == 2

    zipfile.ZipFile(io.BytesIO(body(client.get(url("run-file", 1, "bundle.zip"))))).extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    repeated = printed(*shlex.split(command_of(run))[1:-2])
    assert repeated.equals(frame(run_file(run, "weights.csv")))


def test_one_cohort_is_not_compared_with_itself_and_its_old_option_still_opens(client, study):
    run = analysed(study, cohorts=["gp"], by=["cohort"], method="linear", draws=20)
    assert "subgroups" not in json.loads(run_file(run, "summary.json"))
    for name in ("cohorts", "cohort_labels", "merge"):
        del run.options[name]
    run.options["cohort"] = "gp"
    run.save()
    assert options_to_repeat(run).cohorts == ("gp",)
    assert "Run 1 (side analysis): Family doctors only</h1>" in client.get(url("run", 1)).text
    assert client.get(url("compare") + "?a=1&b=1").status_code == 200


def test_an_imported_spelling_can_be_merged():
    study = make_study(questions=[GENDER])
    queued(study, "respondent,first,second,choice,gender\n1,S000,S001,first,F\n2,S000,S001,first,female\n")
    run_waiting_jobs()
    levels = mergeable_levels(study, current(study))["gender"]
    assert list(levels) == [*current(study).questions[0].levels, "F"]


def test_an_imported_age_is_offered_for_comparison_only_in_its_question_s_bands(client):
    study = make_study(questions=[AGE])
    rows = [f"{who},S000,S001,first,{20 + who},{'NS'[who % 2]}" for who in range(30)]
    imported(study, "\n".join([f"{HEADER},age,region", *rows]))
    form = client.get(url("analysis-plan")).context["form"]
    assert [name for name, _ in form.fields["by"].choices] == ["cohort", "age_group", "region"]

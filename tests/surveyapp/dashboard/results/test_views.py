"""What a run's pages offer, and what they keep back."""

import pytest

from surveyapp.jobs.files import store_file
from surveyapp.jobs.models import Job
from surveyapp.results.options import RunOptions
from surveyapp.results.runs.starting import run_plan, set_refresh, start_run
from tests.support.factories import analysed, body, last_logged, make_filled_study, make_study, url, visit

pytestmark = pytest.mark.usefixtures("owner", "no_figures")


def test_the_record_lists_the_run_s_own_files_and_only_downloads_are_logged(client):
    study = make_filled_study()
    run = analysed(study, method="linear", draws=20)
    store_file(run.job, "scrubbed/comparisons.csv", b"half-written")
    page = client.get(url("run-chapter", 1, "record"))
    names = [file.name for file in page.context["files"]]
    assert "weights.csv" in names
    assert not [name for name in names if "scrubbed" in name or "findings" in name]
    assert "healthweights analyse input/comparisons.csv" in page.text
    assert client.get(url("run-file", 1, "scrubbed/comparisons.csv")).status_code == 404
    assert client.get(url("run-chapter", 1, "epilogue")).status_code == 404
    assert body(client.get(url("run-file", 1, "weights.csv")))
    body(client.get(url("run-file", 1, "anchoring.svg") + "?view"))
    assert last_logged(study) == "Downloaded weights.csv of run 1"


def test_an_unfinished_run_has_no_files_and_is_not_offered_for_comparison(client):
    run = start_run(make_study(), "tester", RunOptions())
    store_file(run.job, "weights.csv", b"half-written")
    assert client.get(url("run-file", 1, "weights.csv")).status_code == 404
    assert client.get(url("runs")).context["finished"] == []


def test_the_schedule_is_the_study_s_own(client):
    make_study()
    set_refresh(make_study("other"), "tester", 24)
    assert client.get(url("runs")).context["refresh"].initial == {"hours": 0}
    assert (
        "Saved the schedule" in client.post(url("runs"), {"action": "refresh", "hours": 1}, follow=True).text
    )
    assert client.get(url("runs")).context["refresh"].initial == {"hours": 1}


@pytest.mark.parametrize(("status", "is_shown"), [("queued", True), ("failed", True), ("cancelled", False)])
def test_the_monitor_tells_of_the_plan_s_run_that_has_no_results(client, status, is_shown):
    study = make_study()
    visit("/s/study/").go_on()
    run = run_plan(study, "tester")
    Job.objects.filter(pk=run.job_id).update(status=status)
    start_run(study, "tester", RunOptions(seed=7))
    page = client.get(url("monitor")).text
    assert (url("run", 1) in page, url("run", 2) in page) == (is_shown, False)

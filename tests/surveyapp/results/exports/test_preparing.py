"""Which prepared exports stay."""

import zipfile
from io import BytesIO

import pytest

from surveyapp.fieldwork.erasure import erase
from surveyapp.jobs.files import blocks_of, files_of
from surveyapp.jobs.models import Job, StoredFile
from surveyapp.jobs.workers import run_waiting_jobs
from surveyapp.results.exports import preparing
from surveyapp.results.exports.preparing import (
    ARCHIVE,
    Export,
    exports_of,
    latest_archive,
    prepare_again,
    queue_export,
)
from surveyapp.results.runs.starting import run_plan
from tests.support.bystanders import asking_to_wipe
from tests.support.factories import last_logged, make_study, record_of, visit

pytestmark = pytest.mark.django_db


def prepared(study, export=None):
    job = queue_export(study, "tester", export or Export(table="respondents"))
    run_waiting_jobs()
    job.refresh_from_db()
    return job


def test_an_erasure_takes_the_study_s_files_and_no_other_s():
    study, other = make_study(), make_study("other")
    person = record_of(visit("/s/study/").go_on())
    ours, theirs = prepared(study), prepared(other)
    erase(person)
    study.refresh_from_db()
    with asking_to_wipe():
        [retired] = exports_of(study)
    assert (retired.pk, retired.status, retired.result) == (ours.pk, "cancelled", {})
    assert [file.job_id for file in StoredFile.objects.all()] == [theirs.pk]
    prepare_again(other, "tester", theirs)
    prepare_again(study, "tester", retired)
    assert [job.status for job in [*exports_of(other), *exports_of(study)]] == ["done", "queued"]


def test_the_latest_stay_beside_any_that_are_being_written(monkeypatch):
    monkeypatch.setattr(preparing, "KEPT_EXPORTS", 2)
    study = make_study()
    jobs = [prepared(study) for _ in range(3)]
    assert list(exports_of(study)) == jobs[:0:-1]
    waiting = [queue_export(study, "tester", Export(table="wide")) for _ in range(3)]
    assert set(exports_of(study)) == {jobs[-1], *waiting}


def test_the_log_says_when_personal_data_left():
    study = make_study()
    queue_export(study, "tester", Export(table="wide", panel_ids=True, free_text=True))
    assert last_logged(study) == "Prepared the export study-wide.csv with panel ids with free text"


def test_an_archive_has_no_pilot_and_no_run_that_there_is_not():
    study = make_study()
    visit("/s/study/").go_on()
    Job.objects.filter(pk=run_plan(study, "tester").job_id).update(status="failed")
    archive = prepared(study, ARCHIVE)
    prepared(study)
    assert latest_archive(study) == archive
    with zipfile.ZipFile(BytesIO(b"".join(blocks_of(files_of(archive).get())))) as content:
        assert not [name for name in content.namelist() if "pilot" in name or name.startswith("runs/")]

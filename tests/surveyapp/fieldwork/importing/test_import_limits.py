"""What stops an import, and what it keeps of a file's other columns."""

import io

import pytest

from surveyapp.fieldwork.importing import imports, storing
from surveyapp.fieldwork.importing.imports import queue_import
from surveyapp.fieldwork.models import Answer, Import, Respondent, real_respondents
from surveyapp.jobs.running import run_job
from surveyapp.jobs.workers import run_waiting_jobs
from surveyapp.studies.versions import revise
from tests.support.bystanders import asking_to_wipe
from tests.support.factories import last_logged, make_study
from tests.support.importing import HEADER, imported, queued

pytestmark = pytest.mark.django_db
TWO = f"{HEADER}\n1,S000,S001,A\n2,S001,S002,B"


def assert_refused(job, cause):
    assert job.status == "failed"
    assert cause in job.message
    assert not Respondent.objects.filter(origin=job.pk).exists()


def while_staging(monkeypatch, meanwhile):
    def stage(*arguments):
        monkeypatch.setattr(imports, "stage", storing.stage)
        storing.stage(*arguments)
        meanwhile()

    monkeypatch.setattr(imports, "stage", stage)


def test_the_limit_on_answers_counts_those_that_the_study_has(monkeypatch):
    monkeypatch.setattr(imports, "MAX_ANSWERS", 2)
    imported(make_study("other"), TWO)
    study = make_study()
    with asking_to_wipe():
        assert imported(study, TWO).status == "done"
    assert last_logged(study) == "Imported 2 answers from file.csv"
    assert_refused(imported(study, f"{HEADER}\n3,S004,S005,A"), "the limit of 2 answers")


@pytest.mark.parametrize(("status", "is_refused"), [("draft", True), ("open", False)])
def test_an_edit_meanwhile_stops_it_only_while_the_states_can_change(monkeypatch, status, is_refused):
    study = make_study(status=status)
    while_staging(monkeypatch, lambda: revise(study, "x", "Edit", lambda _: {"quality": {"min_seconds": 1}}))
    assert ("edited during the import" in imported(study, TWO).message) == is_refused
    assert real_respondents(study).count() == (0 if is_refused else 2)


def test_of_two_files_imported_at_once_the_later_is_stopped(monkeypatch):
    study = make_study()
    while_staging(monkeypatch, lambda: run_job(queued(study, f"{TWO}\n3,S004,S005,A").pk))
    assert_refused(imported(study, TWO), "imported or removed meanwhile")
    assert real_respondents(study).count() == 3


def test_an_unknown_cohort_and_a_misspelt_state_are_named():
    study = make_study(states=3, anchors=[], status="draft")
    states = [{"name": name} for name in ("Severe back pain", "Asthma", "Blindness")]
    revise(study, "tester", "States", lambda _: {"states": states})
    job = imported(study, f"{HEADER},cohort\n1,Asthma,Blindness,A,Martians")
    assert_refused(job, "cohort column holds “Martians”")
    job = imported(study, f'{HEADER}\n1,Asthma,"Back pain, severe",A')
    assert_refused(job, "(probably “Severe back pain”)")


def test_a_wide_file_is_read_with_its_table_of_questions():
    files = {
        "answers": b"id,Q1,Q2\na,1,2\nb,2,2",
        "pairs": b"question,first,second\nQ1,S000,S001\nQ2,S002,S003",
    }
    streams = {part: io.BytesIO(content) for part, content in files.items()}
    queue_import(make_study(), "tester", "wide.csv", streams, cohort="main")
    run_waiting_jobs()
    stored = Answer.objects.order_by("respondent", "position").values_list("first", "second", "value")
    assert list(stored) == [(0, 1, 1), (2, 3, 0), (0, 1, 0), (2, 3, 0)]


def test_a_pair_asked_again_is_a_repeat_whichever_way_round():
    imported(make_study(), f"{HEADER}\n1,S000,S001,A\n1,S000,S002,A\n1,S001,S000,A")
    assert [answer.is_repeat for answer in Answer.objects.order_by("position")] == [False, False, True]


def test_a_column_that_takes_no_key_of_its_own_gets_a_number():
    header = "Highest level of education that you have completed"
    rows = f"{HEADER},{header} (self),{header} (partner),地区\n1,S000,S001,A,low,high,north"
    imported(make_study(), rows)
    [person] = Respondent.objects.all()
    headers = Import.objects.get().headers
    assert {headers[key]: value for key, value in person.details.items()} == {
        f"{header} (self)": "low",
        f"{header} (partner)": "high",
        "地区": "north",
    }
    assert max(map(len, headers)) <= 40


def test_ticked_options_are_read_as_the_study_spells_them_and_anything_else_is_kept():
    pets = {"key": "pets", "kind": "multiple", "label": "Pets?", "options": ["Cat", "Dog"]}
    rows = f"{HEADER},pets\n1,S000,S001,A,Cat; Dog\n2,S000,S001,A,Eel\n3,S000,S001,A,"
    imported(make_study(questions=[pets]), rows)
    stored = [person.details.get("pets") for person in Respondent.objects.order_by("pk")]
    assert stored == [["Cat", "Dog"], ["Eel"], None]

"""Which runs are queued. None is performed here."""

from datetime import timedelta

import pytest
from django.db.models import F

from analysis.errors import InputError
from surveyapp.jobs.files import store_file
from surveyapp.jobs.models import Job
from surveyapp.results.analysis_plan.standings import Standings, planned_options
from surveyapp.results.models import Refresh, Run
from surveyapp.results.options import RunOptions
from surveyapp.results.runs.burden import burden_jobs, queue_burden
from surveyapp.results.runs.keeping import keep_run
from surveyapp.results.runs.starting import (
    MAX_WAITING_RUNS,
    options_to_repeat,
    refresh_scheduled,
    run_plan,
    set_refresh,
    start_run,
)
from surveyapp.studies.lifecycle import move_study
from surveyapp.studies.versions import revise
from tests.support.factories import last_logged, make_study, visit
from tests.support.three_groups import DOCTORS, PUBLIC, enter

pytestmark = pytest.mark.django_db
FIVE_COHORTS = [{"key": key, "name": key.upper()} for key in "abcde"]


def side(study, **options):
    return start_run(study, "tester", RunOptions(**{"seed": 7} | options))


def test_no_more_than_five_runs_wait_and_impossible_settings_never_do():
    study = make_study()
    with pytest.raises(ValueError, match="Only a raked sample"):
        start_run(study, "tester", RunOptions().model_copy(update={"trim": 5}))
    for seed in range(MAX_WAITING_RUNS):
        side(study, seed=seed + 2)
    assert last_logged(study) == "Started run 5, a side analysis"
    with pytest.raises(InputError, match="5 analyses are already waiting"):
        side(study, seed=99)


def test_a_waiting_run_serves_a_second_press_only_while_the_study_is_unchanged():
    study = make_study()
    scheduled = run_plan(study, "The schedule", is_temporary=True)
    revise(study, "tester", "Edited", lambda _: {"schedule": {"hold_minutes": 5}})
    later = run_plan(study, "The schedule", is_temporary=True)
    assert run_plan(study, "tester") == later != scheduled
    assert list(Run.objects.filter(is_temporary=True)) == [scheduled]
    keep_run(later, "tester")
    assert last_logged(study) == "Started run 2"
    keep_run(scheduled, "tester")
    assert last_logged(study) == "Kept run 1"


def test_a_primary_group_needs_someone_who_has_finished():
    study = make_study(cohorts=[PUBLIC, DOCTORS])
    enter("public").go_on()
    enter("doctors").go_on("pair")
    assert side(study).choices.cohort_labels == {"public": "Public"}
    with pytest.raises(InputError, match="Nobody in the primary group, “Doctors”, has finished"):
        side(study, primary="doctors")


def test_a_run_by_an_earlier_plan_is_repeated_by_today_s_and_a_side_analysis_as_it_was():
    study = make_study()
    by_plan, aside = run_plan(study, "tester"), side(study)
    revise(study, "tester", "Plan", lambda _: {"analysis": {"seed": 3}})
    assert options_to_repeat(by_plan) == planned_options(study)
    assert options_to_repeat(aside).seed == 7
    assert Standings(study).of(by_plan).label == "By the plan"
    Run.objects.update(purpose=Run.Purpose.BEFORE_PLANS)
    by_plan.refresh_from_db()
    assert Standings(study).of(by_plan).is_side_analysis


@pytest.mark.parametrize(
    ("cohorts", "prefix", "title"),
    [
        ("abcde", "side-", "T (side analysis)"),
        ("ab", "side-a-b-only-", "T (side analysis): A, B only"),
        ("abcd", "side-4-cohorts-only-", "T (side analysis): A, B, C, D only"),
    ],
)
def test_a_run_s_files_and_title_say_what_it_covers(cohorts, prefix, title):
    run = side(make_study(cohorts=FIVE_COHORTS, is_simulated=True), cohorts=list(cohorts))
    assert (run.file_prefix, run.titled("T")) == (f"study-simulated-run1-{prefix}", title)


def test_a_run_of_the_first_release_does_not_know_why_people_are_missing():
    run = side(make_study())
    run.erased_respondents = 2
    assert "2 respondents lost to withdrawal, erasure or a removed import" in run.missing_note


def test_the_schedule_needs_an_open_study_with_a_usable_respondent_and_no_run_under_way():
    def scheduled_runs():
        Job.objects.update(created_at=F("created_at") - timedelta(hours=2))
        refresh_scheduled()
        return study.runs.filter(is_temporary=True).count()

    study, other = make_study(), make_study("other")
    for each in (study, other):
        set_refresh(each, "tester", 1)
    robot = visit("/s/study/").go_on("pair")
    assert scheduled_runs() == 0
    robot.go_on()
    move_study(study, "tester", "paused")
    assert scheduled_runs() == 0
    move_study(study, "tester", "open")
    side(study)
    assert scheduled_runs() == 1
    revise(study, "tester", "Edited", lambda _: {"schedule": {"hold_minutes": 5}})
    assert scheduled_runs() == 1
    set_refresh(study, "tester", 0)
    assert Refresh.objects.get().study == other


def test_a_burden_needs_draws_and_cases_and_replaces_only_its_own_run_s_earlier_one():
    study = make_study()
    run, other = run_plan(study, "The schedule", is_temporary=True), side(study)
    store_file(run.job, "weights.csv", b"")
    with pytest.raises(InputError, match="draws"):
        queue_burden(run, "tester")
    for each in (run, other):
        store_file(each.job, "draws.csv", b"")
    with pytest.raises(InputError, match="has no cases"):
        queue_burden(run, "tester")
    revise(study, "tester", "Cases", lambda _: {"cases": {"rows": [{"state": "S002", "cases": 5}]}})
    queue_burden(run, "tester")
    burden_jobs(run).update(status="done")
    for each in (other, run, run):
        queue_burden(each, "tester")
    assert [job.status for job in burden_jobs(run)] == ["cancelled", "queued"]
    assert [job.status for job in burden_jobs(other)] == ["queued"]
    assert last_logged(study) == "Calculated the burden under run 1"
    assert not Run.objects.filter(is_temporary=True).exists()

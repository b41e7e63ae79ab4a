"""The paper tells whether the plan was changed before or after the first results."""

import pytest

from surveyapp.jobs.models import Job
from surveyapp.results.analysis_plan.history import history_of, plan_record
from surveyapp.results.analysis_plan.standings import change_plan
from surveyapp.results.options import RunOptions
from surveyapp.results.runs.starting import run_plan, start_run
from surveyapp.studies.definition import AnalysisPlan
from surveyapp.studies.versions import revise
from tests.support.factories import last_logged, latest, make_study
from tests.support.three_groups import PUBLIC

pytestmark = pytest.mark.django_db


def ended(run, status):
    Job.objects.filter(pk=run.job_id).update(status=status)
    return run


def test_only_a_finished_run_gives_results_and_a_run_knows_no_later_change():
    study = make_study()
    ended(run_plan(study, "tester"), "failed")
    change_plan(study, "tester", AnalysisPlan(seed=2))
    first = ended(run_plan(study, "tester"), "done")
    change_plan(study, "tester", AnalysisPlan(seed=3))
    ended(run_plan(study, "tester"), "done")
    assert [change.is_after_results for change in history_of(study).changes] == [False, True]
    assert len(plan_record(first).changes) == 1


def test_only_a_side_analysis_departs_from_the_plan_and_says_so_in_its_title():
    study = make_study()
    by_plan = run_plan(study, "tester")
    side = start_run(study, "tester", RunOptions(**by_plan.options | {"seed": 7}))
    assert [len(plan_record(run).departures) for run in (by_plan, side)] == [0, 1]
    assert [run.titled("Gout") for run in (by_plan, side)] == ["Gout", "Gout (side analysis)"]


def test_a_new_target_is_an_amendment():
    study = make_study(cohorts=[PUBLIC])
    revise(study, "tester", "Target", lambda _: {"cohorts": [PUBLIC | {"target": 300}]})
    [change] = history_of(study).changes
    assert change.changed == ["target of Public: 300 instead of none"]


def test_a_draft_has_no_history():
    assert history_of(make_study(status="draft")) is None


def test_the_log_names_what_changed_in_the_plan_and_the_planner_follows_its_method():
    study = make_study(method="monotone")
    change_plan(study, "tester", AnalysisPlan(method="loess"))
    assert last_logged(study).startswith("Changed the analysis plan to method: loess")
    assert latest(study).method == "loess"
    entries = study.log.count()
    change_plan(study, "tester", AnalysisPlan(method="loess"))
    assert study.log.count() == entries

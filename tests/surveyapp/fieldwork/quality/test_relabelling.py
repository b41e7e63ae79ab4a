from collections import Counter

import pytest

from surveyapp.fieldwork.allocation.ledger import quota_fill
from surveyapp.fieldwork.models import Respondent
from surveyapp.fieldwork.quality.decisions import decide
from surveyapp.fieldwork.quality.relabelling import change_rules, count_under
from surveyapp.jobs.queue import cancel
from surveyapp.jobs.running import Attempt
from surveyapp.jobs.workers import run_waiting_jobs
from surveyapp.studies.definition import Quality
from surveyapp.studies.versions import current
from tests.support.factories import GENDER, last_logged, let_time_pass, make_study, record_of, visit
from tests.support.importing import HEADER, imported

pytestmark = pytest.mark.usefixtures("db")
LINK = "/s/study/"


def with_quotas(*quotas, min_seconds=0):
    cohort = {"key": "main", "name": "Main", "quotas": list(quotas)}
    return make_study(
        design={"pairs": 1}, questions=[GENDER], cohorts=[cohort], quality={"min_seconds": min_seconds}
    )


def labels():
    return Counter(Respondent.objects.filter(status="complete").values_list("exclusion", flat=True))


def promised_and_given(study, rules):
    promised = count_under(study, rules)
    change_rules(study, "tester", rules)
    run_waiting_jobs()
    return promised, labels()


def test_the_preview_counts_only_those_for_whom_the_quotas_have_room():
    study = with_quotas({"limit": 3}, {"where": {"gender": "Female"}, "limit": 1}, min_seconds=60)
    for gender in "00111":
        visit(LINK).go_on(q_gender=gender)
    promised, given = promised_and_given(study, Quality())
    assert promised == given == {"": 3, "over_quota": 2}


@pytest.mark.parametrize(("minutes", "expected"), [(1, {"over_quota": 1}), (61, {"": 1})])
def test_someone_under_way_keeps_their_place_until_they_fall_silent(minutes, expected):
    study = with_quotas({"limit": 1}, min_seconds=60)
    visit(LINK).go_on()
    visit(LINK).go_on("pair")
    let_time_pass(minutes=minutes)
    promised, given = promised_and_given(study, Quality())
    assert promised == given == expected


def with_a_late_finisher():
    study = with_quotas({"limit": 1})
    slow = visit(LINK).go_on("pair")
    let_time_pass(minutes=61)
    quick = record_of(visit(LINK).go_on())
    return study, quick, record_of(slow.go_on())


def test_the_preview_gives_a_freed_place_to_a_late_finisher():
    study, _, _ = with_a_late_finisher()
    promised, given = promised_and_given(study, Quality(min_seconds=60))
    assert promised == given == {"": 1, "too_fast": 1}


def test_the_present_count_lets_in_nobody_who_is_still_out():
    study, quick, _ = with_a_late_finisher()
    decide(quick, "tester", "exclude", "a colleague")
    assert count_under(study, current(study).quality) == labels() == {"manual": 1, "over_quota": 1}


def test_undoing_an_inclusion_gives_back_the_place_beyond_the_quota():
    study, quick, slow = with_a_late_finisher()
    decide(slow, "tester", "include", "only slow")
    assert (slow.exclusion, quota_fill(study).total()) == ("", 2)
    decide(slow, "tester", "", "")
    assert (slow.exclusion, quota_fill(study).total()) == ("over_quota", 1)
    decide(quick, "tester", "include", "fine")
    decide(quick, "tester", "", "")
    assert (quick.exclusion, quota_fill(study).total()) == ("", 1)


def test_an_attempt_that_lost_its_job_relabels_nobody(monkeypatch):
    study = with_quotas()
    visit(LINK).go_on()
    change_rules(study, "tester", Quality(min_seconds=60))
    monkeypatch.setattr(Attempt, "report", lambda attempt, *_: cancel(attempt.job))
    run_waiting_jobs()
    assert labels() == {"": 1}


def test_a_finished_holder_keeps_their_place_in_the_preview():
    study = with_quotas({"limit": 1}, min_seconds=60)
    visit(LINK).go_on()
    decide(record_of(visit(LINK).go_on()), "tester", "include", "Known to us")
    assert promised_and_given(study, Quality()) == ({"": 1, "over_quota": 1},) * 2


def test_while_relabelling_waits_the_count_is_already_the_new_one():
    study = with_quotas({"limit": 1}, min_seconds=60)
    visit(LINK).go_on()
    visit(LINK).go_on()
    rules = Quality(drop_patterns=True, drop_failed_attention=False)
    change_rules(study, "tester", rules)
    assert count_under(study, rules) == {"": 1, "over_quota": 1}
    assert last_logged(study).endswith("patterns excluded, failed attention checks kept")


@pytest.mark.parametrize(
    ("decision", "status"), [("include", "complete"), ("exclude", "started"), ("", "started")]
)
def test_someone_whom_their_file_calls_unfinished_finishes_only_by_being_included(decision, status):
    study = make_study()
    imported(study, f"{HEADER},finished\n1,S000,S001,first,no\n2,S000,S001,first,yes")
    person = study.respondents.get(status="started")
    decide(person, "tester", decision, "Why")
    assert study.respondents.get(pk=person.pk).status == status

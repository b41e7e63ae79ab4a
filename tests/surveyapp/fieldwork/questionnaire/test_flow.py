"""The two paths of an answer: without the ledger, and with it."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analysis.errors import InputError
from surveyapp.fieldwork.allocation.ledger import quota_fill, release_all_abandoned
from surveyapp.fieldwork.models import Answer, Respondent
from surveyapp.fieldwork.questionnaire import flow
from surveyapp.fieldwork.questionnaire.views import pages
from surveyapp.studies.versions import current
from tests.support.factories import let_time_pass, make_study, url

pytestmark = pytest.mark.django_db


def at_the_last_pair(min_seconds=0):
    cohort = {"key": "main", "name": "Main", "quotas": [{"limit": 9}]}
    study = make_study(design={"pairs": 2}, quality={"min_seconds": min_seconds}, cohorts=[cohort])
    respondent = flow.start(study, current(study).cohorts[0], "web", "a" * 32)
    while respondent.step < len(respondent.steps) - 1:
        flow.submit(respondent, 1)
        respondent.refresh_from_db()
    return respondent


@pytest.mark.parametrize(("min_seconds", "is_included"), [(0, True), (600, False)])
def test_only_an_excluded_finisher_needs_the_ledger(min_seconds, is_included):
    respondent = at_the_last_pair(min_seconds)
    with CaptureQueriesContext(connection) as queries:
        flow.submit(respondent, 0)
    used_ledger = any("fieldwork_ledger" in query["sql"] for query in queries)
    stored = Respondent.objects.get()
    seconds = list(Answer.objects.values_list("seconds", flat=True))
    assert used_ledger != is_included
    assert stored.holds == is_included
    assert (stored.status, stored.step, len(seconds)) == ("complete", len(stored.steps), 2)
    assert stored.pair_seconds == pytest.approx(sum(seconds))


def test_a_place_released_during_the_request_is_taken_again():
    respondent = at_the_last_pair()
    let_time_pass(hours=2)
    release_all_abandoned()
    assert quota_fill(respondent.study).total() == 0
    flow.submit(respondent, 0)
    assert quota_fill(respondent.study).total() == 1
    assert Respondent.objects.get().exclusion == ""


def test_a_last_answer_sent_twice_is_stored_once():
    respondent = at_the_last_pair()
    twin = Respondent.objects.get()
    flow.submit(respondent, 0)
    flow.submit(twin, 1)
    assert list(Answer.objects.order_by("position").values_list("value", flat=True)) == [1, 0]
    assert Respondent.objects.get().step == len(twin.steps)


def test_the_next_person_s_link_is_built_only_for_a_page(client, monkeypatch):
    respondent = at_the_last_pair()
    monkeypatch.setattr(pages, "next_start_url", lambda *_: pytest.fail("The link was built."))
    response = client.post(url("respondent", respondent.token), {"step": respondent.step, "choice": "first"})
    assert response.status_code == 303
    assert Answer.objects.count() == 2


@pytest.mark.parametrize(("min_seconds", "outcome"), [(0, "complete"), (600, "failed_quality")])
def test_a_finisher_leaves_by_the_exit_that_the_rules_give_and_gets_no_reminder(min_seconds, outcome):
    respondent = at_the_last_pair(min_seconds)
    respondent.invitation = respondent.study.invitations.create(cohort="main", email="a@example.org")
    respondent.save()
    flow.submit(respondent, 0)
    assert (Respondent.objects.get().outcome, respondent.study.invitations.get().is_spent) == (outcome, True)


def test_a_simulated_respondent_cannot_enter_a_real_study():
    study = make_study()
    with pytest.raises(InputError, match="cannot enter a real study"):
        flow.start(study, current(study).cohorts[0], "simulated", "a" * 32)


@pytest.mark.parametrize(("texts", "is_own"), [({}, False), ({"en": {"consent": "Ours."}}, True)])
def test_the_consent_that_was_given_is_the_cohort_s_own_if_it_has_one(texts, is_own):
    study = make_study(cohorts=[{"key": "main", "name": "Main", "wording": texts}])
    respondent = flow.start(study, current(study).cohorts[0], "web", "a" * 32)
    assert (respondent.language, flow.consent_key_of(respondent) != "consent") == ("en", is_own)

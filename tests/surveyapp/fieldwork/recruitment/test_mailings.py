"""Starting a mailing, and that it touches no other study's list, which here has the same addresses."""

import pytest
from django.core import mail as django_mail

from analysis.errors import InputError
from surveyapp.fieldwork.erasure import erase
from surveyapp.fieldwork.recruitment import invitations
from surveyapp.fieldwork.recruitment.invitations import (
    add_addresses,
    delete_addresses,
    forget_bad_addresses,
    latest_mailing,
    sample_problem,
    send_samples,
    set_opted_out,
    start_mailing,
)
from surveyapp.fieldwork.recruitment.mail_report import invitation_counts, troubles
from surveyapp.jobs.models import Job, Mail
from surveyapp.jobs.running import run_job
from surveyapp.jobs.workers import run_waiting_jobs
from surveyapp.studies.lifecycle import move_study
from surveyapp.studies.versions import current, revise
from tests.support.bystanders import asking_to_wipe
from tests.support.factories import last_logged, make_study, record_of, url, visit

ADDRESSES = [f"{name}@example.org" for name in "abc"]


def with_addresses(slug, **settings):
    study = make_study(slug, **settings)
    add_addresses(study, "tester", "main", ADDRESSES)
    return study


@pytest.fixture
def other(db, settings):
    settings.MAIL_IS_CONFIGURED = True
    return with_addresses("other")


@pytest.fixture
def study(other):
    return with_addresses("study")


def start(study, kind="invitation"):
    start_mailing(study, "tester", kind, latest_mailing(study))


def queue(study, kind="invitation"):
    """The mail is written, and has not left."""
    start(study, kind)
    run_job(latest_mailing(study))
    assert Job.objects.get(pk=latest_mailing(study)).status == "done"


def link_of(invitation):
    return url("invited", invitation.token)


def test_only_new_addresses_are_counted(study):
    assert add_addresses(study, "tester", "main", [ADDRESSES[0], "d@example.org"]) == 1
    assert last_logged(study) == "Added 1 e-mail recipient"


def test_a_server_without_mail_refuses_and_so_does_a_paused_study(study, settings):
    move_study(study, "tester", "paused")
    with pytest.raises(InputError, match="only while the study is open"):
        start(study)
    settings.MAIL_IS_CONFIGURED = False
    with pytest.raises(InputError, match="cannot send mail yet"):
        start(study)
    with pytest.raises(InputError, match="cannot send mail yet"):
        send_samples(study, "me@example.org", current(study).cohorts)
    assert not Mail.objects.exists()


def test_a_reminder_waits_for_the_study_s_own_earlier_mail_and_needs_someone(study, other):
    with pytest.raises(InputError, match="nobody to remind"):
        start(study, "reminder")
    start(study)
    assert last_logged(study) == "Started sending 3 invitations"
    assert latest_mailing(other) == 0
    for _stage in ("being written", "waiting"):
        with pytest.raises(InputError, match="still going out"):
            start(study, "reminder")
        run_job(latest_mailing(study))
    Mail.objects.update(status="sent")
    Mail.objects.filter(to=ADDRESSES[0]).update(status="waiting", problem="451 Later")
    queue(other)
    start(study, "reminder")
    assert last_logged(study) == "Started sending 2 reminders"


def test_a_long_list_is_written_once_and_replaces_only_its_own_waiting_mail(study, other, monkeypatch):
    monkeypatch.setattr(invitations, "_QUEUED_AT_ONCE", 2)
    queue(other)
    assert invitation_counts(study)["never_tried"] == 3
    queue(study)
    queue(study)
    for each in (study, other):
        assert sorted(Mail.objects.filter(scope=each.pk).values_list("to", flat=True)) == ADDRESSES
        assert {invitation.last_mailing for invitation in each.invitations.all()} == {latest_mailing(each)}
        counts = invitation_counts(each)
        assert (counts["waiting"], counts["never_tried"]) == (3, 0)


def test_bad_addresses_are_shown_and_forgotten_for_one_study(study, other):
    queue(study)
    queue(other)
    Mail.objects.update(status="refused", is_bad_address=True, problem="550 Unknown")
    assert [trouble.mails for trouble in troubles(study)] == [3]
    forget_bad_addresses(study, "tester")
    assert (invitation_counts(study)["invitations_due"], invitation_counts(other)["invitations_due"]) == (
        3,
        0,
    )


def test_opting_in_again_is_for_oneself_alone(study):
    first, second, _ = study.invitations.order_by("pk")
    for invitation in (first, second):
        set_opted_out(invitation, True)
    set_opted_out(first, False)
    assert list(study.invitations.filter(has_opted_out=True)) == [second]
    assert invitation_counts(study)["invitations_due"] == 2


def test_deleting_the_list_takes_its_mail_and_no_other_study_s(study, other):
    queue(study)
    queue(other)
    person = record_of(visit(link_of(study.invitations.first())).go_on("pair"))
    with asking_to_wipe():
        delete_addresses(study, "tester")
    person.refresh_from_db()
    assert person.invitation is None
    assert list(Mail.objects.values_list("scope", flat=True)) == [other.pk] * 3


def test_someone_erased_halfway_gets_no_more_mail(study):
    queue(study)
    erase(record_of(visit(link_of(study.invitations.get(email=ADDRESSES[0]))).go_on("pair")))
    assert sorted(Mail.objects.values_list("to", flat=True)) == ADDRESSES[1:]
    assert invitation_counts(study)["invitations_due"] == 2


def test_an_invitee_of_a_removed_cohort_joins_the_first(other):
    cohorts = [{"key": "first", "name": "First"}, {"key": "main", "name": "Main"}]
    study = with_addresses("study", status="draft", cohorts=cohorts)
    revise(study, "tester", "Removed", lambda _: {"cohorts": cohorts[:1]})
    move_study(study, "tester", "open")
    start(study)
    run_waiting_jobs()
    assert len(django_mail.outbox) == 3
    assert record_of(visit(link_of(study.invitations.first())).go_on("pair")).cohort == "first"


def test_a_sample_is_of_its_own_study_and_is_dropped_with_its_cohort(other):
    cohorts = [{"key": "main", "name": "Main"}, {"key": "gone", "name": "Gone"}]
    study = make_study(status="draft", cohorts=cohorts)
    send_samples(study, "me@example.org", current(study).cohorts)
    Mail.objects.update(problem="451 Later")
    assert (sample_problem(study, "me@example.org"), sample_problem(other, "me@example.org")) == (
        "451 Later",
        "",
    )
    revise(study, "tester", "Removed", lambda _: {"cohorts": cohorts[:1]})
    run_waiting_jobs()
    assert [message.body.count(url("preview", "main")) for message in django_mail.outbox] == [2, 2]
    assert sample_problem(study, "me@example.org") == ""

"""Which mail waits, and which goes next."""

from datetime import timedelta

import pytest
from django.utils import timezone

from surveyapp.jobs.mail.outbox import (
    can_send_mail,
    due_mail,
    hold_mail,
    next_mail,
    resume_sending,
    retry_now,
)
from surveyapp.jobs.models import Job, Mail
from surveyapp.jobs.queue import enqueue


@pytest.fixture(autouse=True)
def configured(db, settings):
    settings.MAIL_IS_CONFIGURED = True
    settings.PUBLIC_ORIGIN = "https://survey.example.org"
    settings.SWEEP_SECONDS = 15


def mail(key, scope=None):
    return Mail.objects.create(key=key, to="a@example.org", scope=scope)


def is_sending_queued():
    return Job.objects.filter(kind="mail", status="queued").exists()


def test_a_study_s_mail_is_held_and_released_without_another_s():
    ours, theirs = mail("ours", 1), mail("theirs", 2)
    hold_mail(1, held=True)
    assert list(due_mail()) == [theirs]
    assert not is_sending_queued()
    retry_now(1)
    assert list(due_mail()) == [ours, theirs]
    assert is_sending_queued()


def test_between_turns_only_mail_without_a_study_goes():
    news = mail("news", 1)
    assert next_mail(set(), urgent_only=True) is None
    assert next_mail(set()) == news
    notice = mail("notice")
    assert next_mail(set(), urgent_only=True) == next_mail(set()) == notice


@pytest.mark.parametrize("missing", ["MAIL_IS_CONFIGURED", "PUBLIC_ORIGIN"])
def test_nothing_is_sent_without_a_mail_server_or_an_address_for_links(settings, missing):
    mail("notice")
    setattr(settings, missing, "")
    resume_sending()
    assert not can_send_mail()
    assert not is_sending_queued()


@pytest.mark.parametrize(
    ("kind", "status", "seconds_ago", "is_tried"),
    [
        ("mail", "failed", 50, False),
        ("mail", "failed", 70, True),
        ("mail", "done", 5, True),
        ("plan", "failed", 5, True),
    ],
)
def test_a_mail_server_that_failed_is_left_alone_for_a_minute(kind, status, seconds_ago, is_tried):
    mail("notice")
    then = timezone.now() - timedelta(seconds=seconds_ago)
    Job.objects.filter(pk=enqueue(kind).pk).update(status=status, touched_at=then)
    resume_sending()
    assert is_sending_queued() == is_tried

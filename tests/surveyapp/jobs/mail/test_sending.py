"""What becomes of a mail that the server did not take."""

import pytest
from django.utils import timezone

from surveyapp.jobs.mail.outbox import queue_mail, retry_now
from surveyapp.jobs.mail.smtp import Fault
from surveyapp.jobs.models import Mail
from surveyapp.jobs.workers import run_waiting_jobs

ADDRESS = "a@example.org"
FULL = "452 4.2.2 Mailbox full"


@pytest.fixture
def mail(db, inbox, settings):
    settings.SWEEP_SECONDS = 15
    queue_mail([Mail(key="note", to=ADDRESS, subject="Hello", body="A personal link", scope=1)])
    return Mail.objects.get()


def tried(mail):
    retry_now(1)
    run_waiting_jobs()
    mail.refresh_from_db()
    return mail


def test_a_full_mailbox_is_tried_ever_later_and_at_last_given_up(mail, inbox, caplog):
    inbox.replies[ADDRESS] = FULL
    waits = [(tried(mail).not_before - timezone.now()).total_seconds() for _ in range(3)]
    assert waits == pytest.approx([15, 30, 60], abs=5)
    assert (mail.status, mail.body, mail.is_bad_address) == ("waiting", "A personal link", False)
    assert "Mailbox full" in mail.problem
    assert f"Mail {mail.pk} failed ({Fault.MAILBOX.name.lower()})" in caplog.text
    Mail.objects.update(tries=12)
    assert (tried(mail).status, mail.body, mail.is_bad_address) == ("refused", "", False)


def test_an_unknown_address_is_given_up_at_once(mail, inbox):
    inbox.replies[ADDRESS] = "550 5.1.1 No such user"
    assert (tried(mail).status, mail.body, mail.is_bad_address) == ("refused", "", True)


def test_a_mail_that_may_have_arrived_is_not_sent_again(mail, inbox):
    inbox.faults["DATA"] = "drop"
    assert (tried(mail).status, mail.body) == ("sending", "")
    inbox.faults.clear()
    tried(mail)
    assert inbox.messages == []

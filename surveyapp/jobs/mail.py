"""The outbox. Each mail is marked before it is sent, so no retry can send it twice."""

import smtplib
import time
from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.db.models import QuerySet
from django.utils import timezone

from analysis.errors import InputError
from surveyapp.jobs.models import Job, Mail
from surveyapp.jobs.queue import enqueue, enqueue_unless_waiting
from surveyapp.jobs.running import Attempt

_SECONDS_PER_JOB = 30
_MAX_TRIES = 12


def can_send_mail() -> bool:
    return bool(settings.MAIL_IS_CONFIGURED and settings.PUBLIC_URL)


def queue_mail(mails: Iterable[Mail]) -> None:
    Mail.objects.bulk_create(mails, ignore_conflicts=True)
    enqueue_unless_waiting("mail")


def hold_mail(scope: int, held: bool) -> None:
    until = timezone.now() + timedelta(days=36_500 if held else 0)
    Mail.objects.filter(scope=scope, status=Mail.Status.WAITING).update(not_before=until)


def resume_sending() -> None:
    recent_failure = Job.objects.filter(
        kind="mail",
        status=Job.Status.FAILED,
        touched_at__gt=timezone.now() - timedelta(seconds=4 * settings.SWEEP_SECONDS),
    )
    if _due().exists() and not recent_failure.exists():
        enqueue_unless_waiting("mail")


def last_problem() -> str:
    """Why mail is waiting, if the server or the last attempt gave a reason."""
    job = Job.objects.filter(kind="mail").order_by("pk").last()
    if job and job.status == Job.Status.FAILED:
        return job.message
    return (
        Mail.objects.filter(status=Mail.Status.WAITING)
        .exclude(problem="")
        .values_list("problem", flat=True)
        .first()
        or ""
    )


def perform_sending(attempt: Attempt) -> None:
    deadline = time.monotonic() + _SECONDS_PER_JOB
    server = get_connection()
    try:
        server.open()
    except OSError as error:
        raise InputError(
            f"The mail server cannot be reached ({error}). The mail is kept and will be tried again."
        ) from error
    try:
        # Password resets and the like have no study, and go before a mailing of thousands.
        while time.monotonic() < deadline and (mail := _due().filter(scope=None).first() or _due().first()):
            if _due().filter(pk=mail.pk).update(status=Mail.Status.SENDING) and not _send(mail, server):
                break
    finally:
        with suppress(OSError):
            server.close()
    with attempt.finishing():
        if _due().exists():
            enqueue("mail")


def _due() -> QuerySet[Mail]:
    return Mail.objects.filter(status=Mail.Status.WAITING, not_before__lte=timezone.now()).order_by("pk")


def _send(mail: Mail, server: Any) -> bool:
    """Returns whether the connection can take another mail."""
    headers = {
        "List-Unsubscribe": f"<{mail.opt_out_url}>",
        "List-Unsubscribe-Post": "List-Unsubscribe=One-Click",
    }
    subject = " ".join(mail.subject.split())
    message = EmailMessage(
        subject, mail.body, to=[mail.to], headers=headers if mail.opt_out_url else {}, connection=server
    )
    row = Mail.objects.filter(pk=mail.pk)
    try:
        message.send()
    except (smtplib.SMTPRecipientsRefused, smtplib.SMTPResponseException, ValueError) as error:
        if _is_temporary(error) and mail.tries < _MAX_TRIES:
            later = timezone.now() + timedelta(seconds=settings.SWEEP_SECONDS * 2**mail.tries)
            row.update(status=Mail.Status.WAITING, tries=mail.tries + 1, not_before=later, problem=str(error))
            return False
        row.update(status=Mail.Status.REFUSED, problem=str(error), body="")
    except OSError as error:  # the server may have taken it before the line dropped
        row.update(problem=str(error))
        return False
    else:
        row.update(status=Mail.Status.SENT, problem="", body="")  # the body holds a personal link
    return True


def _is_temporary(error: Exception) -> bool:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return all(code < 500 for code, _ in error.recipients.values())
    # A refused sender is the operator's to fix, and no reason to give up on the recipient.
    return isinstance(error, smtplib.SMTPSenderRefused) or getattr(error, "smtp_code", 500) < 500

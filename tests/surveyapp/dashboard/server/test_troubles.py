import shutil
from datetime import timedelta
from importlib.metadata import version
from types import SimpleNamespace

import pytest
from django.contrib.auth.models import User
from django.db import OperationalError
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from surveyapp.dashboard.server.alerts import Watch
from surveyapp.dashboard.server.troubles import Trouble
from surveyapp.jobs.events import record
from surveyapp.jobs.mail.outbox import queue_mail
from surveyapp.jobs.models import Event, Job, Mail, Worker
from surveyapp.jobs.queue import enqueue, recover_jobs
from surveyapp.jobs.workers import DUTIES, run_waiting_jobs
from surveyapp.server import storage
from tests.support.authenticator import set_up_app
from tests.support.factories import logged_in, make_administrator, make_study, visit
from tests.support.html_forms import followed, press

GB = 1024**3
BANNER = "Open the Server page"


def ago(**length):
    return timezone.now() - timedelta(**length)


@pytest.fixture
def disk(monkeypatch):
    usage = SimpleNamespace(free=5 * GB, total=20 * GB)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    return usage


@pytest.fixture(autouse=True)
def administrator(db, disk):
    """Of a server that is well."""
    Worker.objects.bulk_create(Worker(name=duty, duty=duty) for duty in DUTIES)
    return logged_in(make_administrator())


def status(administrator):
    return " ".join(administrator.get(reverse("server")).text.split())


def banner(administrator):
    page = administrator.get("/dashboard/").text
    return page.partition('role="status">')[2].partition(BANNER)[0] if BANNER in page else ""


def test_the_page_of_a_server_that_is_well(administrator):
    record(Event.Kind.BACKUP, "/var/backups/one")
    page = status(administrator)
    for fact in ("Well", version("healthweights"), "5.0 GB of 20.0 GB", "/var/backups/one", "1 for mail"):
        assert fact in page
    assert page.count("/var/backups/one") == 1  # and not among the failures
    assert not banner(administrator)


@pytest.mark.parametrize(
    ("free", "total", "is_low"), [(0.9, 20, True), (1.1, 20, False), (0.3, 2, False), (0.1, 2, True)]
)
def test_little_free_space_is_told_before_it_runs_out(administrator, disk, free, total, is_low):
    disk.free, disk.total = int(free * GB), total * GB
    assert ("of the disk is free" in banner(administrator)) == is_low
    assert Client().get("/healthz").status_code == 200


def test_space_is_low_once_the_database_cannot_be_copied():
    assert [storage.Space(2 * GB, 20 * GB, size * GB).is_low for size in (1, 3)] == [False, True]


def test_a_silent_worker_is_missed_and_only_administrators_are_told(client, owner, administrator):
    Worker.objects.filter(duty="analysis").update(seen_at=ago(seconds=60))
    assert not banner(administrator)
    Worker.objects.filter(duty="analysis").update(seen_at=ago(seconds=90))
    assert "No worker is there for analyses, exports and imports." in banner(administrator)
    assert not banner(client)
    set_up_app(administrator)
    assert banner(administrator)
    assert (
        BANNER not in logged_in(make_administrator()).get("/dashboard/", follow=True).text
    )  # before the code


def test_jobs_that_nobody_takes_are_told_unless_their_worker_is_busy(administrator):
    Job.objects.create(kind="export", created_at=ago(minutes=9))
    assert not banner(administrator)
    Job.objects.update(created_at=ago(minutes=11))
    Job.objects.create(kind="mail", status="running")
    assert "no worker has taken them" in banner(administrator)
    Job.objects.create(kind="analysis", status="running")
    assert not banner(administrator)


def test_a_backup_that_failed_or_is_old_during_fieldwork(administrator):
    record(Event.Kind.BACKUP_FAILED, "No space left.")
    assert "The last backup failed: No space left." in banner(administrator)
    record(Event.Kind.BACKUP)
    Event.objects.filter(kind="backup_failed").update(at=ago(days=4))
    Event.objects.filter(kind="backup").update(at=ago(days=3))
    assert not banner(administrator)
    assert "A backup failed: No space left." in status(administrator)
    make_study()
    assert "the last good backup is 3 days old" in banner(administrator)
    record(Event.Kind.BACKUP)
    assert not banner(administrator)


def test_failures_are_listed_without_anyone_s_secret(administrator, monkeypatch):
    def fail(*arguments, **options):
        raise ZeroDivisionError("a private word")

    study = make_study()
    robot = visit("/s/study/").go_on("pair")
    monkeypatch.setattr("surveyapp.fieldwork.questionnaire.views.answering.pair_page", fail)
    monkeypatch.setattr("surveyapp.fieldwork.quality.relabelling.perform_relabel", fail)
    assert Client(raise_request_exception=False).get(robot.path).status_code == 500
    failed = enqueue("relabel", study.pk)
    run_waiting_jobs()
    killed = Job.objects.create(kind="export", status="running", attempt=3, touched_at=ago(minutes=5))
    recover_jobs()
    page = status(administrator)
    assert "A respondent’s page failed (ZeroDivisionError)" in page
    assert f"Job {failed.pk} (relabel) failed" in page
    assert f"Job {killed.pk} (export) failed. This was interrupted 3 times" in page
    assert "private word" not in page
    assert robot.path.split("/")[-2] not in page
    assert "The last hour had 3 failures" in banner(administrator)
    Event.objects.update(at=ago(minutes=61))
    assert not banner(administrator)


def test_only_the_latest_events_of_a_kind_are_kept():
    record(Event.Kind.BACKUP, "backup")
    for number in range(4):
        record(Event.Kind.FAILURE, str(number), keep=2)
    assert sorted(Event.objects.values_list("text", flat=True)) == ["2", "3", "backup"]


def test_postgresql_s_refusal_of_a_write_fails_the_probe_for_a_while(monkeypatch):
    def refuse(*arguments):
        raise OperationalError from cause

    make_study()
    robot = visit("/s/study/").go_on("pair")
    monkeypatch.setattr(storage, "_refused_until", 0.0)
    monkeypatch.setattr("surveyapp.fieldwork.questionnaire.views.answering.respondent_or_404", refuse)
    monkeypatch.setattr("django.db.connection.close", lambda: None)  # it holds the test's transaction
    cause = Exception()
    for cause.sqlstate, expected in (("57P01", 200), ("53100", 503)):
        assert Client().get(robot.path).status_code == 503
        assert Client().get("/healthz").status_code == expected


def test_the_test_button_and_a_mail_server_that_is_away(administrator, inbox, settings):
    sent = press(administrator.get(reverse("server")), "Send me a test mail")
    assert "took a test mail" in followed(sent)
    assert inbox.recipients == ["admin@example.org"]
    settings.EMAIL_PORT = 1
    assert "port 1, cannot be reached" in followed(
        press(administrator.get(reverse("server")), "Send me a test mail")
    )
    assert "A test mail failed" in status(administrator)
    Event.objects.all().delete()
    queue_mail([Mail(key="any", to="one@example.org")])
    run_waiting_jobs()
    assert "cannot be reached" in banner(administrator)


def test_a_lasting_trouble_is_mailed_once_to_each_administrator(owner, inbox):
    make_administrator("second@example.org")
    User.objects.filter(pk=make_administrator("disabled@example.org").pk).update(is_active=False)
    watch = Watch()
    Worker.objects.update(seen_at=ago(hours=1))
    watch.look()
    assert inbox.messages == []  # it may be a restart
    for one in (watch, watch, *[Watch()] * 2):
        one.look()
    assert inbox.recipients == ["admin@example.org", "second@example.org"]
    assert "No worker is there" in inbox.messages[0].get_content()
    assert "http://testserver/dashboard/server/" in inbox.messages[0].get_content()
    Event.objects.update(at=ago(hours=13))
    for one in [Watch()] * 2:
        one.look()
    assert len(inbox.messages) == 4


def test_an_outage_of_the_database_is_mailed_without_it_and_noted_afterwards(
    administrator, inbox, monkeypatch
):
    def away(*arguments, **options):
        raise OperationalError

    watch = Watch()
    watch.look()
    with monkeypatch.context() as patch:
        patch.setattr("django.db.backends.utils.CursorWrapper._execute", away)
        inbox.faults["MAIL"] = "451 Later"
        watch.look()
        watch.look()
        inbox.faults.clear()
        watch.look()
        watch.look()
    [mail] = inbox.messages
    assert "The database does not answer" in mail.get_content()
    watch.look()
    assert "The database did not answer, from" in status(administrator)


def test_the_status_counts_only_unfinished_jobs_and_a_simulated_study_needs_no_backup(administrator):
    Job.objects.bulk_create(Job(kind="export", status=status) for status in ("done", "running"))
    assert administrator.get(reverse("server")).context["unfinished_jobs"] == 1
    record(Event.Kind.BACKUP)
    Event.objects.update(at=ago(days=3))
    make_study(is_simulated=True)
    assert not banner(administrator)


def test_a_backup_that_fails_after_a_good_one_and_a_restore_are_told(administrator):
    record(Event.Kind.BACKUP)
    Event.objects.update(at=ago(days=1))
    record(Event.Kind.BACKUP_FAILED, "No space left.")
    record(Event.Kind.RESTORE)
    assert "The last backup failed" in status(administrator)
    assert "A backup was restored" in status(administrator)


@pytest.mark.parametrize(("has_mail", "cause"), [(False, "sends no mail"), (True, "has no e-mail address")])
def test_a_test_mail_needs_a_server_and_an_address(administrator, settings, has_mail, cause):
    settings.MAIL_IS_CONFIGURED = has_mail
    User.objects.update(email="")
    assert cause in followed(administrator.post(reverse("server"), {"action": "test-mail"}))


def test_without_an_address_a_trouble_is_logged_once(inbox, caplog):
    User.objects.update(email="")
    Worker.objects.update(seen_at=ago(hours=1))
    watch = Watch()
    for _ in range(4):
        watch.look()
    assert (caplog.text.count("The server needs attention"), inbox.attempts) == (1, 0)


def test_an_outage_is_not_noted_while_it_lasts(monkeypatch):
    monkeypatch.setattr(
        "surveyapp.dashboard.server.alerts.find_troubles", lambda: [Trouble("database", "Away.")]
    )
    watch = Watch()
    for _ in range(3):
        watch.look()
    assert not Event.objects.filter(kind=Event.Kind.FAILURE).exists()

import errno
from datetime import timedelta
from unittest import mock

import pytest
from django.db import DatabaseError, OperationalError
from django.utils import timezone

from analysis.errors import InputError
from surveyapp.jobs.files import blocks_of, files_of, store_file, store_output
from surveyapp.jobs.models import Event, Job, Mail
from surveyapp.jobs.queue import MAX_ATTEMPTS, cancel, enqueue, recover_jobs
from surveyapp.jobs.running import Attempt, Superseded, run_job

pytestmark = pytest.mark.usefixtures("db")


@pytest.fixture
def run(monkeypatch):
    def run(handler):
        monkeypatch.setattr("surveyapp.results.sample_size.job.perform_plan", handler)
        job = enqueue("plan")
        run_job(job.pk)
        run_job(job.pk)  # delivered twice
        return Job.objects.get(pk=job.pk)

    return run


def test_a_job_runs_once_and_keeps_its_files(run):
    content = bytes(range(256)) * 10_000

    def handler(attempt):
        file = store_file(attempt.job, "file", content)
        attempt.finish(size=file.size)

    job = run(handler)
    assert job.status == "done"
    assert job.attempt == 1
    assert job.result == {"size": len(content)}
    assert b"".join(blocks_of(files_of(job).get())) == content


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (InputError("Add anchors."), "Add anchors."),
        (KeyError("secret"), "A fault in healthweights"),
        (OSError(errno.ENOSPC, "secret"), "The worker's disk is full"),
    ],
)
def test_a_failure_is_put_in_plain_words(run, error, message):
    def handler(attempt):
        raise error

    job = run(handler)
    assert job.status == "failed"
    assert job.message.startswith(message)
    assert "secret" not in job.message


def test_a_cancelled_job_stops_at_its_next_report(run):
    reached = []

    def handler(attempt):
        cancel(attempt.job)
        attempt.report(0.5, "On")
        reached.append(True)

    job = run(handler)
    assert job.status == "cancelled"
    assert reached == []


def test_a_silent_worker_s_job_is_retried_then_failed_and_the_worker_cannot_finish_it():
    job = enqueue("plan")
    long_ago = timezone.now() - timedelta(minutes=5)
    for attempt, expected in ((1, "queued"), (MAX_ATTEMPTS, "failed")):
        Job.objects.update(status="running", attempt=attempt, started_at=long_ago, touched_at=long_ago)
        zombie = Attempt(Job.objects.get())
        recover_jobs()
        job.refresh_from_db()
        assert job.status == expected
        with pytest.raises(Superseded):
            zombie.finish()


def test_an_attempt_that_was_taken_over_writes_nothing():
    stalled = Attempt(Job.objects.create(kind="plan", status="running", attempt=1))
    with stalled.holding():
        enqueue("mail")
    Job.objects.filter(kind="plan").update(attempt=2)
    with pytest.raises(Superseded), stalled.holding():
        Job.objects.filter(kind="mail").delete()
    with pytest.raises(Superseded):
        store_output(stalled, "file", b"late")
    assert Job.objects.count() == 2
    assert stalled.job.files.count() == 0


def test_a_file_deleted_while_it_is_read_is_not_passed_off_as_empty():
    job = enqueue("plan")
    file = store_file(job, "file", b"content")
    job.files.all().delete()
    with pytest.raises(InputError, match="deleted or replaced"):
        list(blocks_of(file))


def test_a_database_error_is_logged_retried_and_named(run, caplog):
    def handler(attempt):
        raise OperationalError("database or disk is full")

    job = run(handler)
    assert job.status == "running"
    assert "disk is full" in job.message
    assert "disk is full" in caplog.text
    for _ in range(MAX_ATTEMPTS - 1):
        Job.objects.update(touched_at=timezone.now() - timedelta(minutes=5))
        recover_jobs()
        run_job(job.pk)
    job.refresh_from_db()
    assert job.status == "failed"
    assert job.attempt == MAX_ATTEMPTS
    assert job.message.startswith("The database reported an error (database or disk is full)")


def test_models_have_readable_names_that_hold_no_address():
    job = enqueue("plan")
    file = store_file(job, "plan.csv", b"content")
    chunk = file.chunks.get()
    mail = Mail.objects.create(key="team:1", to="someone@example.org")
    assert str(job) == f"Job {job.pk} (plan, queued)"
    assert str(file) == "plan.csv"
    assert str(chunk) == f"Chunk {chunk.pk} of file {file.pk}"
    assert str(mail) == f"Mail {mail.pk} (waiting)"


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (MemoryError(), "ran out of memory"),
        (DatabaseError("malformed"), "database"),
        (OSError(), "A fault in"),
    ],
)
def test_a_failure_names_its_cause_and_the_log_has_the_details(run, caplog, error, cause):
    def handler(attempt):
        raise error

    assert cause in run(handler).message
    assert any(record.exc_info for record in caplog.records)


def test_a_job_that_nobody_took_is_sent_again_once_in_a_sweep(monkeypatch):
    sent = []
    monkeypatch.setattr("surveyapp.jobs.queue.deliver", sent.append)
    lost, fresh = enqueue("plan"), enqueue("plan")
    Job.objects.filter(pk=lost.pk).update(touched_at=timezone.now() - timedelta(hours=1))
    recover_jobs()
    recover_jobs()
    assert sent == [lost]
    assert Job.objects.get(pk=fresh.pk).touched_at == fresh.touched_at


def test_each_job_that_is_given_up_says_why_and_is_counted():
    for _ in range(2):
        enqueue("plan")
    Job.objects.update(status="running", started_at=timezone.now() - timedelta(hours=13))
    recover_jobs()
    assert ["more than 12 hours" in job.message for job in Job.objects.all()] == [True, True]
    assert Event.objects.filter(kind=Event.Kind.FAILURE).count() == 2


@pytest.mark.parametrize(("size", "is_stored_at_once"), [(1000, True), (3_000_000, False)])
def test_only_a_small_output_is_written_in_one_transaction(run, size, is_stored_at_once):
    def handler(attempt):
        with mock.patch.object(attempt, "holding", wraps=attempt.holding) as holding:
            store_output(attempt, "file", bytes(size))
        attempt.finish(transactions=holding.call_count)

    assert (run(handler).result["transactions"] == 1) == is_stored_at_once


def test_a_job_that_has_ended_cannot_be_cancelled():
    done, running = (
        Job.objects.create(kind="plan", status=status, message="Said.") for status in ("done", "running")
    )
    for job in (done, running):
        cancel(job)
    assert list(Job.objects.order_by("pk").values_list("status", "message")) == [
        ("done", "Said."),
        ("cancelled", ""),
    ]


def test_a_running_job_says_how_far_it_is(run):
    seen = []

    def handler(attempt):
        seen.append(Job.objects.values_list("progress", "message").get())
        attempt.report(0.4, "Counting")
        seen.append(Job.objects.values_list("progress", "message").get())
        attempt.finish()

    before = timezone.now()
    assert run(handler).started_at >= before
    assert seen == [(0, "Starting"), (0.4, "Counting")]


@pytest.mark.parametrize(
    ("status", "seconds", "is_long"), [("queued", 50, False), ("queued", 70, True), ("running", 70, False)]
)
def test_a_job_has_waited_long_once_no_worker_took_it_for_a_minute(status, seconds, is_long):
    assert (
        Job(status=status, created_at=timezone.now() - timedelta(seconds=seconds)).has_waited_long == is_long
    )


def test_a_file_that_is_deleted_while_it_is_read_is_no_shorter_file():
    file = store_file(enqueue("plan"), "file", bytes(range(256)) * 10_000)
    blocks = blocks_of(file)
    next(blocks)
    file.chunks.all().delete()
    with pytest.raises(InputError, match="deleted or replaced"):
        list(blocks)

"""`worker` and `beat`: Celery."""

import os
import signal
import sys
import threading
from contextlib import suppress
from functools import partial

import click

from analysis.errors import InputError
from surveyapp.cli.project import data_dir_option, start_django
from surveyapp.server.processes import supervised, wait_for_stop_signal

_SECONDS_TO_SIGN_OFF = 3
# One analysis at a time per process, since each can use all cores. Mail mostly waits, so threads suit it.
_POOLS = {"analysis": ["--pool=solo"], "mail": ["--pool=threads", "--concurrency=4"]}


@click.command()
@click.option(
    "--queue",
    type=click.Choice(list(_POOLS)),
    help="Serve only this queue, and leave the schedule to `beat`.",
)
@data_dir_option
def worker(queue: str | None) -> None:
    """Run background jobs on Celery: analyses, mail and the schedule. Needs REDIS_URL."""
    _prepare()
    if queue:
        _work(queue)
        return
    workers = [partial(_work, name) for name in _POOLS]
    with supervised(*workers, _beat):
        wait_for_stop_signal()


@click.command()
@data_dir_option
def beat() -> None:
    """Run Celery's schedule, beside workers that were started with --queue."""
    _prepare()
    _beat()


def _prepare() -> None:
    from django.conf import settings
    from django.db import DatabaseError, connection

    start_django()
    from surveyapp.server.backups.file_format import applied_migrations

    if not settings.REDIS_URL:
        raise InputError("Workers need REDIS_URL. Without Redis, `healthweights serve` runs the jobs itself.")
    with suppress(DatabaseError):  # a worker waits for a database that is away
        applied_migrations()  # refuses a later release's
    connection.close()


def _celery(duty: str, *arguments: str) -> None:
    start_django()
    from surveyapp.celery import app
    from surveyapp.jobs.workers import on_duty

    # Until Celery takes the signal over, a stop would otherwise end this process before it has signed off.
    signal.signal(signal.SIGTERM, _stop)
    with on_duty(duty):
        app.start(["--quiet", *arguments, "--loglevel=WARNING"])


def _stop(*_: object) -> None:
    # Python ignores an exit that happens to be raised inside a finalizer, so the signal comes again.
    reminder = threading.Timer(_SECONDS_TO_SIGN_OFF, os.kill, [os.getpid(), signal.SIGTERM])
    reminder.daemon = True
    reminder.start()
    sys.exit()


def _work(queue: str) -> None:
    click.echo(f"Celery worker for the {queue} queue is starting", err=True)
    # With gossip, mingle or heartbeat, workers have stopped consuming
    # after a Redis restart (Celery issue 8091).
    _celery(
        queue,
        "worker",
        f"--queues={queue}",
        f"--hostname={queue}@%h",
        *_POOLS[queue],
        "--without-gossip",
        "--without-mingle",
        "--without-heartbeat",
    )


def _beat() -> None:
    _celery("schedule", "beat")

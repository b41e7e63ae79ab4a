"""Keeps a locked SQLite from holding respondents up, as `watchdog` does for a frozen PostgreSQL."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import OperationalError, transaction

from surveyapp.jobs.sqlite import waiting_at_most
from surveyapp.server.watchdog import DEADLINE_SECONDS

_PROBE_MILLISECONDS = 50
_was_locked = threading.Event()


@contextmanager
def with_deadline() -> Iterator[None]:
    """Once a request has waited in vain, those queued behind it only try the lock, until it is free."""
    if _was_locked.is_set():
        with waiting_at_most(_PROBE_MILLISECONDS), transaction.atomic():  # which begins by taking the lock
            _was_locked.clear()
    try:
        with waiting_at_most(1000 * DEADLINE_SECONDS):
            yield
    except OperationalError:
        _was_locked.set()
        raise

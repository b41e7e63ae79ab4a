"""SQLite's settings, on this thread's connection."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection


def pragma(statement: str) -> Any:
    connection.ensure_connection()
    with connection.wrap_database_errors:
        row = connection.connection.execute(f"PRAGMA {statement}").fetchone()
    if row is None:
        return None
    return row[0]


@contextmanager
def waiting_at_most(milliseconds: int) -> Iterator[None]:
    """For the lock that every write needs."""
    usual_wait = pragma("busy_timeout")
    pragma(f"busy_timeout = {milliseconds}")
    try:
        yield
    finally:
        pragma(f"busy_timeout = {usual_wait}")

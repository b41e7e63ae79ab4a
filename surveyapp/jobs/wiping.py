"""Removing what was deleted from SQLite's files.

`secure_delete` is not enough. Old pages stay in the write-ahead log until it is truncated, and a row that
moved between pages can leave a copy in unused space, which only VACUUM removes.
"""

from collections.abc import Callable

from django.db import connection, transaction

from surveyapp.jobs.sqlite import pragma, waiting_at_most

# VACUUM makes writers wait, for under a second at this size.
_BYTES_REWRITTEN_AT_ANY_TIME = 50_000_000
# So does a checkpoint that waits for a reader.
_CHECKPOINT_WAIT_MS = 200


def wipe_soon() -> None:
    """Call this with, or after, deleting personal data. The next sweep does the work."""
    if connection.vendor != "sqlite":
        return
    with transaction.atomic():
        # The header's spare number counts the requests. It commits with the deletion and survives a crash.
        requests = pragma("user_version")
        pragma(f"user_version = {requests + 1}")
        transaction.on_commit(_empty_log, robust=True)


def wipe_deleted(is_quiet: Callable[[], bool]) -> None:
    """A large database is rewritten only when `is_quiet` says that this would keep nobody waiting."""
    if connection.vendor != "sqlite" or connection.in_atomic_block:
        return
    requests = pragma("user_version")
    size = pragma("page_count") * pragma("page_size")
    # While a reader blocks the log, each rewrite would add a whole copy of the database to it.
    is_log_empty = _empty_log()
    if not is_log_empty or not requests:
        return
    if size > _BYTES_REWRITTEN_AT_ANY_TIME and not is_quiet():
        return
    with connection.cursor() as cursor:
        cursor.execute("VACUUM")
    with transaction.atomic():
        # A request that came in meanwhile needs a rewrite of its own.
        if pragma("user_version") == requests:
            pragma("user_version = 0")
    _empty_log()


def _empty_log() -> bool:
    """False if a reader or writer was in the way. Every sweep tries again."""
    with waiting_at_most(_CHECKPOINT_WAIT_MS):
        was_blocked = pragma("wal_checkpoint(TRUNCATE)")
    return not was_blocked

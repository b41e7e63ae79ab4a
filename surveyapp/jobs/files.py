"""A job's files, written to and read from the database a chunk at a time."""

import io
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import IO

from django.db.models import QuerySet

from analysis.errors import InputError
from surveyapp.jobs.models import Chunk, Job, StoredFile
from surveyapp.jobs.running import Attempt

_CHUNK_BYTES = 1024 * 1024


def store_file(job: Job, name: str, content: bytes | IO[bytes]) -> StoredFile:
    """For a job's input. A handler uses `store_output`."""
    return _store(job, name, content, nullcontext)


def store_output(
    attempt: Attempt, name: str, content: bytes | IO[bytes], job: Job | None = None
) -> StoredFile:
    """Stops as soon as the attempt no longer holds its job. With `job`, the file belongs to that one."""
    job = job or attempt.job
    if isinstance(content, bytes) and len(content) <= _CHUNK_BYTES:  # as short in one transaction
        with attempt.holding():
            return store_file(job, name, content)
    return _store(job, name, content, attempt.holding)


def _store(
    job: Job, name: str, content: bytes | IO[bytes], guard: Callable[[], AbstractContextManager[None]]
) -> StoredFile:
    """Each write is a short transaction of its own, so that a large file keeps no respondent waiting."""
    if isinstance(content, bytes):
        content = io.BytesIO(content)
    content.seek(0)
    with guard():
        file = StoredFile.objects.create(job=job, attempt=job.attempt, name=name)
    while True:
        block = content.read(_CHUNK_BYTES)
        if not block:
            break
        compressed = zlib.compress(block, 1)
        with guard():
            Chunk.objects.create(file=file, compressed=compressed)
    file.size = content.tell()
    with guard():
        file.save(update_fields=["size"])
    return file


def files_of(job: Job) -> QuerySet[StoredFile]:
    """The whole files of the job's latest attempt."""
    return StoredFile.objects.filter(job=job, attempt=job.attempt, size__isnull=False).order_by("pk")


def blocks_of(file: StoredFile) -> Iterator[bytes]:
    size = 0
    # The ids first: a query that stayed open for a whole download would hold SQLite's log.
    chunk_ids = list(file.chunks.order_by("pk").values_list("pk", flat=True))
    for chunk_id in chunk_ids:
        compressed = Chunk.objects.filter(pk=chunk_id).values_list("compressed", flat=True).first()
        if compressed is None:
            break
        block = zlib.decompress(compressed)
        size += len(block)
        yield block
    if size != file.size:
        raise InputError(f"{file.name} was deleted or replaced while it was being read. Try again.")


@contextmanager
def opened(file: StoredFile) -> Iterator[IO[bytes]]:
    with tempfile.TemporaryFile() as copy:
        copy.writelines(blocks_of(file))
        copy.seek(0)
        yield copy

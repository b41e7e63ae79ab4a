"""A job's files, written to and read from the database a chunk at a time."""

import io
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from django.db.models import QuerySet

from surveyapp.jobs.models import Chunk, Job, StoredFile

_CHUNK_BYTES = 1024 * 1024


def store_file(job: Job, name: str, content: bytes | IO[bytes]) -> StoredFile:
    stream = io.BytesIO(content) if isinstance(content, bytes) else content
    stream.seek(0)
    file = StoredFile.objects.create(job=job, attempt=job.attempt, name=name)
    while block := stream.read(_CHUNK_BYTES):
        Chunk.objects.create(file=file, compressed=zlib.compress(block, 1))
    file.size = stream.tell()
    file.save(update_fields=["size"])
    return file


def files_of(job: Job) -> QuerySet[StoredFile]:
    """The whole files of the job's latest attempt."""
    return StoredFile.objects.filter(job=job, attempt=job.attempt, size__isnull=False).order_by("pk")


def blocks_of(file: StoredFile) -> Iterator[bytes]:
    for chunk in list(file.chunks.order_by("pk").values_list("pk", flat=True)):
        yield zlib.decompress(Chunk.objects.get(pk=chunk).compressed)


@contextmanager
def opened(file: StoredFile) -> Iterator[IO[bytes]]:
    with tempfile.TemporaryFile() as copy:
        copy.writelines(blocks_of(file))
        copy.seek(0)
        yield copy

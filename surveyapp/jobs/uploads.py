"""An upload that is kept until its sender has said what its columns or codes mean.

It may hold names and addresses, so it goes when it is used or discarded, after a day, and as soon as
anyone is erased from the study. Whatever quotes the file is stored as a file too, and goes with it.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from datetime import timedelta
from typing import IO, Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from analysis.errors import InputError, UnknownChoices
from analysis.tables.reading.unclear import UnclearColumns
from surveyapp.jobs.files import blocks_of, files_of, store_file
from surveyapp.jobs.models import Job
from surveyapp.jobs.wiping import wipe_soon

KIND = "upload"
KEPT_FOR = timedelta(days=1)
_QUESTION = "question.json"


@dataclass
class Sending:
    """How a file was sent, so that it can be sent again."""

    user: int
    path: str
    fields: dict[str, list[str]]  # the form's other values
    names: dict[str, str]  # of the files, by their fields
    erasures: int  # the study's, at the time


class Unconfirmed(InputError):
    """The file was read, and its sender is yet to see what it would do."""

    def __init__(self, summary: dict[str, Any]) -> None:
        super().__init__("The import was not confirmed.")
        self.summary = summary


def stamp_of(summary: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(summary).encode()).hexdigest()


@dataclass
class Question:
    preview: dict[str, Any] | None = None  # None where the columns were recognised
    codes: list[str] = field(default_factory=list)  # the two choice codes, if they are unclear
    problem: str = ""  # why the last answer did not work
    columns: dict[str, str] = field(default_factory=dict)  # as last answered
    doubts: dict[str, dict[str, Any]] = field(default_factory=dict)  # by header: the role, and some cells
    settled: dict[str, str] = field(default_factory=dict)  # by header: the role, as last answered
    said: dict[str, Any] = field(default_factory=dict)  # the last answer, as the file's page takes it
    summary: dict[str, Any] | None = None  # of what the file would do, if that is to be confirmed

    def follow_up(self, error: InputError) -> None:
        self.problem = ""
        self.codes = []
        self.summary = None
        if isinstance(error, Unconfirmed):
            self.summary = error.summary
        elif isinstance(error, UnknownChoices):
            self.codes = error.codes
        elif isinstance(error, UnclearColumns) and error.preview.doubts:
            for at, role in enumerate(error.preview.doubts):
                self.doubts[role.header] = asdict(role) | {"cells": [row[at] for row in error.preview.rows]}
        elif isinstance(error, UnclearColumns) and self.preview is None:
            self.preview = asdict(error.preview)
        else:
            self.problem = str(error)


def can_be_asked_about(error: Exception, file_name: str) -> bool:
    if isinstance(error, UnclearColumns):
        return error.preview.file == file_name and bool(error.preview.rows)
    return isinstance(error, UnknownChoices | Unconfirmed)


def keep_upload(scope: int, sending: Sending, files: Mapping[str, IO[bytes]], error: InputError) -> Job:
    kept = Job.objects.create(kind=KIND, scope=scope, payload=asdict(sending), status=Job.Status.FAILED)
    question = Question()
    question.follow_up(error)
    try:
        for name, stream in files.items():
            store_file(kept, name, stream)
        save_question(kept, question)
        Job.objects.filter(pk=kept.pk).update(status=Job.Status.DONE)
    except Exception:
        drop_uploads(Job.objects.filter(pk=kept.pk))
        raise
    return kept


def kept_uploads(scope: int, erasures: int) -> QuerySet[Job]:
    """Those that may still be used, whether or not a sweep has come by."""
    return _unexpired().filter(scope=scope, payload__erasures=erasures, status=Job.Status.DONE)


def _unexpired() -> QuerySet[Job]:
    return Job.objects.filter(kind=KIND, created_at__gt=timezone.now() - KEPT_FOR)


def question_of(kept: Job) -> Question:
    stored = files_of(kept).get(name=_QUESTION)
    return Question(**json.loads(b"".join(blocks_of(stored))))


@transaction.atomic
def save_question(kept: Job, question: Question) -> None:
    if not Job.objects.select_for_update().filter(pk=kept.pk).exists():
        return  # discarded meanwhile
    kept.files.filter(name=_QUESTION).delete()
    store_file(kept, _QUESTION, json.dumps(asdict(question)).encode())


def ask_again(kept: Job, error: InputError) -> None:
    question = question_of(kept)
    question.follow_up(error)
    save_question(kept, question)


def drop_upload(number: int | None) -> None:
    if number is not None:
        drop_uploads(Job.objects.filter(pk=number))


def drop_uploads(jobs: QuerySet[Job]) -> None:
    uploads = jobs.filter(kind=KIND)
    if uploads.exists():
        with transaction.atomic():
            uploads.delete()
            wipe_soon()


def drop_stale_uploads(erasures: Mapping[int, int]) -> None:
    """`erasures` has the count of each study that keeps an upload."""
    for kept in Job.objects.filter(kind=KIND):
        has_expired = kept.created_at <= timezone.now() - KEPT_FOR
        sent_at = kept.payload["erasures"]
        if has_expired or erasures.get(kept.scope or 0, sent_at) != sent_at:
            drop_upload(kept.pk)

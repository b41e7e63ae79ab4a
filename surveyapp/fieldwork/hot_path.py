"""The three statements behind every answer, as plain SQL.

Building them with the ORM takes half of a request.
"""

import json
import uuid
from datetime import UTC, datetime

from django.db import DEFAULT_DB_ALIAS, connections, transaction

from surveyapp.fieldwork.models import Answer, Respondent
from surveyapp.studies.models import Study

# In the models' own order, as from_db requires. Any other field loads itself when it is first read.
_RESPONDENT = (
    "id",
    "study_id",
    "version_id",
    "token",
    "cohort",
    "source",
    "status",
    "steps",
    "step",
    "last_seen_at",
    "holds",
)
_STUDY = ("id", "slug", "status", "version_id", "is_simulated")
_FIND = (
    f"SELECT r.{', r.'.join(_RESPONDENT)}, s.{', s.'.join(_STUDY)} "
    "FROM fieldwork_respondent r JOIN studies_study s ON s.id = r.study_id WHERE r.token = %s"
)
_ADVANCE = (
    "UPDATE fieldwork_respondent SET step = step + 1, "
    "last_seen_at = %s WHERE id = %s AND step = %s AND status = 'started'"
)
_ANSWER = ("respondent_id", "kind", "position", "first", "second", "value", "is_repeat", "seconds")
_INSERT = f"INSERT INTO fieldwork_answer ({', '.join(_ANSWER)}, answered_at) SELECT %s{', %s' * len(_ANSWER)}"


def find_respondent(token: str) -> Respondent | None:
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        cursor.execute(_FIND, [token])
        row = cursor.fetchone()
    if row is None:
        return None
    respondent = Respondent.from_db(DEFAULT_DB_ALIAS, _RESPONDENT, row[: len(_RESPONDENT)])
    respondent.study = Study.from_db(DEFAULT_DB_ALIAS, _STUDY, row[len(_RESPONDENT) :])
    respondent.steps = json.loads(respondent.steps)
    if isinstance(respondent.version_id, str):  # SQLite has no types for these
        respondent.version_id = uuid.UUID(respondent.version_id)
        respondent.study.version_id = uuid.UUID(str(respondent.study.version_id))
        respondent.last_seen_at = respondent.last_seen_at.replace(tzinfo=UTC)
    return respondent


def advance(respondent: Respondent, now: datetime, answer: Answer | None) -> bool:
    """Move past the current step and store its answer, atomically. False if another request was first."""
    connection = connections[DEFAULT_DB_ALIAS]
    moment = connection.ops.adapt_datetimefield_value(now)
    move = [moment, respondent.pk, respondent.step]
    values = [*(getattr(answer, name) for name in _ANSWER), moment] if answer else []
    with connection.cursor() as cursor:
        if answer and connection.vendor == "postgresql":  # one round trip instead of four
            cursor.execute(f"WITH moved AS ({_ADVANCE} RETURNING id) {_INSERT} FROM moved", move + values)
            return cursor.rowcount == 1
        with transaction.atomic(savepoint=False):
            cursor.execute(_ADVANCE, move)
            moved = cursor.rowcount == 1
            if moved and answer:
                cursor.execute(_INSERT, values)
            return moved

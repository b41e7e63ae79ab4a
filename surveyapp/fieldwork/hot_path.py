"""The statements behind every answer, as plain SQL.

Building them with the ORM takes half of a request.
"""

import json
import uuid
from datetime import UTC, datetime
from typing import Any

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
    "has_handed_over",
    "language",
)
_STUDY = ("id", "slug", "status", "version_id", "is_simulated", "salt")
_RESPONDENT_COLUMNS = ", ".join(f"r.{name}" for name in _RESPONDENT)
_STUDY_COLUMNS = ", ".join(f"s.{name}" for name in _STUDY)
_FIND = (
    f"SELECT {_RESPONDENT_COLUMNS}, {_STUDY_COLUMNS} "
    "FROM fieldwork_respondent r JOIN studies_study s ON s.id = r.study_id WHERE r.token = %s"
)
_ADVANCE = (
    "UPDATE fieldwork_respondent SET step = step + 1, "
    "last_seen_at = %s WHERE id = %s AND step = %s AND status = 'started'"
)
_ANSWER = ("respondent_id", "kind", "position", "first", "second", "value", "is_repeat", "seconds")
_ANSWER_COLUMNS = (*_ANSWER, "answered_at")
_PLACEHOLDERS = ", ".join(["%s"] * len(_ANSWER_COLUMNS))
_INSERT = f"INSERT INTO fieldwork_answer ({', '.join(_ANSWER_COLUMNS)}) SELECT {_PLACEHOLDERS}"
_ADVANCE_AND_INSERT = f"WITH moved AS ({_ADVANCE} RETURNING id) {_INSERT} FROM moved"


def find_respondent(token: str) -> Respondent | None:
    rows = _execute(_FIND, [token]).fetchall()
    if not rows:
        return None
    [row] = rows
    respondent = Respondent.from_db(DEFAULT_DB_ALIAS, _RESPONDENT, row[: len(_RESPONDENT)])
    respondent.study = Study.from_db(DEFAULT_DB_ALIAS, _STUDY, row[len(_RESPONDENT) :])
    respondent.steps = json.loads(respondent.steps)
    if isinstance(respondent.version_id, str):  # SQLite has no types for these
        respondent.version_id = uuid.UUID(respondent.version_id)
        respondent.study.version_id = uuid.UUID(str(respondent.study.version_id))
        respondent.last_seen_at = respondent.last_seen_at.replace(tzinfo=UTC)
    return respondent


def current_version(study: Study) -> uuid.UUID:
    [(version,)] = _execute("SELECT version_id FROM studies_study WHERE id = %s", [study.pk]).fetchall()
    return uuid.UUID(str(version))


def advance(respondent: Respondent, now: datetime, answer: Answer | None) -> bool:
    """Move past the current step and store its answer, atomically. False if another request was first."""
    connection = connections[DEFAULT_DB_ALIAS]
    moment = connection.ops.adapt_datetimefield_value(now)
    move = [moment, respondent.pk, respondent.step]
    values = []
    if answer:
        values = [getattr(answer, name) for name in _ANSWER]
        values.append(moment)
    if answer and connection.vendor == "postgresql":  # one round trip instead of four
        return _execute(_ADVANCE_AND_INSERT, move + values).rowcount == 1
    with transaction.atomic(savepoint=False):
        moved = _execute(_ADVANCE, move).rowcount == 1
        if moved and answer:
            _execute(_INSERT, values)
    return moved


def _execute(sql: str, parameters: list[Any]) -> Any:
    """On PostgreSQL as a prepared statement, which Django's own cursor never uses."""
    connection = connections[DEFAULT_DB_ALIAS]
    if connection.vendor != "postgresql":
        return connection.cursor().execute(sql, parameters)
    psycopg = connection.Database  # type: ignore[attr-defined]
    connection.ensure_connection()
    with connection.wrap_database_errors:
        return psycopg.Cursor(connection.connection).execute(sql, parameters, prepare=True)

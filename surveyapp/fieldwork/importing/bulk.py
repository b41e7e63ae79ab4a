"""Many rows, handed straight to the database's driver. `bulk_create` takes ten times as long."""

import json
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from operator import attrgetter
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models

Row = Sequence[Any]
_AS_THEY_ARE = (
    models.CharField,
    models.TextField,
    models.IntegerField,
    models.FloatField,
    models.BooleanField,
)


def insert(model: type[models.Model], columns: Sequence[str], rows: Iterable[Row]) -> None:
    connection = connections[DEFAULT_DB_ALIAS]
    target = f"{model._meta.db_table} ({', '.join(map(connection.ops.quote_name, columns))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            cursor.executemany(
                f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))})", list(rows)
            )


def as_rows(model: type[models.Model], objects: Sequence[models.Model]) -> tuple[list[str], list[Row]]:
    """The columns and rows of new objects, which get their numbers from the database."""
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    columns = [map(_adapter(field), map(attrgetter(field.attname), objects)) for field in fields]
    return [str(field.column) for field in fields], list(zip(*columns, strict=True))


def _adapter(field: "models.Field[Any, Any]") -> Callable[[Any], Any]:
    if isinstance(field, models.JSONField):
        return lambda value: json.dumps(value) if value else str(value)  # [] or {}
    if isinstance(field, _AS_THEY_ARE):
        return lambda value: value
    return lru_cache(partial(field.get_db_prep_save, connection=connections[DEFAULT_DB_ALIAS]))

"""What a backup holds, so that any later release can restore it, into SQLite or PostgreSQL.

A backup is gzipped JSON lines:

    {"format": …, "version": …, "migrations": […]}
    {"table": …, "columns": […]}     for each table, followed by
    […]                              a list of values for each of its rows
    {"rows": …}                      the number of rows in all
"""

import gzip
import json
import zlib
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from django.apps.registry import Apps
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import BinaryField, Model

from analysis.errors import InputError

FORMAT = "healthweights-backup"
VERSION = 2
OUR_APPS = ("jobs", "studies", "fieldwork", "results")
_SECOND_FACTORS = ("otp_static", "otp_totp")
_OF_THIS_SERVER = ("jobs.event", "jobs.worker")

Migrations = list[tuple[str, str]]  # (app, name)


def applied_migrations() -> Migrations:
    """Refuses a later release's database. Another program's tables may stand beside ours."""
    loader = MigrationLoader(connection)
    applied = sorted(loader.applied_migrations)
    ours = [(app, name) for app, name in applied if app in loader.migrated_apps]
    require_known(ours, "This database", loader)
    return applied


def require_known(applied: Migrations, holder: str, loader: MigrationLoader | None = None) -> None:
    """This release would misread the tables of a later one."""
    known = (loader or MigrationLoader(None)).disk_migrations
    for app, name in applied:
        if (app, name) not in known:
            raise InputError(
                f"{holder} belongs to a newer healthweights (it has the migration {app}.{name}). "
                "Upgrade this one first, or restore a backup of this release. Nothing was changed."
            )


def apps_at(applied: Migrations) -> Apps:
    """The models as those migrations left them, which may be older than this release's."""
    loader = MigrationLoader(None)
    require_known(applied, "This database", loader)
    return loader.project_state(applied).apps


def kept_models(apps: Apps) -> list[type[Model]]:
    """Accounts and our own tables. Sessions and login attempts are not worth keeping."""
    kept = []
    for model in apps.get_models():
        label = model._meta.label_lower
        if label in _OF_THIS_SERVER:
            continue
        if model._meta.app_label in (*OUR_APPS, *_SECOND_FACTORS) or label == "auth.user":
            kept.append(model)
    return sorted(kept, key=lambda model: model._meta.label_lower)


def batch_size(model: type[Model]) -> int:
    """How many rows to hold in memory. A study's definition or a file's chunk can take megabytes."""
    holds_bytes = any(isinstance(field, BinaryField) for field in model._meta.fields)
    if holds_bytes or model._meta.model_name in ("version", "referencetable", "kepttable"):
        return 10
    return 2000


def check_whole(path: Path) -> None:
    """Read it once through, so that a cut-off file is refused before anything is written."""
    lines = lines_of(path)
    header = next(lines, None)
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise InputError(f"{path.name} is not a healthweights backup.")
    if header.get("version") not in range(1, VERSION + 1):
        raise InputError(
            f"{path.name} has a newer format than this release reads. Upgrade healthweights first."
        )
    rows = 0
    last_line = None
    for line in lines:
        if isinstance(line, list):
            rows += 1
        last_line = line
    if last_line != {"rows": rows}:
        raise InputError(f"{path.name} is cut short. Nothing was changed.")


def lines_of(path: Path) -> Iterator[Any]:
    try:
        with gzip.open(path, "rt", encoding="ascii") as file:
            for line in file:
                yield json.loads(line)
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise InputError(
            f"{path.name} is damaged, cut short, or no healthweights backup. Nothing was changed."
        ) from error


def time_of(path: Path) -> datetime:
    """When a whole backup was begun, from its gzip header."""
    with gzip.GzipFile(path) as file:
        file.peek(1)
        return datetime.fromtimestamp(file.mtime or path.stat().st_mtime, UTC)

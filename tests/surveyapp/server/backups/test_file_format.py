import gzip
import json

import pytest
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from analysis.errors import InputError
from surveyapp.server.backups.file_format import (
    FORMAT,
    VERSION,
    applied_migrations,
    apps_at,
    check_whole,
    require_known,
    time_of,
)

HEADER = {"format": FORMAT, "version": VERSION}


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([[1]], "not a healthweights backup"),
        ([HEADER | {"format": "other"}, {"rows": 0}], "not a healthweights backup"),
        ([HEADER | {"version": VERSION + 1}, {"rows": 0}], "newer format"),
        ([HEADER, [1], [2]], "cut short"),
        ([HEADER, [1], {"rows": 2}], "cut short"),
    ],
)
def test_only_a_whole_backup_of_a_known_format_passes(tmp_path, lines, cause):
    path = tmp_path / "backup"
    path.write_bytes(gzip.compress("\n".join(map(json.dumps, lines)).encode()))
    with pytest.raises(InputError, match=cause):
        check_whole(path)


def test_a_later_release_s_tables_are_not_read():
    with pytest.raises(InputError, match="newer healthweights"):
        apps_at([("studies", "9999_later")])


@pytest.mark.django_db
def test_a_later_release_s_database_or_backup_is_refused():
    applied = applied_migrations()
    require_known(applied, "The backup")
    with pytest.raises(InputError, match="The backup belongs to a newer"):
        require_known([*applied, ("studies", "9999_later")], "The backup")
    MigrationRecorder(connection).record_applied("studies", "9999_later")
    with pytest.raises(InputError, match="This database belongs to a newer"):
        applied_migrations()


def test_a_backup_s_time_is_its_own_and_not_that_of_a_copy(tmp_path):
    (tmp_path / "backup").write_bytes(gzip.compress(b"{}", mtime=86_400))
    assert time_of(tmp_path / "backup").isoformat() == "1970-01-02T00:00:00+00:00"

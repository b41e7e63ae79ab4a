"""Only a command that starts an installation may create one."""

import pytest
from django.db import connection

from analysis.errors import InputError
from surveyapp.cli.project import connect
from tests.support.files import command

pytestmark = pytest.mark.usefixtures("installed")


@pytest.mark.parametrize("arguments", ["save-study a", "delete-study a", "backup new.backup"])
def test_a_mistyped_data_directory_is_not_made(tmp_path, monkeypatch, arguments):
    monkeypatch.setenv("DATABASE_URL", "")
    monkeypatch.chdir(tmp_path)
    result = command(*arguments.split(), "--data-dir", "mistyped")
    assert f"There is no database at {tmp_path / 'mistyped'}" in result.stderr
    assert not list(tmp_path.iterdir())


def test_a_database_that_is_named_needs_no_file_in_the_data_directory(tmp_path, monkeypatch):
    monkeypatch.setenv("HEALTHWEIGHTS_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("DATABASE_URL", "sqlite:///elsewhere")
    assert "no study with the link name" in command("save-study", "a").stderr
    monkeypatch.setattr(connection, "vendor", "sqlite")
    monkeypatch.setitem(connection.settings_dict, "NAME", str(tmp_path / "elsewhere"))
    with pytest.raises(InputError, match=r"no database at .*elsewhere"):
        connect()


def test_an_empty_database_serves_only_a_new_installation(monkeypatch):
    monkeypatch.setattr("surveyapp.server.backups.file_format.applied_migrations", set)
    connect(may_create=True)
    with pytest.raises(InputError, match="This database is empty"):
        connect()

import gzip
import json

import pytest
from django.apps import apps
from django.core.management import call_command

from surveyapp.jobs.events import events_of
from surveyapp.jobs.mail.holding import is_held
from surveyapp.jobs.models import Event
from surveyapp.server.backups.file_format import FORMAT, VERSION, kept_models
from surveyapp.studies.models import LogEntry
from tests.support.factories import analysed, make_filled_study, make_study, make_user
from tests.support.files import command

pytestmark = pytest.mark.usefixtures("installed")


def all_rows():
    return {model: list(model._base_manager.order_by("pk").values()) for model in kept_models(apps)}


def test_every_row_comes_back_and_the_restore_leaves_word(tmp_path, no_figures):
    study = make_filled_study(30)
    analysed(study, method="linear", draws=20)
    before = all_rows()
    rows = sum(map(len, before.values()))
    assert command("backup", tmp_path / "backup").stderr == f"Wrote {rows:,} rows to {tmp_path / 'backup'}\n"
    call_command("flush", interactive=False)

    told = command("restore", tmp_path / "backup").stderr
    assert told.startswith(f"Restored {rows:,} rows, as they were on")
    assert "Erase those respondents again" in told
    after = all_rows()
    assert after[LogEntry].pop()["action"].startswith("Restored the backup of")
    assert after == before
    assert is_held()
    assert events_of(Event.Kind.BACKUP).get().text == str(tmp_path / "backup")
    assert make_study("later").pk > study.pk


def test_a_database_in_use_is_left_alone(tmp_path):
    command("backup", tmp_path / "backup")
    make_user()
    assert "already holds accounts or studies" in command("restore", tmp_path / "backup").stderr
    assert not is_held()


def test_a_folder_is_no_backup_s_name(tmp_path):
    assert "is a folder. Name a file, or add --dated" in command("backup", tmp_path).stderr


@pytest.mark.parametrize(
    ("migrations", "rows", "cause"),
    [([], 1, "cut short"), ([["studies", "9999_later"]], 0, "belongs to a newer")],
)
def test_a_backup_that_is_not_whole_or_from_a_later_release_changes_nothing(
    tmp_path, migrations, rows, cause
):
    lines = [{"format": FORMAT, "version": VERSION, "migrations": migrations}, {"rows": rows}]
    (tmp_path / "backup").write_bytes(gzip.compress("\n".join(map(json.dumps, lines)).encode()))
    assert cause in command("restore", tmp_path / "backup").stderr
    assert not is_held()

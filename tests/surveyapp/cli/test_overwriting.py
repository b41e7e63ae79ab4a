import os
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from benchmarks.harness.site import Site
from tests.support.files import command
from tests.support.needs import need_posix

DATABASE = "healthweights.sqlite3"
PROTECTED = [
    f"data/{DATABASE}",
    f"data/{DATABASE}-wal",
    f"data/{DATABASE}-shm",
    "data/secret-key",
    f"other/{DATABASE}",
    f"other/{DATABASE}-wal",
    "other/secret-key",
    "elsewhere.db",
    "elsewhere.db-wal",
]
SIMULATE = ("simulate", "--respondents", 60, "--out")


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """Two data directories, and a database that DATABASE_URL names."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HEALTHWEIGHTS_DATA_DIR", "data")
    monkeypatch.setenv("DATABASE_URL", f"sqlite:///{tmp_path}/elsewhere.db")
    for folder in ("data", "other", "out"):
        Path(folder).mkdir()
    for name in PROTECTED:
        if name.endswith((".db", ".sqlite3")):
            with closing(sqlite3.connect(name)) as database:
                database.execute("CREATE TABLE answers (choice)")
        else:
            Path(name).write_text(name, encoding="utf-8")
    return contents()


def contents():
    return {name: Path(name).read_bytes() for name in PROTECTED}


def assert_refused(*arguments):
    result = command(*arguments)
    assert result.exit_code == 2
    assert "would overwrite" in result.stderr


@pytest.mark.parametrize("name", PROTECTED)
def test_a_backup_replaces_none_of_the_product_s_files(stored, name):
    need_posix()
    Path("link").symlink_to(name)
    for path in (name, Path(name).resolve(), f"out/../{name}", "link"):
        assert_refused("backup", path)
    assert contents() == stored


@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize("name", PROTECTED)
def test_nothing_is_written_through_a_link_in_an_out_folder(stored, name, link):
    need_posix()
    link(Path(name).resolve(), "out/truth.csv")
    command(*SIMULATE, "out")
    assert contents() == stored


def test_a_name_that_the_database_needs_later_stays_free(stored):
    assert_refused("backup", "elsewhere.db-shm")
    assert_refused(*SIMULATE, f"other/{DATABASE}-shm")


def test_a_refused_plan_writes_nothing(stored):
    os.link(f"other/{DATABASE}", "out/plan.csv")
    assert_refused("plan", "--size", 50, "--runs", 1, "--out", "out")
    assert [path.name for path in Path("out").iterdir()] == ["plan.csv"]


def test_an_input_is_known_under_another_name(stored, unsaved_figures):
    command(*SIMULATE, ".")
    os.link("comparisons.csv", "out/draws.csv")
    assert_refused("analyse", "comparisons.csv", "--anchors", "anchors.csv", "--out", "out")


def test_a_backup_replaces_no_pipe_or_device(stored):
    need_posix()
    os.mkfifo("pipe")
    assert_refused("backup", "pipe")


def test_a_backup_replaces_an_earlier_one_and_its_draft_replaces_nothing(tmp_path):
    need_posix()
    site = Site(tmp_path)
    site.add_owner()
    (tmp_path / "backup").write_text("earlier", encoding="utf-8")
    (tmp_path / "backup.partial").symlink_to(tmp_path / DATABASE)
    site.run("backup", tmp_path / "backup")
    assert site.count("auth_user") == 1
    assert (tmp_path / "backup").read_bytes().startswith(b"\x1f\x8b")
    assert [path.name for path in tmp_path.glob("*.partial")] == ["backup.partial"]

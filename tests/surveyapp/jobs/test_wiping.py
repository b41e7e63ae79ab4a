import random
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from surveyapp.jobs.models import Job
from surveyapp.jobs.wiping import wipe_deleted, wipe_soon


@pytest.fixture
def database(transactional_db):
    if connection.vendor != "sqlite":
        pytest.skip("PostgreSQL looks after its own files")
    return Path(connection.settings_dict["NAME"])


def markers(database):
    content = database.read_bytes() + Path(f"{database}-wal").read_bytes()
    return {int(number) for number in re.findall(rb"MARK(\d{5})X", content)}


def test_copies_left_by_rows_that_grew_go_once_a_large_database_is_quiet(database, monkeypatch):
    """Rows grow as respondents' do, a little after they were added, and so move between pages."""
    monkeypatch.setattr("surveyapp.jobs.wiping._BYTES_REWRITTEN_AT_ANY_TIME", 0)
    draw = random.Random(3)
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("CREATE TABLE growing (id INTEGER PRIMARY KEY, text)")
        for number in range(3000):
            cursor.execute("INSERT INTO growing VALUES (%s, %s)", [number, f"MARK{number:05}X"])
            for _ in range(3):
                growth = ["x" * draw.randrange(600), number - draw.randrange(30)]
                cursor.execute("UPDATE growing SET text = text || %s WHERE id = %s", growth)
        cursor.execute("UPDATE growing SET text = '' WHERE id & 1")
        wipe_soon()
    kept = set(range(0, 3000, 2))
    wipe_deleted(is_quiet=lambda: False)
    assert markers(database) > kept
    wipe_deleted(is_quiet=lambda: True)
    assert markers(database) == kept
    with connection.cursor() as cursor:
        cursor.execute("DROP TABLE growing")


def test_a_wipe_that_a_reader_blocks_is_made_up_for(database):
    job = Job.objects.create(kind="plan", message="MARK99999X")
    with closing(sqlite3.connect(database, isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM jobs_job").fetchall()
        job.delete()
        wipe_soon()
        wipe_deleted(is_quiet=lambda: True)
        reader.execute("COMMIT")
        assert 99999 in markers(database)
        wipe_deleted(is_quiet=lambda: True)
        assert 99999 not in markers(database)


def test_the_database_is_rewritten_once_for_each_request(database):
    def is_rewritten():
        with CaptureQueriesContext(connection) as queries:
            wipe_deleted(is_quiet=lambda: True)
        return any(query["sql"] == "VACUUM" for query in queries)

    wipe_soon()
    assert [is_rewritten(), is_rewritten()] == [True, False]

"""Imports that earlier releases stored. The database holds invented answers, and is never regenerated.

Release 0.1.0 imported into the study “anonymous”: a file without respondents, and one without sides.
Release 0.2.0 imported into “study”: people 0 to 39 with addresses under “consent”, of whom three had not
finished, and a sheet of people 100 to 139, of whom one was then erased. It ran an analysis, whose figures
were deleted to save room.
"""

import gzip
import json
import random
import re
from itertools import combinations
from pathlib import Path

import pytest

from benchmarks.harness.services import Server, wait_for
from benchmarks.harness.site import Site
from tests.support.factories import upload
from tests.support.researcher import Researcher
from tests.support.traces import files_holding

MARKER = b"zzmarker"
PAIRS = list(combinations([f"S{number:03}" for number in range(8)], 2))[:14]
STUDY = "/dashboard/studies/study"
CHUNKS = "SELECT name, compressed FROM jobs_chunk c JOIN jobs_storedfile f ON f.id = file_id ORDER BY c.id"


@pytest.fixture
def site(tmp_path):
    stored = Path(__file__).with_name("imports-0.2.0.sqlite3.gz")
    (tmp_path / "healthweights.sqlite3").write_bytes(gzip.decompress(stored.read_bytes()))
    return Site(tmp_path)


def choices(person):
    return random.Random(person).choices("AB", k=len(PAIRS))


def test_addresses_leave_the_stored_notes_and_runs(site):
    assert {"summary.json", "manuscript.docx"} <= files_holding(site.query(CHUNKS), MARKER)
    names = site.query("SELECT name FROM jobs_storedfile ORDER BY name")
    with Server(site.env, "serve", "--workers", "1") as server:
        researcher = Researcher(server.url)
        assert "To leave out the rows with “…”" in researcher.get(f"{STUDY}/results/1/files/summary.json")
        assert "changed since this run" not in researcher.get(f"{STUDY}/results/1/")
        wait_for(
            lambda: not any(MARKER in path.read_bytes() for path in site.folder.glob("*.sqlite3*")), "wiping"
        )
    assert files_holding(site.query(CHUNKS), MARKER) == set()
    assert site.query("SELECT name FROM jobs_storedfile ORDER BY name") == names


def test_their_people_are_recognised_in_later_files(site):
    finished = ["respondent,first,second,choice,finished"]
    for person in range(41):
        finished += [f"p{person},{a},{b},{c},true" for (a, b), c in zip(PAIRS, choices(person), strict=True)]
    sheet = ["ID," + ",".join(f"{a} vs {b}" for a, b in PAIRS)]
    sheet += [f"{person},{','.join(choices(person))}" for person in range(101, 145)]
    with Server(site.env, "serve", "--workers", "1") as server:
        researcher = Researcher(server.url)
        assert site.count("fieldwork_respondent WHERE status = 'started' AND decision = ''") == 3
        for lines, counts in (
            (finished, "1 new.*37 already.*3 updated"),
            (sheet, "5 new.*38 already.*1 erased"),
        ):
            researcher.upload(f"{STUDY}/import/", file=upload("\n".join(lines)), cohort="main")
            wait_for(lambda: not site.count("jobs_job WHERE status IN ('queued', 'running')"), "the import")
            assert re.search(counts, researcher.get(f"{STUDY}/import/"), re.DOTALL)
    assert site.count("fieldwork_respondent WHERE status = 'started'") == 0


def test_what_the_first_release_imported_keeps_its_marks(site):
    with Server(site.env, "serve", "--workers", "1"):
        people = site.query(
            "SELECT sides_known, respondent_known, exclusion FROM fieldwork_respondent WHERE origin_id < 3"
        )
        [(undecided,)] = site.query("SELECT undecided FROM fieldwork_import WHERE job_id = 1")
    assert people == [(1, 0, "")] * 2 + [(0, 1, "")] * 2
    assert json.loads(undecided) == {"main": {"skips": 0, "ties": 1}}

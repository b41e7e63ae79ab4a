"""Whether starting, answering, exporting and the dashboard slow down or grow with the size of a study."""

import statistics
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from benchmarks.harness.load import PAIRS, Tally, healthweights_entry, run_load
from benchmarks.harness.measuring import measure, print_by_database
from benchmarks.harness.robot import Connection
from benchmarks.harness.services import Postgres, Server
from benchmarks.harness.site import Site

SEEDED, STORED, ROUNDS = 1000, 100_000, 6
PAGES = ("", "monitor/", "respondents/", "quality/", "anchors/", "results/", "export/")
_DJANGO = "import django, os; os.environ['DJANGO_SETTINGS_MODULE'] = 'surveyapp.settings'; django.setup()\n"
_EXPORT = """
import tempfile
from surveyapp.results.exports import Export
from surveyapp.studies.models import Study
with tempfile.TemporaryFile() as file:
    assert Export(table="comparisons").write(Study.objects.get(), file) == {rows}
"""
_LOG_IN = """
from django.contrib.auth.models import User
from django.test import Client
Client().force_login(User.objects.get(), "django.contrib.auth.backends.ModelBackend")
"""


def multiply_respondents(site: Site) -> None:
    """Copies the seeded respondents and their answers, under new ids, until 100,000 are stored."""
    copies = (
        f"(WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c WHERE n < {STORED // SEEDED - 1}) "
        "SELECT n FROM c) copies"
    )
    for table, changed in (
        ("fieldwork_respondent", {"id": f"id + n * {SEEDED}", "token": "substr(token, 1, 28) || n"}),
        (
            "fieldwork_answer",
            {"id": f"id + n * {SEEDED * PAIRS}", "respondent_id": f"respondent_id + n * {SEEDED}"},
        ),
    ):
        listing = (
            f"SELECT column_name FROM information_schema.columns WHERE table_name = '{table}'"
            if site.database_url
            else f"SELECT name FROM pragma_table_info('{table}')"
        )
        names = [name for (name,) in site.query(listing)]
        site.query(
            f"INSERT INTO {table} ({', '.join(names)}) SELECT "
            f"{', '.join(changed.get(name, name) for name in names)} FROM {copies} CROSS JOIN {table}"
        )
        if site.database_url:
            site.query(f"SELECT setval(pg_get_serial_sequence('{table}', 'id'), MAX(id)) FROM {table}")
    if site.database_url:
        site.query("VACUUM ANALYZE")
        site.query("CHECKPOINT")


def export_cost(site: Site) -> str:
    rows = site.count("fieldwork_answer")
    seconds, memory = measure([sys.executable, "-c", _DJANGO + _EXPORT.format(rows=rows)], site.env)
    return f"{memory:.0f} MB, {seconds:.0f} s"


def page_times(site: Site, port: int) -> dict[str, str]:
    measure([sys.executable, "-c", _DJANGO + _LOG_IN], site.env)
    [(session,)] = site.query("SELECT session_key FROM django_session")
    seconds = {}
    with closing(Connection(port, {"Cookie": f"sessionid={session}"})) as fetch:
        for name, page in [*zip(PAGES, PAGES, strict=True), ("again", "monitor/")]:
            started = time.perf_counter()
            assert fetch(f"/dashboard/studies/study/{page}").status == 200
            seconds[name] = time.perf_counter() - started
    return {
        "The monitor, first and next load (s)": f"{seconds.pop('monitor/'):.1f}, {seconds.pop('again'):.1f}",
        "The slowest of six other dashboard pages (s)": f"{max(seconds.values()):.1f}",
    }


def compare(sites: list[Site]) -> dict[str, str]:
    """The sites get 15, 235 and 1,000 states; the second is filled."""
    enter, large = healthweights_entry("study"), sites[1]
    for site, states in zip(sites, (15, 235, 1000), strict=True):
        site.add_owner()
        site.launch_study(
            "study", states, cohorts=[{"key": "main", "name": "Main", "quotas": [{"limit": 10**6}]}]
        )
    with Server(large.env) as server:
        run_load(server.port, enter, 10, SEEDED)
    figures = {"Exporting 15,000 answers": export_cost(large)}
    multiply_respondents(large)
    figures["Exporting 1.5 million answers"] = export_cost(large)
    one = ("serve", "--workers", "1")
    with (
        Server(sites[0].env, *one) as empty,
        Server(large.env, *one) as full,
        Server(sites[2].env, *one) as wide,
    ):
        tallies = [Tally(), Tally(), Tally()]
        for _ in range(ROUNDS):
            for server, total in zip((empty, full, wide), tallies, strict=True):
                tally = run_load(server.port, enter, 1, 15)
                total.starts += tally.starts
                total.answers += tally.answers
        for name, tally in zip(("100,000 respondents stored", "1,000 states"), tallies[1:], strict=True):
            start, answer = (
                statistics.median(getattr(tally, part)) / statistics.median(getattr(tallies[0], part))
                for part in ("starts", "answers")
            )
            figures[f"Starting and answering with {name}, against the empty study"] = (
                f"{start:.2f}, {answer:.2f}"
            )
        figures |= page_times(large, full.port)
    size = (
        large.query("SELECT pg_database_size(current_database())")[0][0]
        if large.database_url
        else (large.folder / "healthweights.sqlite3").stat().st_size
    )
    return figures | {"Database with 100,000 respondents (MB)": f"{size / 2**20:.0f}"}


def main(folder: Path) -> None:
    with Postgres() as postgres:
        columns = [
            compare([Site(folder / f"sqlite{at}") for at in range(3)]),
            compare([Site(folder / f"postgres{at}", postgres.new_database()) for at in range(3)]),
        ]
    print_by_database(columns)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))

"""Answers per second beside oTree, and the size of a pair page.

Usage: python -m benchmarks.throughput OTREE, the `otree` program of an environment that also has psycopg2.
"""

import gzip
import statistics
import sys
import tempfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from benchmarks.harness.load import PAIRS, Tally, healthweights_entry, run_load
from benchmarks.harness.measuring import print_by_database
from benchmarks.harness.otree import OTree
from benchmarks.harness.robot import Connection, Robot
from benchmarks.harness.services import Postgres, Server
from benchmarks.harness.site import Site

ROUNDS = 5


def rate(tally: Tally) -> float:
    return len(tally.answers) / tally.seconds


def measure(site: Site, new_otree: Callable[[], OTree]) -> dict[str, str]:
    site.add_owner()
    site.launch_study("study", design={"pairs": PAIRS, "show_profiles": True})
    enter = healthweights_entry("study")
    with Server(site.env) as server:
        run_load(server.port, enter, 10, 20)
        ours, theirs = [], []
        for _ in range(ROUNDS):
            with new_otree() as otree:
                theirs.append(rate(run_load(otree.port, otree.entry(30), 30, 30)))
            ours.append(rate(run_load(server.port, enter, 30, 450)))
        with closing(Connection(server.port)) as connection:
            page = Robot(connection, "/s/study/").go_on("pair").page.text.encode()
    ratios = [our_rate / their_rate for our_rate, their_rate in zip(ours, theirs, strict=True)]
    return {
        "Answers per second, 30 at once": f"{statistics.median(ours):.0f}",
        "oTree, the same": f"{statistics.median(theirs):.1f}",
        "Ratio (range)": f"{statistics.median(ratios):.1f} ({min(ratios):.1f}–{max(ratios):.1f})",
        "A pair page, compressed (bytes)": f"{len(gzip.compress(page)):,}",
    }


def main(program: Path, folder: Path) -> None:
    with Postgres() as postgres:
        columns = [
            measure(Site(folder / "sqlite"), lambda: OTree(program, "")),
            measure(
                Site(folder / "postgres", postgres.new_database()),
                lambda: OTree(program, postgres.new_database()),
            ),
        ]
    print_by_database(columns)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch))

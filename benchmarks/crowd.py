"""Response times among 500 respondents who think between answers, beside those of one alone."""

import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from pathlib import Path

from benchmarks.harness.load import PAIRS, healthweights_entry, run_load
from benchmarks.harness.measuring import print_by_database
from benchmarks.harness.services import Postgres, Server
from benchmarks.harness.site import Site

ROUNDS, CROWD, THINK = 3, 500, 5
WARM_UP = 20
Rounds = list[list[float]]


def answer_times(server: Server, at_once: int, people: int, think: float = THINK) -> list[float]:
    return run_load(server.port, healthweights_entry("study"), at_once, people, think).answers


def slow_end(seconds: list[float]) -> float:
    return 1000 * statistics.quantiles(seconds, n=20)[-1]


def summarise(site: Site, alone: Rounds, crowd: Rounds) -> dict[str, str]:
    all_alone, all_crowd = list(chain(*alone)), list(chain(*crowd))
    by_round = ", ".join(f"{slow_end(times):.0f}" for times in crowd)
    acknowledged = WARM_UP * PAIRS + len(all_alone) + len(all_crowd)
    return {
        "95th percentile alone (ms)": f"{slow_end(all_alone):.1f}",
        f"Among {CROWD} (ms; by round)": f"{slow_end(all_crowd):.1f} ({by_round})",
        "Ratio": f"{slow_end(all_crowd) / slow_end(all_alone):.2f}",
        "Stored / acknowledged answers": f"{site.count('fieldwork_answer'):,} / {acknowledged:,}",
    }


def main(sites: list[Site]) -> None:
    for site in sites:
        site.add_owner()
        site.launch_study("study", design={"pairs": PAIRS, "show_profiles": True})
    with Server(sites[0].env) as first, Server(sites[1].env) as second, ThreadPoolExecutor(2) as pool:
        servers, alone, crowd = (first, second), [], []
        for server in servers:
            answer_times(server, 10, WARM_UP, think=0)
        for _ in range(ROUNDS):  # in turns, so that a change in the machine's speed hits both
            # One respondent leaves the machine idle, so the two servers can have theirs at the same time.
            alone.append(list(pool.map(lambda server: answer_times(server, 1, 2), servers)))
            crowd.append([answer_times(server, CROWD, CROWD) for server in servers])
    print_by_database(
        [
            summarise(site, [times[at] for times in alone], [times[at] for times in crowd])
            for at, site in enumerate(sites)
        ]
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, Postgres() as postgres:
        main([Site(Path(scratch, "sqlite")), Site(Path(scratch, "postgres"), postgres.new_database())])

"""`healthweights analyse` beside the published method in R, as whole processes.

Usage: python -m benchmarks.analysis_speed FOLDER R_SCRIPT, where the folder holds comparisons.csv and
anchors.csv, and the script takes COMPARISONS ANCHORS OUT.
"""

import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.harness.measuring import measure
from benchmarks.harness.services import COMMAND

ROUNDS, REPEATS = 3, 5


def multiplied(comparisons: Path, times: int, folder: Path) -> Path:
    header, *rows = comparisons.read_text().splitlines(keepends=True)
    with (folder / f"{times}.csv").open("w") as file:
        file.write(header)
        file.writelines(f"{copy}-{row}" for copy in range(times) for row in rows)
    return Path(file.name)


def main(data: Path, script: Path, folder: Path) -> None:
    comparisons, anchors = data / "comparisons.csv", data / "anchors.csv"

    def ours(file: Path, *options: str) -> list[object]:
        return [*COMMAND, "analyse", file, "--anchors", anchors, *options]

    commands = {
        "`--intervals published`": ours(comparisons, "--intervals", "published"),
        "Default intervals": ours(comparisons),
        "`--method monotone`": ours(comparisons, "--method", "monotone"),
        "Ten times the respondents": ours(multiplied(comparisons, 10, folder), "--intervals", "published"),
    }
    runs: dict[str, list[tuple[float, float]]] = {name: [] for name in ("R", *commands)}
    for _ in range(ROUNDS):  # in turns, so that a change in the machine's speed hits both
        runs["R"].append(measure(["Rscript", script, comparisons, anchors, folder / "r.csv"]))
        for name in list(commands) * REPEATS:
            runs[name].append(measure(commands[name]))
    runs["69 times the respondents (near the limit)"] = [measure(ours(multiplied(comparisons, 69, folder)))]
    runs["71 times (refused)"] = [measure(ours(multiplied(comparisons, 71, folder)), status=2)]
    seconds = {name: statistics.median(time for time, _ in measured) for name, measured in runs.items()}
    print(
        "| Run | Median seconds (range) | Times faster than R | Against `published` | Peak MB "
        "|\n|---|---|---|---|---|"
    )
    for name, time in seconds.items():
        ratios = f"{seconds['R'] / time:.0f} | {time / seconds['`--intervals published`']:.2f}"
        times, memories = zip(*runs[name], strict=True)
        spread = f" ({min(times):.2f}–{max(times):.2f})" if len(times) > 1 else ""
        print(f"| {name} | {time:.2f}{spread} | {ratios} | {max(memories):,.0f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(sys.argv[2]), Path(scratch))

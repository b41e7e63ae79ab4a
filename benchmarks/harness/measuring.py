import os
import subprocess
import time
from collections.abc import Mapping, Sequence


def measure(
    command: Sequence[object], env: Mapping[str, str] | None = None, status: int = 0
) -> tuple[float, float]:
    """A whole process's seconds, and its peak memory in MB."""
    started = time.perf_counter()
    process = subprocess.Popen(
        list(map(str, command)), env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, result, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(result)
    if process.returncode != status:
        raise RuntimeError(f"{command} ended with {process.returncode}")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def print_by_database(columns: Sequence[Mapping[str, str]]) -> None:
    print("| | SQLite | PostgreSQL |\n|---|---|---|")
    for name in columns[0]:
        print(f"| {name} | {' | '.join(column[name] for column in columns)} |")

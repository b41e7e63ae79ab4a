"""How often the search for identical answers accuses real people, and how often it finds copies.

The argument is the folder of the real answers. Without it, only the simulated studies are run.
"""

import itertools
import sys
from collections import Counter
from pathlib import Path

import numpy as np

from analysis.design.simulation import SLOPE, choose
from analysis.formats.source import Source
from analysis.quality.copies import MIN_PAIRS, AnswerKey, answer_key, copied_keys
from analysis.tables.comparisons import read_comparisons
from benchmarks.checks import header, row

RUNS = 200
STATES = 15
PAIRS = 15
COPIES = 60
ALL_PAIRS = np.array(list(itertools.combinations(range(STATES), 2)))
# Each with whether all get the same pairs, and how many times further apart than usual the states are.
DESIGNS = {
    "Random pairs": (False, 1),
    "The same pairs": (True, 1),
    "The same pairs, 5 times as easy": (True, 5),
    "The same pairs, 20 times as easy": (True, 20),
}


def simulated_keys(people: int, is_fixed: bool, ease: float, seed: int) -> list[AnswerKey]:
    """Nobody is careless, which would only make equal answers rarer."""
    rng = np.random.default_rng(seed)
    beta = ease * SLOPE * rng.standard_normal(STATES)
    questionnaires = [
        rng.permuted(rng.choice(ALL_PAIRS, PAIRS, replace=False), axis=1) for _ in range(people)
    ]
    if is_fixed:
        questionnaires = [questionnaires[0]] * people
    first, second = np.concatenate(questionnaires).T
    respondent = np.repeat(np.arange(people), PAIRS)
    chose_first = choose(beta, respondent, first, second, 0, rng)
    choices = np.column_stack([first, second, chose_first]).reshape(people, PAIRS, 3)
    return [answer_key(theirs, sides_known=True) for theirs in choices.tolist()]


def simulated() -> None:
    header("Design", "False alarms: 90 people", "1,000 people", "Found among 90: 1 copy", f"{COPIES} copies")
    for name, (is_fixed, ease) in DESIGNS.items():
        outcomes = []
        for seed in range(RUNS):
            few = simulated_keys(90, is_fixed, ease, seed)
            many = simulated_keys(1000, is_fixed, ease, seed)
            alarms = [bool(copied_keys(keys, STATES)) for keys in (few, many)]
            found = [few[0] in copied_keys(few + few[:1] * copies, STATES) for copies in (1, COPIES)]
            outcomes.append(alarms + found)
        row(name, *(f"{share:.1%}" for share in np.mean(outcomes, axis=0)))


def real(folder: Path) -> None:
    totals: Counter[str] = Counter()
    for path in sorted(folder.glob("*.csv")):
        if "anchors" in path.name:
            continue
        data = read_comparisons(Source(path.name, path.read_bytes()))
        choices = np.column_stack([data.first, data.second, data.chose_first])
        keys = [answer_key(theirs.tolist(), False) for theirs in np.split(choices, data.starts()[1:-1])]
        checked = [key for key in keys if len(key.answers) >= MIN_PAIRS]
        copied = copied_keys(checked, len(data.states))
        totals["Data sets"] += 1
        totals["People checked"] += len(checked)
        totals["With a twin"] += sum(count for count in Counter(checked).values() if count > 1)
        totals["Given the sign"] += sum(key in copied for key in checked)
    header(*totals)
    row(*totals.values())


if __name__ == "__main__":
    simulated()
    if len(sys.argv) > 1:
        real(Path(sys.argv[1]))

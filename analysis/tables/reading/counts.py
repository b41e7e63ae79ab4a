"""Whether a column says how many answers a row stands for.

The same headers also stand over a trial's number, a score, and how often someone exercises.
"""

import numpy as np

from analysis.formats.numbers import is_whole_number, parse_count
from analysis.formats.table import Table
from analysis.tables.reading.pairs import combined_codes, lists_once, outcome_columns, state_numbers
from analysis.tables.reading.respondents import is_the_same_for_each
from analysis.tables.reading.roles import Reading, under_headers

_HEADERS = ("count", "counts", "freq", "frequency", "wins", "n wins", "win count", "times chosen")
# These need a table that is plainly summed.
_VAGUE_HEADERS = ("n", "votes", "total", "times", "n answers", "n respondents", "number of answers",
                  "number of respondents", "anzahl", "häufigkeit",
                  "aantal", "effectif", "frecuencia", "人数")  # fmt: skip
COUNT_HEADERS = (*_HEADERS, *_VAGUE_HEADERS, "num", "number", "losses")
_TIE_HEADERS = ("ties", "tie", "n ties", "draws", "draw")
_TOO_MANY_FOR_CHANCE = 12


def find_count(reading: Reading, people: np.ndarray | None) -> None:
    """`people` numbers each row's respondent, known or likely."""
    table = reading.table
    if "first_wins" in table:
        ties = reading.find(_TIE_HEADERS)
        if ties:
            reading.adopt(ties, "tie")
        return
    if reading.having("count"):
        return
    outcomes = outcome_columns(table)
    headers: tuple[str, ...] = _HEADERS
    if "respondent" not in table and lists_once(table, outcomes):
        headers += _VAGUE_HEADERS
    for name in under_headers(reading.free, headers):
        if any(map(is_whole_number, table.columns[name].texts)) and not _is_something_else(
            table, name, people
        ):
            if table.columns[name].texts == ["1"] or _is_summed(reading, name):
                reading.adopt(name, "count")
            else:
                why = "could count answers, but the rows look like single answers"
                reading.doubt(name, why, "count")
            return


def _is_something_else(table: Table, name: str, people: np.ndarray | None) -> bool:
    codes = table.columns[name].codes
    if people is not None and is_the_same_for_each(people, codes):
        is_all_alike = len(table.columns[name].texts) == 1
        return "respondent" in table or not is_all_alike
    if not all(map(is_whole_number, table.columns[name].texts)):
        return False
    numbers = table.convert(name, parse_count, float)
    restates = "choice" in table and is_the_same_for_each(table.columns["choice"].codes, codes)
    if restates and set(np.unique(numbers)) == {0, 1} and len(table) >= _TOO_MANY_FOR_CHANCE:
        return True
    whole_table = np.zeros(len(table), int)
    return _numbers_the_rows(numbers, whole_table) or (
        people is not None and _numbers_the_rows(numbers, people)
    )


def _numbers_the_rows(numbers: np.ndarray, people: np.ndarray) -> bool:
    """Whether it mostly goes up by one within a person: some rows may have been deleted."""
    orders = [np.argsort(people, kind="stable")]
    if len(numbers) >= _TOO_MANY_FOR_CHANCE:
        orders.append(np.lexsort((numbers, people)))  # the file may have been sorted
    for order in orders:
        steps = np.diff(numbers[order])[np.diff(people[order]) == 0]
        is_sorted_here = order is not orders[0]
        if len(steps) >= 3 and (steps == 1).mean() > 0.8 and not (is_sorted_here and (steps == 0).any()):
            return True
    return False


def _is_summed(reading: Reading, name: str) -> bool:
    """Whether each outcome has one row: in the whole table, or for each respondent or stratum."""
    table = reading.table
    outcomes = outcome_columns(table)
    if "task" in table:
        return "respondent" not in table
    if "respondent" in table:
        groups = ["respondent"]
    elif combined_codes(table, outcomes).max() + 1 >= len(table) / 2:  # as when two tables were joined
        return True
    else:
        others = [other for other in (*reading.free, *reading.plain) if other != name]
        groups = [other for other in others if len(table.columns[other].texts) <= len(table) / 2]
    if not lists_once(table, [*groups, *outcomes]):
        return False
    # Single answers to different pairs are listed once too, but no pair then has both outcomes.
    first, second = state_numbers(table)
    pairs = np.minimum(first, second) * (first.max() + second.max() + 1) + np.maximum(first, second)
    return len(np.unique(pairs * len(table) + combined_codes(table, groups))) < len(table)

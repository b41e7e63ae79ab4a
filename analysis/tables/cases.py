"""Tables of cases per state, from which a burden is calculated."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from analysis.errors import InputError, listing, quote
from analysis.formats.numbers import is_missing, read_measure
from analysis.formats.table import Table
from analysis.limits import MAX_CASE_ROWS, MAX_NAME_CHARACTERS, MAX_STRATA
from analysis.names import StateNames, header_key, name_key, tidy
from analysis.tables.about_states import respell_states
from analysis.tables.reading.layout import STATE_HEADERS, Layout

MOST_CASES = 1e12
LONGEST_DURATION = 125
NO_LEVEL = "(empty)"


def _limit_headers(side: str) -> tuple[str, ...]:
    return f"cases {side}", f"{side} cases", f"{side} limit", f"{side} bound"


CASES = Layout(
    {
        "state": STATE_HEADERS,
        "cases": ("number of cases", "prevalent cases", "incident cases"),
        "lower": _limit_headers("lower"),
        "upper": _limit_headers("upper"),
        "duration": ("duration years", "duration in years"),
    },
    required=("state", "cases"),
    max_rows=MAX_CASE_ROWS,
)
_USUALLY_NUMBERED = ("year", "age", "age group")
_SUMS = ("all", "all ages", "both", "both sexes", "overall", "total")
_DOT_BEFORE_THREE = re.compile(r"[1-9]\d{0,2}\.\d{3}")


@dataclass(frozen=True, order=True)
class CaseRow:
    state: str
    levels: tuple[str, ...]  # one for each stratum
    cases: float
    lower: float | None = None
    upper: float | None = None
    duration: float = 1


@dataclass
class Cases:
    strata: list[str]
    rows: list[CaseRow]
    warnings: list[str] = field(default_factory=list)


def parse_cases(table: Table, known_states: Sequence[str]) -> Cases:
    respell_states(table, known_states)
    states = table.convert("state", StateNames(known_states).require)
    _drop_thousands_marks(table)
    counts = _counts(table, "cases")
    table.refuse(np.isnan(counts), "cases", "the number of cases is missing. Type 0 if there are none")
    lowers = _counts(table, "lower")
    uppers = _counts(table, "upper")
    table.refuse(
        np.isnan(lowers) != np.isnan(uppers), None, "give both the lower and the upper limit, or neither"
    )
    durations = _durations(table)
    strata = _strata(table)
    levels = [_levels(table, stratum) for stratum in strata]

    rows = []
    for index, count in enumerate(counts.tolist()):
        lower = None
        upper = None
        if not np.isnan(lowers[index]):
            lower = float(lowers[index])
            upper = float(uppers[index])
            if not lower <= count <= upper:
                cause = f"{count:.12g} lies outside its limits, {lower:.12g} to {upper:.12g}"
                raise table.error(index, "cases", cause)
        own_levels = tuple(column[index] for column in levels)
        rows.append(CaseRow(states[index], own_levels, count, lower, upper, float(durations[index])))
    _refuse_repeats(table, rows)
    for at, stratum in enumerate(strata):
        _refuse_sums(table, rows, at, stratum)
    return Cases(strata, rows, table.notes)


def _drop_thousands_marks(table: Table) -> None:
    """Cases are often written 12,500. The three columns together show what a mark means."""
    columns = [table.columns[name] for name in ("cases", "lower", "upper") if name in table]
    texts = [text for column in columns for text in column.texts]
    for mark, other in (",.", ".,"):
        marked = [text for text in texts if mark in text]
        grouped = rf"[1-9]\d{{0,2}}([{mark}]\d{{3}})+([{other}]\d+)?"
        if not marked or not all(re.fullmatch(grouped, text) for text in marked):
            continue
        is_certain = any(text.count(mark) > 1 or other in text for text in marked)
        if not is_certain:
            if mark == "." or any("." in text for text in texts):
                continue  # each column is read on its own evidence, and a doubt is reported
            table.notes.append(
                f"{table.name}: {quote(marked[0])} was read as {marked[0].replace(',', '')}. "
                "If the commas mark decimals, use a decimal point."
            )
        for column in columns:
            column.texts = [text.replace(mark, "") for text in column.texts]
        return


def _counts(table: Table, column: str) -> np.ndarray:
    if column not in table:
        return np.full(len(table), np.nan)
    values = read_measure(table, column)
    table.refuse(values < 0, column, "a number of cases cannot be negative")
    table.refuse(values > MOST_CASES, column, "this is too large for a number of cases")
    _note_dots(table, column, values)
    return values


def _note_dots(table: Table, column: str, values: np.ndarray) -> None:
    """Where every dot stands before three digits, nothing shows that it is a decimal point."""
    cells = table.columns[column].cells()
    is_doubtful = np.array([bool(_DOT_BEFORE_THREE.fullmatch(cell)) for cell in cells]) & (values < 1000)
    has_dot = np.array(["." in cell for cell in cells])
    if is_doubtful.any() and (is_doubtful == has_dot).all():
        first = int(is_doubtful.argmax())
        table.notes.append(
            f"{table.place(first, column)}: {quote(cells[first])} was read as about {values[first]:.0f}. "
            "If the dots in this column mark thousands, remove them."
        )


def _durations(table: Table) -> np.ndarray:
    if "duration" not in table:
        return np.ones(len(table))
    years = read_measure(table, "duration")
    table.refuse(
        (years <= 0) | (years > LONGEST_DURATION),
        "duration",
        f"a duration is in years, above 0 and at most {LONGEST_DURATION}. A week is 0.019",
    )
    table.note_rows(np.isnan(years), "with no duration counted as 1 year")
    return np.nan_to_num(years, nan=1)


def _strata(table: Table) -> list[str]:
    strata = []
    for name, column in table.columns.items():
        filled = [text for text in column.texts if not is_missing(text)]
        if name in CASES.columns or not any(column.texts):
            continue
        if len(name) > MAX_NAME_CHARACTERS:
            raise InputError(f"{table.name}: the header {quote(name)} is too long for a stratum.")
        strata.append(name)
        is_numeric = filled and all(re.fullmatch(r"[+-]?[\d.,'’\s]+(e[+-]?\d+)?%?", text) for text in filled)
        if is_numeric and header_key(name) not in _USUALLY_NUMBERED:
            table.notes.append(
                f"{table.name}: {quote(column.header)} holds numbers, but is used as a stratum and enters no "
                "calculation. If it holds limits or years of illness, head it lower, upper or duration."
            )
    if len(strata) > MAX_STRATA:
        raise InputError(
            f"{table.name} has more than the limit of {MAX_STRATA} strata: {listing(strata)}. "
            "Every further column is a stratum, so remove those that are none."
        )
    return strata


def _levels(table: Table, stratum: str) -> np.ndarray:
    spellings: dict[str, str] = {}

    def level(text: str) -> str:
        if len(text) > MAX_NAME_CHARACTERS:
            raise ValueError(f"a stratum's level can have at most {MAX_NAME_CHARACTERS} characters")
        text = re.sub(r"^(\d+)\.0$", r"\1", text)  # some programs write the year 2020 as 2020.0
        return spellings.setdefault(name_key(text), tidy(text) or NO_LEVEL)

    return table.convert(stratum, level)


def _refuse_repeats(table: Table, rows: list[CaseRow]) -> None:
    seen: dict[tuple[str, ...], int] = {}
    for index, row in enumerate(rows):
        first = seen.setdefault((row.state, *row.levels), index)
        if first != index:
            cause = (
                f"{listing([row.state, *row.levels])} is already in row {table.row_numbers[first]}. "
                "Add the two up, or tell them apart in a further column"
            )
            raise table.error(index, "state", cause)


def _refuse_sums(table: Table, rows: list[CaseRow], at: int, stratum: str) -> None:
    """Registers list “Both” beside “Female” and “Male”, which would count everyone twice."""
    split_states = {row.state for row in rows if name_key(row.levels[at]) not in _SUMS}
    for index, row in enumerate(rows):
        if name_key(row.levels[at]) in _SUMS and row.state in split_states:
            cause = (
                f"{quote(row.levels[at])} looks like a sum of this state's other rows, whose cases would "
                "count twice. Remove it; totals are calculated"
            )
            raise table.error(index, stratum, cause)

"""Whether a column lists a total beside its parts, which would count everyone twice."""

import numpy as np

from analysis.errors import quote
from analysis.formats.numbers import is_missing, is_whole_number
from analysis.names import header_key
from analysis.tables.ages import AGE_HEADERS, age_range, is_part_of
from analysis.tables.reading.roles import STRATUM, TOTAL, Reading

_WORDS = {"all", "all ages", "both", "both sexes", "overall", "total"}
_ROUNDING = 0.002
_NOT_LISTED = 0.05  # a total may include people of unknown age or sex


def is_called_total(text: str) -> bool:
    return header_key(text) in _WORDS


def total_rows(
    reading: Reading, name: str, amounts: np.ndarray, wholes: np.ndarray, trusts_words: bool = False
) -> np.ndarray:
    """The rows to leave out. Each number in `wholes` has its own total; rows with -1 are out already."""
    table = reading.table
    column = table.columns[name]
    is_asked_for = header_key(column.header) in map(header_key, reading.source.totalled)
    is_total = np.zeros(len(table), bool)
    for code, text in enumerate(column.texts):
        if is_whole_number(text):  # a year or an age
            continue
        own = (column.codes == code) & (wholes >= 0)
        parts = _parts(reading, name, text) & ~own & ~is_total & (wholes >= 0)
        own &= np.isin(wholes, wholes[parts])
        if not own.any():
            continue
        is_suspect = is_called_total(text) or is_missing(text)
        adds_up = _adds_up(
            column.codes, amounts, wholes, own, parts, _NOT_LISTED if is_suspect else _ROUNDING
        )
        holds_ages = header_key(column.header) in AGE_HEADERS and age_range(text) is not None
        if not (adds_up or holds_ages or is_called_total(text) or (is_suspect and is_asked_for)):
            continue
        level = "the rows without a value" if not text else quote(text)
        finding = f"has {level} (row {table.row_numbers[own.argmax()]}), which looks like a sum of other rows"
        if name in reading.plain:
            table.notes.append(f"{table.name}: {quote(column.header)} {finding}. All were added up.")
        elif is_asked_for or (trusts_words and adds_up and (is_called_total(text) or holds_ages)):
            table.explain(f"{level} in {quote(column.header)} was left out, as a total of other rows.")
            is_total |= own
        else:
            reading.doubt(name, f"{finding} and would count twice", TOTAL, STRATUM, can_ignore=False)
            return own
    return is_total


def _parts(reading: Reading, name: str, text: str) -> np.ndarray:
    """The rows of which this level could be the total. An age group's are the groups within it."""
    column = reading.table.columns[name]
    if header_key(column.header) not in AGE_HEADERS or age_range(text) is None:
        return np.ones(len(column.codes), bool)
    return reading.table.convert(name, lambda other: is_part_of(other, text), bool)


def _adds_up(
    levels: np.ndarray,
    amounts: np.ndarray,
    wholes: np.ndarray,
    own: np.ndarray,
    parts: np.ndarray,
    tolerance: float,
) -> bool:
    """In most of the wholes that have two parts or more."""
    size = wholes.max() + 1
    parts = parts & (amounts > 0)
    totals = np.bincount(wholes[own], amounts[own], size)
    sums = np.bincount(wholes[parts], amounts[parts], size)
    kinds = np.bincount(
        np.unique(levels[parts].astype(np.int64) * size + wholes[parts]) % size, minlength=size
    )
    can_tell = (kinds > 1) & (totals > 0)
    slack = np.maximum(tolerance * totals, totals > 100)
    return bool((abs(totals - sums) <= slack)[can_tell].sum() > can_tell.sum() / 2)

"""The columns in which our exports say who showed which sign of being false."""

import math

import numpy as np

from analysis.formats.numbers import is_missing, parse_flag
from analysis.formats.table import Table
from analysis.signs import SIGN_LABELS, column_of


def take_signs(table: Table, respondent: np.ndarray) -> dict[str, np.ndarray]:
    """By sign, each row's 1, 0, or NaN if it was not checked. The columns leave the table."""
    names = {}
    for sign in SIGN_LABELS:
        # Where a study's question has the name, ours has gained underscores.
        spellings = [name for name in table.columns if name.rstrip("_") == column_of(sign)]
        if not spellings:
            return {}  # one or two of these names are the study's own
        names[sign] = max(spellings, key=len)
    signs = {}
    for sign, name in names.items():
        values = table.convert(name, _sign, float)
        theirs = np.empty(respondent.max() + 1)
        theirs[respondent[::-1]] = values[::-1]  # the first row of each
        is_same = np.isclose(values, theirs[respondent], equal_nan=True)
        table.refuse(~is_same, name, "this must be the same in all of a respondent's rows")
        signs[sign] = values
        del table.columns[name]
    return signs


def _sign(text: str) -> float:
    if is_missing(text):
        return math.nan
    return float(parse_flag(text))

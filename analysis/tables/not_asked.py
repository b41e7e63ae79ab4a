"""The column in which our exports name the questions that were not for a respondent."""

import numpy as np

from analysis.formats.table import Table
from analysis.signs import IDENTICAL, column_of

COLUMN = "not_asked"
SEPARATOR = "; "


def take_not_asked(table: Table) -> dict[str, np.ndarray]:
    """By attribute, the rows of those who were not asked it. The column leaves the table."""
    names = list(table.columns)
    stems = [name.rstrip("_") for name in names]
    # A question or an imported column may have this name too, but ours follows the last sign.
    for at in range(len(names) - 1, 0, -1):
        if stems[at - 1 : at + 1] == [column_of(IDENTICAL), COLUMN]:
            column = table.columns.pop(names[at])
            listed = [text.split(SEPARATOR) for text in column.texts]
            attributes = {attribute for own in listed for attribute in own if attribute}
            return {name: np.array([name in own for own in listed])[column.codes] for name in attributes}
    return {}

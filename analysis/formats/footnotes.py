"""Where a table's data end, and the footnotes and totals under it begin."""

import re
from collections.abc import Callable

from analysis.formats.source import Row

_NOTE_MARK = re.compile(r"[*†‡#¹²³`]|(notes?|sources?|abbreviations?|footnotes?|exported|generated)\b", re.I)
_NOTE_LABEL = re.compile(r"\s*(notes?|sources?|abbreviations?|footnotes?):", re.I)
_TOTALS = ("total", "totals", "grand total")


def count_before_footnotes(rows: list[Row], width: int, is_value: Callable[[str], bool] | None) -> int:
    """Footnotes are the last rows, hold only prose, and follow a gap or start with a mark such as “Note”."""
    data_rows = len(rows)
    for at in reversed(range(1, len(rows))):
        number, cells = rows[at]
        previous_number, _ = rows[at - 1]
        follows_gap = number > previous_number + 1
        filled = [cell.strip() for cell in cells if cell.strip()]
        if is_value and any(map(is_value, filled)):
            break
        opening = filled[0]
        is_lone_sentence = follows_gap and width > 1 and " " in opening
        if opening.casefold() in _TOTALS or _is_cut_sentence(filled, len(cells), width, follows_gap):
            data_rows = at
        elif len(filled) > 1:
            break
        elif _NOTE_MARK.match(opening) or is_lone_sentence:
            data_rows = at
    return data_rows


def _is_cut_sentence(filled: list[str], cell_count: int, width: int, follows_gap: bool) -> bool:
    """An unquoted sentence is cut into cells at its commas."""
    opening = filled[0]
    starts_like_a_note = _NOTE_MARK.match(opening) and " " in opening
    if starts_like_a_note and (cell_count != width or _NOTE_LABEL.match(opening)):
        return True
    return follows_gap and cell_count > width and filled[-1].endswith(".")

"""A sheet's XML without the cells that hold nothing. openpyxl would build an object for each of them."""

import re
from collections.abc import Iterator
from typing import IO

from analysis.errors import InputError
from analysis.limits import MAX_COLUMNS, MB

EXCEL_COLUMNS = 16_384
_LONGEST_ROW_TAG = 1000
_CELL = rb"<(?:\w+:)?c(?=[\s/>])"
_ROW = rb"<(?:\w+:)?row(?=[\s/>])"
_NO_VALUE = rb"(?:\s|</?(?:\w+:)?(?:v|is|t)\s*/?>(?!\s))*+"
_EMPTY = rb"(?:" + _CELL + rb"[^>]*+>(?:(?<=/>)|" + _NO_VALUE + rb"</(?:\w+:)?c>)\s*+)"
_HAS_ADDRESS = rb"[^>]*\sr="
# A cell without an address takes its place from those before it, so they must stay.
_EMPTY_RUN = re.compile(_EMPTY + rb"++(?=(?P<needless></(?:\w+:)?row>|" + _CELL + _HAS_ADDRESS + rb")|)")
_FULL_WIDTH = re.compile(_EMPTY + b"{%d}+" % EXCEL_COLUMNS)
_EMPTY_ROW = rb"[^>]*+>(?:(?<=/>)|\s*+</(?:\w+:)?row>)\s*+"
_NUMBERED_EMPTY_ROWS = re.compile(rb"(?:" + _ROW + rb"(?=" + _HAS_ADDRESS + rb")" + _EMPTY_ROW + rb")++")
_EMPTY_ROWS = re.compile(rb"((?:" + _ROW + _EMPTY_ROW + rb"){1,100}+)(?:" + _ROW + _EMPTY_ROW + rb")*+")
_LAST_ROW = re.compile(rb"(?s:.*)(?=" + _ROW + rb")")
_PAST_THE_LAST_COLUMN = re.compile(_CELL + _HAS_ADDRESS + rb".[A-Z]{4}")


def without_empty_cells(name: str, sheet: IO[bytes]) -> Iterator[bytes]:
    """In parts, none of which ends within a tag."""
    rest = b""
    while block := sheet.read(MB):
        text = _EMPTY_RUN.sub(_shortened, rest + block)
        text = _EMPTY_ROWS.sub(rb"\1", _NUMBERED_EMPTY_ROWS.sub(b"", text))
        whole_rows = _LAST_ROW.match(text)
        cut = whole_rows.end() if whole_rows else 0
        cells = len(re.findall(_CELL, text[cut:]))
        if not cells and len(text) - cut > _LONGEST_ROW_TAG:  # what follows the rows
            cut = max(cut, text.rfind(b"<"))
        if cells > 2 * EXCEL_COLUMNS or _PAST_THE_LAST_COLUMN.search(text, 0, cut):
            raise too_wide(name)
        yield text[:cut]
        rest = text[cut:]
    if _PAST_THE_LAST_COLUMN.search(rest):
        raise too_wide(name)
    yield rest


def too_wide(name: str) -> InputError:
    return InputError(f"{name} has more than the limit of {MAX_COLUMNS:,} columns.")


def _shortened(run: re.Match[bytes]) -> bytes:
    if run["needless"]:
        return b""
    return (_FULL_WIDTH.match(run[0]) or run)[0]

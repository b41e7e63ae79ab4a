"""Rows of CSV and TSV files."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, count
from typing import IO

from analysis.errors import InputError
from analysis.formats.source import Row
from analysis.limits import MAX_LINE_CHARACTERS, MB

_DELIMITERS = (",", ";", "\t", "|")
_QUOTED_WORDS = re.compile(r'\ufeff?"[^"]*"( "[^"]*")+\s*')


def likely_delimiters(stream: IO[bytes], encoding: str) -> tuple[str, ...]:
    """A space parts cells only under a header as R's write.table leaves it."""
    stream.seek(0)
    first_line = stream.read(MB).decode(encoding, errors="replace").partition("\n")[0]
    if _QUOTED_WORDS.fullmatch(first_line):
        return (" ",)
    return _DELIMITERS


def check_line_count(name: str, stream: IO[bytes], max_rows: int) -> None:
    """Counting line ends takes a moment; parsing a file that is then refused would take minutes."""
    stream.seek(0)
    lines = 0
    while block := stream.read(MB):
        lines += block.count(b"\n")
        if lines > max_rows + 1000:  # leaves room for titles, blank lines and footnotes
            raise InputError(f"{name} has more than the limit of {max_rows:,} rows.")


def delimited_rows(name: str, stream: IO[bytes], encoding: str, delimiter: str) -> Iterator[Row]:
    lines = chain.from_iterable(_line_blocks(name, stream, encoding, delimiter))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    numbers = count(1)
    try:
        yield from zip(numbers, reader, strict=False)
    except csv.Error as error:
        bad_row = next(numbers) - 1  # zip had drawn its number before the reader failed
        cause = "a quotation mark is not closed where its cell ends"
        if "field limit" in str(error):
            cause = f"a cell is too long, or {cause}"
        raise InputError(
            f"{name}, row {bad_row}: {cause}. Correct the cell, or save the table as .xlsx."
        ) from error


def _line_blocks(name: str, stream: IO[bytes], encoding: str, delimiter: str) -> Iterator[list[str]]:
    # Only a whole padded cell matches: a doubled quote inside a cell must keep the space after it.
    padded_cell = re.compile(rf'((?:^|[{delimiter}]) *"[^"]*") +(?=[{delimiter}\r\n]|$)')
    decoder = codecs.getincrementaldecoder(encoding)()
    stream.seek(0)
    pending = ""
    at_start = True
    quotes = 0
    at_end = False
    while not at_end:
        block = stream.read(64 * 1024)
        at_end = not block
        text = pending + decoder.decode(block, final=at_end)
        if at_start:
            text = text.lstrip("\ufeff")
            at_start = False
        if at_end:
            text = text.rstrip("\x1a")  # DOS's end-of-file mark
        if "\0" in text:
            raise InputError(f"{name} is not a table: it holds binary data. Save it as CSV or .xlsx.")
        lines = io.StringIO(text, newline="").readlines()
        pending = ""
        if lines and not at_end:
            pending = lines.pop()  # it may go on in the next block
        if len(pending) > MAX_LINE_CHARACTERS:
            raise InputError(f"{name} has a row longer than {MAX_LINE_CHARACTERS:,} characters.")
        if '"' in text:
            for at, line in enumerate(lines):
                starts_a_row = quotes % 2 == 0
                if starts_a_row and delimiter != " " and '" ' in line and '""' not in line:
                    lines[at] = _unpadded(line, padded_cell)
                quotes += line.count('"')
        yield lines


def _unpadded(line: str, padded_cell: re.Pattern[str]) -> str:
    """Without the spaces after closing quotation marks, which the strict CSV reader refuses."""

    def strip(match: re.Match[str]) -> str:
        opens_a_cell = line.count('"', 0, match.start()) % 2 == 0
        if opens_a_cell:
            return match[1]
        return match[0]

    return padded_cell.sub(strip, line)

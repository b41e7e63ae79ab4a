from dataclasses import replace

import pytest

from analysis.errors import InputError
from analysis.tables.reading.reader import read_table
from analysis.tables.weights import WEIGHTS
from tests.support.files import source

HEADER = "state,weight\n"


@pytest.mark.parametrize(
    ("content", "cells"),
    [
        ('"state" "weight"\n"Pain, mild" 0.1\n', ["Pain, mild", "0.1"]),
        ('\ufeff"state",weight\nItch,0.1', ["Itch", "0.1"]),
        (f"{HEADER}Itch,0.1\x1a", ["Itch", "0.1"]),
        (f'{HEADER}"Itch"  ,0.1', ["Itch", "0.1"]),
    ],
    ids=["R", "byte-order mark", "DOS", "padded"],
)
def test_a_program_s_habits_change_no_cell(content, cells):
    table = read_table(source(content), WEIGHTS)
    assert [table.cell(0, "state"), table.cell(0, "weight")] == cells


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"{HEADER}It\0ch,0.1", "holds binary data"),
        (f'{HEADER}"{"x" * 200_000}",0.1', "row 2: a cell is too long"),
        (f'{HEADER}"Itch,0.1', "row 2: a quotation mark is not closed"),
        (HEADER + "Itch,0.1\n" * 1100, r"limit of 10 rows\."),
    ],
    ids=["binary", "long", "open", "many"],
)
def test_a_file_that_cannot_be_cut_into_cells_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read_table(source(content), replace(WEIGHTS, max_rows=10))

import pytest

from analysis.formats.body import collect_body
from analysis.tables.addresses import read_addresses
from tests.support.files import source

HEADERS = ["state", "weight", "remark"]
FIRST = (2, ["Itch", "0.1", ""])


def collected(*rows, headers=HEADERS):
    return collect_body("file", headers, headers, iter([FIRST, *rows]), 100)


@pytest.mark.parametrize(
    ("number", "cells", "is_footnote"),
    [
        (3, ["*Rounded", "", ""], True),
        (4, ["All values are rounded", "", ""], True),
        (3, ["All values are rounded", "", ""], False),
        (4, ["Blindness", "", ""], False),
        (3, ["Sources were many", " and old"], True),
        (3, ["Source: a survey", " 2015", " adults"], True),
        (3, ["Source of pain", "0.2", "new"], False),
        (3, ["Notes", "0.2"], False),
    ],
)
def test_a_last_row_is_a_footnote_only_if_it_looks_like_one(number, cells, is_footnote):
    assert len(collected((number, cells))) == 2 - is_footnote


def test_a_header_that_comes_again_is_passed_over_and_told():
    table = collected((3, list(HEADERS)), (4, ["Ache", "0.2", ""]))
    assert table.columns["state"].texts == ["Itch", "Ache"]
    assert table.notes == ["file: 1 row repeating the header passed over (row 3)."]


def test_a_column_without_a_header_is_called_by_its_number():
    assert list(collected(headers=["state", "", "remark"]).columns) == ["state", "column 2", "remark"]


def test_an_address_that_starts_like_a_note_is_kept():
    assert "notes@example.org" in str(read_addresses(source("email\na@example.org\nnotes@example.org")))

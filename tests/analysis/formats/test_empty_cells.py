import io

import pytest

from analysis.errors import InputError
from analysis.formats import empty_cells
from benchmarks.harness.workbooks import cells, row, workbook_of
from tests.support.files import weight_set

HEADER = row(cells("state", "note", "weight"))
ITCH = cells("Itch") + "<c/>" + cells("0.1")


@pytest.mark.parametrize("block", [7, 50, empty_cells.MB])
@pytest.mark.parametrize("empty", ["<c/>", '<c s="0"></c>', '<c r="XFD2" s="0"/>', '<c r="AAAAA2"><v/></c>'])
def test_empty_cells_go_but_those_that_hold_a_place_stay(monkeypatch, block, empty):
    monkeypatch.setattr(empty_cells, "MB", block)
    last = '<row r="1048576"><c r="A1048576"/></row>'
    content = workbook_of(HEADER, row(ITCH, empty * 20), row(cells("Ache", "", "0.2")), last)
    assert weight_set(content).weights == weight_set("state,weight\nItch,0.1\nAche,0.2").weights


@pytest.mark.parametrize("sheet", [row(cells("a"), "<c/>" * 600_000), row(cells("a")) + "<row/>" * 600_000])
def test_what_reaches_the_parser_is_small(sheet):
    assert sum(map(len, empty_cells.without_empty_cells("file", io.BytesIO(sheet.encode())))) < 5000


@pytest.mark.parametrize(
    "far_out",
    ["<c/>" * 300_000 + cells("x"), "<c><v>1</v></c>" * 200_000, '<c r="AAAA2"><v>1</v></c>'],
    ids=["after empty cells", "full", "by its address"],
)
def test_a_sheet_past_the_limit_is_not_called_damaged(far_out):
    with pytest.raises(InputError, match="limit of 5,000 columns"):
        weight_set(workbook_of(HEADER, row(ITCH, far_out)))

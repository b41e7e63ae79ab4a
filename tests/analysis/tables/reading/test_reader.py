import pandas as pd
import pytest

from analysis.errors import InputError
from analysis.tables.reading.reader import read_table
from analysis.tables.weights import WEIGHTS
from tests.support.files import source, workbook

LONG = "state,weight\nItch,0.1\n"


def notes(content):
    return " ".join(read_table(source(content), WEIGHTS).notes)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("state,weight\n", {}, "has a header but no rows"),
        ("state,weight,note,note\nItch,0.1,a,b", {}, "more than one column is headed “note”"),
        (LONG, {"ignored": ["colour"]}, "there is no column “colour”"),
        ("state,weight," + ",".join(map(str, range(5000))), {}, "limit of 5,000 columns"),
        (workbook([["state", "weight"], ["Itch", "=1/4"]]), {}, "formula has no stored result"),
        (workbook(*[[["state", "weight"], ["Itch", 0.1]]] * 2), {}, "on several sheets"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_table_that_cannot_be_read_is_refused(content, options, cause):
    with pytest.raises(InputError, match=cause):
        read_table(source(content, **options), WEIGHTS)


def test_a_formula_in_a_column_that_is_not_used_does_no_harm():
    content = workbook([["state", "weight", "check"], ["Itch", 0.1, "=1/4"]])
    assert read_table(source(content), WEIGHTS).cell(0, "weight") == "0.1"


def test_a_title_is_told_of_but_not_excel_s_hint():
    assert "above the header passed over (row 1)" in notes(f"Table 2\n{LONG}")
    assert notes(f"sep=,\n{LONG}") == ""


def test_an_inferred_encoding_is_told_with_a_name_to_check():
    assert "read as cp1252. Check that “Ménière” looks right" in notes(f"{LONG}Ménière,0.2".encode("cp1252"))


def test_a_mistyped_header_is_pointed_out_unless_the_right_one_is_there():
    assert "if “uper” is meant to be “upper”" in notes("state,weight,uper\nItch,0.1,0.2")
    assert notes("state,weight,uper,upper\nItch,0.1,0.2,0.2") == ""


def test_a_data_frame_s_index_is_no_column():
    frame = pd.DataFrame({"state": ["Itch"], "weight": [0.1]}, index=[7])
    assert list(read_table(source(frame), WEIGHTS).columns) == ["state", "weight"]

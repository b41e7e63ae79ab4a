import io

import openpyxl
import pyreadstat
import pytest

from analysis.errors import InputError
from analysis.formats.exporting import Variable, write_table, write_workbook


def test_only_the_csv_for_excel_has_a_byte_order_mark():
    for file_format, start in (("csv", b"n"), ("excel-csv", b"\xef\xbb\xbfn")):
        file = io.BytesIO()
        write_table(file, [Variable("n", "N", "number")], [[1]], file_format)
        assert file.getvalue().startswith(start)


def test_in_spss_flags_are_labelled_and_a_number_beside_words_is_text(tmp_path):
    variables = [Variable("ok", "Ok", "flag"), Variable("n", "N", "number"), Variable("age", "Age", "number")]
    with (tmp_path / "a.sav").open("wb") as file:
        write_table(file, variables, [[True, 1, 70], [False, 2, "refused"], [True, 3, None]], "sav")
    data, meta = pyreadstat.read_sav(tmp_path / "a.sav", output_format="dict")
    assert meta.variable_value_labels == {"ok": {0: "false", 1: "true"}}
    assert (list(data["n"]), list(data["age"])) == ([1, 2, 3], ["70", "refused", ""])


def test_prose_gets_wide_columns_that_wrap():
    file = io.BytesIO()
    write_workbook(file, ["key", "en"], [["title", "A long text"]], prose=True)
    sheet = openpyxl.load_workbook(file).active
    assert sheet["B2"].alignment.wrap_text
    assert sheet.column_dimensions["B"].width > sheet.column_dimensions["A"].width > 20


def test_more_rows_than_excel_holds_are_refused(monkeypatch):
    monkeypatch.setattr("analysis.formats.exporting._MAX_WORKBOOK_ROWS", 2)
    assert write_workbook(io.BytesIO(), ["n"], [[1], [2]]) == 2
    with pytest.raises(InputError, match="more rows than Excel can hold"):
        write_workbook(io.BytesIO(), ["n"], [[1], [2], [3]])

import pytest

from analysis.errors import InputError
from analysis.tables.reading.reader import read_table
from analysis.tables.weights import WEIGHTS
from tests.support.files import source


def refusal(faults):
    table = read_table(source("state,weight\n" + "".join(f"S,x{at}\n" for at in range(faults))), WEIGHTS)
    with pytest.raises(InputError, match="row 2, column “weight”") as caught:
        table.convert("weight", float)
    return str(caught.value)


def test_an_error_says_how_many_rows_share_the_fault():
    assert "affected" not in refusal(1)
    assert "In all, 2 rows are affected (rows 2, 3)" in refusal(2)
    assert "In all, 7 rows are affected (rows 2, 3, 4, 5, 6, 7, …)" in refusal(7)


def test_in_a_column_of_nothing_but_faults_the_count_stops(monkeypatch):
    monkeypatch.setattr("analysis.formats.table._FAULTY_TEXTS_COUNTED", 3)
    assert "At least 3 rows are affected" in refusal(7)

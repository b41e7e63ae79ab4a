import pytest

from analysis.errors import InputError
from analysis.formats.source import Source
from analysis.tables.reading.reader import read_table
from analysis.tables.weights import WEIGHTS


def test_a_column_that_the_user_passed_over_does_not_stand_in_for_the_one_asked_for():
    source = Source("a.csv", b"state,weight,dw\nGout,0.9,0.1", columns={"weight": "dw"})
    assert read_table(source, WEIGHTS).columns["weight"].texts == ["0.1"]
    with pytest.raises(InputError, match="mean"):
        read_table(Source("a.csv", b"state,weight\nGout,0.9", columns={"weight": "mean"}), WEIGHTS)

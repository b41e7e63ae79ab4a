import pytest

from analysis.errors import InputError
from analysis.tables.ratings import EQUIVALENCE, parse_equivalence
from analysis.tables.reading.reader import read_table
from tests.support.files import source


def table_with(row):
    return read_table(source(f"respondent,state,cases,choice\n1,A,2000,deaths\n{row}"), EQUIVALENCE)


@pytest.mark.parametrize(
    ("row", "cause"),
    [(",A,2000,cases", "respondent is missing"), ("2,A,1000,cases", "above the 1,000 deaths")],
)
def test_an_equivalence_answer_that_cannot_be_used_is_refused(row, cause):
    with pytest.raises(InputError, match=f"row 3.*{cause}"):
        parse_equivalence(table_with(row))


def test_a_question_without_an_answer_is_left_out_and_told():
    table = table_with("2,A,2000,")
    assert len(parse_equivalence(table)) == 1
    assert "with no answer left out (row 3)" in table.notes[0]

import pytest

from analysis.errors import InputError
from tests.support.files import read_answers


def with_odd_rows(count):
    rows = [f"{at},Itch,{'Itch' if at < count else 'Ache'},{'AB'[at % 2]}" for at in range(300)]
    return read_answers("\n".join(["respondent,first,second,choice", *rows]))


def test_a_few_odd_rows_in_a_long_file_are_left_out_but_many_refuse_it():
    assert len(with_odd_rows(2).first) == 298
    with pytest.raises(InputError, match="correct or delete these"):
        with_odd_rows(60)

"""A square table of wins."""

from contextlib import nullcontext

import numpy as np
import pytest

from analysis.errors import InputError
from tests.support.files import read_answers


@pytest.mark.parametrize("diagonal", [0, 9])
def test_a_state_cannot_win_against_itself(diagonal):
    data = read_answers(f",Ache,Burn,Cough\nAche,0,3,1\nBurn,2,{diagonal},4\nCough,5,1,0\n")
    assert len(data.first) == 3 + 1 + 2 + 4 + 5 + 1
    assert ("on the diagonal was left out" in " ".join(data.notes)) == bool(diagonal)


def test_a_state_has_one_row():
    with pytest.raises(InputError, match=r"row 5.*already has a row"):
        read_answers(",Ache,Burn,Cough\nAche,0,3,1\nBurn,2,0,4\nCough,5,1,0\nBurn,7,0,1\n")


@pytest.mark.parametrize(("corner", "is_read"), [("0", True), ("7", False)])
def test_without_names_for_its_rows_only_an_empty_diagonal_shows_a_table_of_wins(corner, is_read):
    content = f"Ache,Burn,Cough\n0,3,1\n2,0,4\n5,1,{corner}\n"
    with nullcontext() if is_read else pytest.raises(InputError, match="has no column"):
        assert len(read_answers(content).first) == 16


def test_states_that_differ_only_in_punctuation_keep_their_own_columns():
    data = read_answers(",hiv+,hiv-,Cough\nHIV+,0,3,0\nHIV-,0,0,1\nCough,0,0,0\n")
    assert [data.states[at] for at in np.where(data.chose_first, data.first, data.second)].count("HIV+") == 3


def test_a_state_s_name_may_start_with_a_digit():
    data = read_answers("2nd burn,Ache,Cough,state\n0,3,1,2nd burn\n2,0,4,Ache\n5,1,0,Cough\n")
    assert (data.states, len(data.first)) == (["2nd burn", "Ache", "Cough"], 16)

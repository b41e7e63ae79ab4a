"""One row per respondent."""

import pytest

from analysis.errors import InputError
from tests.support.files import answer_rows, read_answers, told

TWO = "respondent,Itch vs Ache,Itch vs Burn\n"


@pytest.mark.parametrize(
    ("content", "pairs", "cause"),
    [
        (f"{TWO}a,Itch,Burn\na,Ache,Burn", None, "row 3.*already has a row"),
        (
            "id,Q1\na,1",
            "question,first,second\nQ1,Itch,Ache\nQ2,Itch,Burn",
            "no column for the questions “q2”",
        ),
        (f"{TWO}a,Itch,Burn\nb,Itch,Limp", None, "row 3, column “Itch vs Burn”"),
    ],
)
def test_a_fault_is_refused_with_its_place(content, pairs, cause):
    with pytest.raises(InputError, match=cause):
        read_answers(content, pairs)


def test_room_for_too_many_answers_is_refused(monkeypatch):
    monkeypatch.setattr("analysis.tables.platforms.wide.MAX_ANSWERS", 1)
    with pytest.raises(InputError, match="room for more than the limit"):
        read_answers(f"{TWO}a,Itch,Burn\nb,Itch,Burn\nc,Itch,Burn")


def test_the_shape_is_told_and_a_flag_is_no_unused_answer():
    said = told("respondent,finished,Itch vs Ache,Itch vs Burn\na,1,1,2\nb,1,2,1")
    assert "one row per respondent" in said
    assert "stayed out of the model" not in said


def test_a_time_may_be_there_for_some_questions_only():
    header = "id,first_1,second_1,choice_1,seconds_1,first_2,second_2,choice_2"
    assert read_answers(f"{header}\na,Itch,Ache,first,4,Itch,Burn,first").seconds[0] == 4


def test_a_bare_question_holds_the_choice_of_its_number():
    rows = answer_rows(read_answers("id,first_1,second_1,Q1\na,Itch,Ache,second"))
    assert rows == [("a", "Itch", "Ache", "second")]


def test_a_pair_with_one_state_is_refused():
    with pytest.raises(InputError, match="question 2 has no column for “first”"):
        read_answers("id,first_1,second_1,choice_1,second_2,choice_2\na,Itch,Ache,first,Burn,first")

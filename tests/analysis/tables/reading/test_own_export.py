import pytest

from analysis.tables.reading.own_export import (
    is_own_export,
    restating_columns,
    with_flags_named,
    without_study_questions,
)
from tests.support.files import answer_rows, read_answers

OURS = ["respondent", "included", "exclusion", "cohort", "source", "wording_version"]
LONG = [*OURS, "first", "second", "choice"]
WIDE = [*OURS, "first_1", "second_1", "choice_1"]
FLAGS = ["sides_known", "respondent_known"]


@pytest.mark.parametrize(
    ("headers", "is_ours"), [(LONG, True), (WIDE, True), (OURS, False), (LONG[1:], False)]
)
def test_an_export_is_known_by_all_its_columns(headers, is_ours):
    assert is_own_export([*headers, "age"]) == is_ours


def test_a_study_s_questions_are_attributes_whatever_they_resemble():
    questions = {"time": "5", "practice": "yes", "comment": "none", "count": "2", "secnds": "1"}
    rows = [
        [*LONG, *questions],
        ["1", "true", "", "main", "survey", "1", "Itch", "Ache", "first", *questions.values()],
        ["2", "true", "", "main", "survey", "1", "Ache", "Burn", "second", "6", "no", "some", "3", "2"],
    ]
    data = read_answers("\n".join(map(",".join, rows)))
    assert answer_rows(data) == [("1", "Itch", "Ache", "first"), ("2", "Ache", "Burn", "second")]
    assert (questions.keys() <= data.attributes.keys(), data.seconds, data.notes) == (True, None, [])


def test_only_our_own_columns_of_a_wide_export_can_hold_a_pair():
    assert without_study_questions([*WIDE, "left_1", "Added by hand"]) == [*WIDE[-3:], "Added by hand"]


def test_a_question_with_a_flag_s_name_changes_names_with_it():
    assert with_flags_named(["sides_known", "sides_known_", "respondent_known"]) == ["sides_known_", *FLAGS]


def test_columns_that_spell_out_a_question_are_found_only_in_our_export():
    headers = [*LONG, "pets", *FLAGS, "pets_1", "pets_status", "added_1"]
    assert [headers[at] for places in restating_columns(headers) for at in places] == [
        "pets_1",
        "pets_status",
    ]
    assert restating_columns(headers[1:]) == []

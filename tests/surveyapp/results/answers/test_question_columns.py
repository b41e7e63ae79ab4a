"""How each kind of question's answer stands in the exported table."""

import pytest

from surveyapp.fieldwork.models import Respondent
from surveyapp.results.answers.question_columns import answer_fields, restating_fields
from surveyapp.studies.definition import REFUSED, Definition, Question
from tests.support.three_groups import ILL

NUMBER = {"key": "years", "kind": "number", "label": "Years?", "can_refuse": True}
BANDS = {"bands": [{"start": 0, "label": "Few"}, {"start": 5, "label": "Many"}]}
MULTIPLE = {"key": "pets", "kind": "multiple", "label": "Pets?", "options": ["Cat", "Dog"]}


@pytest.mark.parametrize(
    ("question", "answer", "columns"),
    [
        (ILL, REFUSED, [("category", REFUSED)]),
        (NUMBER, 7, [("number", 7)]),
        (NUMBER, REFUSED, [("number", None)]),
        (NUMBER | BANDS, 7, [("number", 7), ("category", "Many")]),
        (MULTIPLE, ["Cat", "Dog"], [("text", "Cat; Dog")]),
    ],
)
def test_an_answer_s_columns(question, answer, columns):
    respondent = Respondent(details={question["key"]: answer})
    fields = answer_fields(Question(**question))
    assert [(variable.kind, value_of(respondent)) for variable, value_of in fields] == columns


@pytest.mark.parametrize(
    ("question", "added"),
    [
        (ILL, []),
        (ILL | {"required": False}, ["ill_status"]),
        (NUMBER, ["years_status"]),
        (NUMBER | {"can_refuse": False}, []),
    ],
)
def test_a_status_is_added_where_an_empty_cell_could_mean_two_things(question, added):
    fields = restating_fields(Definition(), Question(**question))
    assert [variable.name for variable, _ in fields] == added

import pytest

from analysis.errors import InputError
from surveyapp.studies.definition import parse_definition

CHOICE = {"key": "pet", "kind": "single", "label": "Pet?", "options": ["Cat", "Dog"]}
NUMBER = {"key": "kilos", "kind": "number", "label": "Weight?"}


def bands(*pairs):
    return {"bands": [{"start": start, "label": label} for start, label in pairs]}


@pytest.mark.parametrize(
    ("question", "cause"),
    [
        (CHOICE | {"options": ["Cat"]}, "at least two options"),
        (CHOICE | {"options": ["Cat", "cat"]}, "More than one option"),
        (CHOICE | {"options": ["Cat", "Prefer not to say"]}, "More than one option"),
        (CHOICE | bands((0, "Few")), "[Oo]nly numbers and multiple choices"),
        (NUMBER | bands((0, "Light"), (50, "Light")), "More than one group"),
        (NUMBER | bands((50, "Heavy"), (0, "Light")), "rising values"),
        (NUMBER | {"minimum": 9, "maximum": 8}, "minimum is above the maximum"),
    ],
)
def test_a_question_that_cannot_be_asked_is_refused(question, cause):
    with pytest.raises(InputError, match=cause):
        parse_definition({"questions": [question]})


@pytest.mark.parametrize("can_refuse", [False, True])
def test_a_refusal_is_a_level_where_it_is_offered(can_refuse):
    [question] = parse_definition({"questions": [CHOICE | {"can_refuse": can_refuse}]}).questions
    assert question.levels == ["Cat", "Dog", *["Prefer not to say"] * can_refuse]

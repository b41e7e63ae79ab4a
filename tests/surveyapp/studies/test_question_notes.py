import pytest

from surveyapp.studies.definition import parse_definition
from surveyapp.studies.question_notes import notes_on
from tests.support.three_groups import ILL


@pytest.mark.parametrize(("eligible", "notes"), [([], 0), (["Yes"], 1)])
def test_a_question_for_everyone_has_a_note_only_if_it_screens(eligible, notes):
    definition = parse_definition({"questions": [ILL | {"eligible": eligible}]})
    assert sum("may take part" in note for note in notes_on(definition, definition.questions[0])) == notes

"""Whose rows the exported tables hold."""

import pytest

from surveyapp.fieldwork.erasure import erase
from surveyapp.fieldwork.models import Respondent
from surveyapp.results.answers.tables import StudyTables
from surveyapp.studies.definition import Quality
from tests.support.factories import make_study, record_of
from tests.support.importing import HEADER, imported
from tests.support.three_groups import DOCTORS, DUTCH, PUBLIC, enter

pytestmark = pytest.mark.django_db


def records(table):
    variables, rows = table
    return [dict(zip((variable.name for variable in variables), row, strict=True)) for row in rows]


def numbers(tables):
    return [row["respondent"] for row in records(tables.respondents())]


def test_the_pilot_the_chosen_cohorts_and_nobody_who_came_later():
    study = make_study(cohorts=[PUBLIC, DOCTORS])
    public, doctor, pilot = (record_of(enter(key).go_on()).pk for key in ("public", "doctors", "public"))
    Respondent.objects.filter(pk=pilot).update(source="pilot")
    shares = []
    everyone = StudyTables(study, on_batch=shares.append)
    assert numbers(StudyTables(study, cohorts=["doctors"])) == [doctor]
    assert numbers(StudyTables(study, pilot=True)) == [pilot]
    enter("public").go_on()
    assert numbers(everyone) == [public, doctor]
    assert shares == [0]


def test_pairs_are_apart_from_other_answers_and_the_wide_table_has_room_for_the_longest():
    study = make_study(design={"pairs": 2, "scale_questions": 3, "scale_states": ["S003", "S004", "S005"]})
    enter("main").go_on()
    assert len(records(StudyTables(study).comparisons())) == 2
    [row] = records(StudyTables(study).wide())
    assert [name for name in row if name.startswith("choice_")] == ["choice_1", "choice_2"]
    imported(study, "\n".join([HEADER, *(f"1,S000,S00{other},A" for other in (1, 2, 3))]))
    assert [row["second_3"] for row in records(StudyTables(study).wide())] == [None, "S003"]


@pytest.mark.parametrize("languages", [["en"], ["en", "nl"]])
def test_a_run_s_input_has_the_language_only_where_there_are_several(languages):
    cohort = PUBLIC | {"other_languages": languages[1:]}
    study = make_study(languages=languages, wording=DUTCH if "nl" in languages else {}, cohorts=[cohort])
    variables, _ = StudyTables(study, Quality()).comparisons()
    assert ("language" in [variable.name for variable in variables]) == (len(languages) > 1)


def test_an_erased_respondent_s_row_tells_nothing_of_them():
    study = make_study()
    enter("main").go_on()
    erase(record_of(enter("main").go_on()))
    kept, erased = records(StudyTables(study).respondents())
    for column in ("language", "consent_language", "consent_text"):
        assert (kept[column] is None, erased[column] is None) == (False, True), column


def test_a_researcher_s_reason_is_free_text():
    study = make_study()
    for free_text in (False, True):
        variables, _ = StudyTables(study, free_text=free_text).respondents()
        assert ("decision_reason" in [variable.name for variable in variables]) == free_text

"""The rules on who is asked what."""

import pytest

from analysis.errors import InputError
from surveyapp.studies.definition import parse_definition
from surveyapp.studies.definition.asking import not_asked
from surveyapp.studies.editing import with_question
from surveyapp.studies.quota_room import quota_advice, room_in
from surveyapp.studies.versions import revise
from tests.support.factories import AGE, latest
from tests.support.three_groups import DOCTORS, ILL, JOB, PUBLIC, YEARS, make_three_groups

FOR_DOCTORS = {"cohorts": ["doctors"]}
FIELD = {"key": "field", "kind": "single", "label": "Field?", "options": ["Eyes", "Ears"]}


def defined(questions, **public):
    return parse_definition({"questions": questions, "cohorts": [PUBLIC | public, DOCTORS]})


@pytest.mark.parametrize(
    ("questions", "public", "message"),
    [
        ([ILL | {"cohorts": ["nurses"]}], {}, "“ill” is for the cohort “nurses”"),
        ([YEARS, ILL], {}, "“years” is shown only after an answer to “ill”.*asked earlier"),
        ([ILL | {"when": "after"}, YEARS], {}, "asked earlier"),
        ([ILL | {"show_if": {"ill": ["Yes"]}}], {}, "asked earlier"),
        ([AGE, YEARS | {"show_if": {"age": ["40"]}}], {}, "with options"),
        ([ILL, YEARS | {"show_if": {"ill": []}}], {}, "names no answer"),
        (
            [ILL, YEARS | {"show_if": {"ill": ["yes"]}}],
            {},
            "the answer “yes” to “ill”, which would offer “Yes”",
        ),
        ([ILL | FOR_DOCTORS, YEARS | {"cohorts": ["public"]}], {}, "Nobody would be asked “years”"),
        ([JOB | {"eligible": ["Doctor"]}], {}, "“Doctor” may take part, but the options are “Physician”"),
        ([JOB | {"eligible": ["Prefer not to say"]}], {}, "may take part, but"),
        ([JOB | {"when": "after"}], {}, "before the pairs"),
        ([JOB | {"required": False}], {}, "require an answer"),
        ([AGE | {"eligible": ["40"]}], {}, "Only a question with options"),
        ([AGE | FOR_DOCTORS], {"min_age": 18}, "“Public” has age limits"),
        ([ILL, AGE | {"show_if": {"ill": ["Yes"]}}], {"min_age": 18}, "everyone in it is asked"),
        ([JOB], {"quotas": [{"where": {"job": "Nurse"}, "limit": 5}]}, "has to be asked that question"),
    ],
)
def test_what_cannot_be_asked_is_refused(questions, public, message):
    with pytest.raises(InputError, match=message):
        defined(questions, **public)


@pytest.mark.parametrize(
    ("cohort", "answers", "expected"),
    [
        ("public", {}, {"job", "field"}),
        ("doctors", {}, set()),
        ("doctors", {"job": "Nurse"}, {"field", "ill", "years"}),
        ("doctors", {"job": "Physician", "field": "Eyes"}, set()),
        ("doctors", {"job": "Physician", "field": "Eyes", "ill": "No"}, {"years"}),
        ("doctors", {"job": "Nurse", "field": "Eyes"}, set()),  # as an imported file may have it
    ],
)
def test_not_asked_is_not_the_same_as_not_reached(cohort, answers, expected):
    chain = [JOB, FIELD | {"show_if": {"job": ["Physician"]}}]
    if cohort == "doctors":
        chain += [ILL | {"show_if": {"field": ["Eyes"]}}, YEARS]
    assert not_asked(defined(chain).questions, cohort, answers) == expected


@pytest.mark.parametrize(("eligible", "room"), [(["Physician"], 12), ([], None)])
def test_quotas_on_a_follow_up_limit_everyone_only_if_everyone_is_asked_it(eligible, room):
    quotas = [{"where": {"field": "Eyes"}, "limit": 5}, {"where": {"field": "Ears"}, "limit": 7}]
    job = JOB | {"cohorts": [], "eligible": eligible}
    definition = defined([job, FIELD | {"show_if": {"job": ["Physician"]}}], quotas=quotas)
    assert room_in(definition, definition.cohorts[0]).strict == room


def test_a_quota_on_people_who_are_screened_out_is_pointed_out():
    definition = defined([JOB | {"cohorts": []}], quotas=[{"where": {"job": "Nurse"}, "limit": 5}])
    assert "no quota for “What is your job? Nurse” can fill" in quota_advice(definition)[0]


def test_a_follow_up_follows_a_renamed_question():
    changed = with_question(defined([ILL, YEARS]), "ill", ILL | {"key": "sick"})
    assert changed["questions"][1]["show_if"] == {"sick": ["Yes"]}


def test_after_launch_only_a_later_cohort_s_questions_can_be_chosen(db):
    study = make_three_groups(questions=[JOB], cohorts=[PUBLIC, DOCTORS])

    def change(**parts):
        revise(study, "tester", "Changed", lambda _: parts)

    with pytest.raises(InputError, match="“Public” is frozen, so which questions"):
        change(questions=[JOB | {"cohorts": []}])
    with pytest.raises(InputError, match="questions cannot change"):
        change(questions=[JOB | {"eligible": ["Nurse"]}])
    change(
        cohorts=[PUBLIC, DOCTORS, {"key": "late", "name": "Late"}],
        questions=[JOB | {"cohorts": ["doctors", "late"]}],
    )
    assert [question.key for question in latest(study).asked("before", "late")] == ["job"]

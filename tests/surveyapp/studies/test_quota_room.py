import pytest

from surveyapp.studies.checklist import launch_checklist
from surveyapp.studies.definition import parse_definition
from surveyapp.studies.quota_room import Room, room_in
from tests.support.factories import AGE, GENDER

SEX = GENDER | {"options": ["Female", "Male"], "can_refuse": False}
YOUNG, MIDDLE, OLD = [band["label"] for band in AGE["bands"]]  # from 18, 35 and 55
PETS = {
    "key": "pets",
    "kind": "multiple",
    "label": "Pets?",
    "options": ["Cat", "Dog"],
    "bands": [{"start": start, "label": str(start)} for start in range(4)],
}


def quota(limit, **where):
    return {"where": where, "limit": limit}


BOTH_SEXES = [quota(2, gender="Female"), quota(2, gender="Male")]
ALL_AGES = [quota(1, age_group=YOUNG), quota(2, age_group=MIDDLE), quota(4, age_group=OLD)]
PET_COUNTS = [quota(10**count, pets_group=str(count)) for count in range(4)]


def study(quotas, questions=(AGE, SEX), planned=None, others=(), **cohort):
    cohorts = [{"key": "main", "name": "Main", "quotas": quotas} | cohort, *others]
    return parse_definition({"questions": questions, "cohorts": cohorts, "plan": {"respondents": planned}})


def advice(definition):
    return [item.text for item in launch_checklist(definition) if item.page == "cohorts"]


@pytest.mark.parametrize(
    ("definition", "strict", "apparent"),
    [
        (study([]), None, None),
        (study([quota(5)]), 5, 5),
        (study(BOTH_SEXES), 4, 4),
        (study([quota(3), *BOTH_SEXES]), 3, 3),
        (study(BOTH_SEXES[:1]), None, None),
        (study(BOTH_SEXES, [GENDER]), None, 4),
        (study(BOTH_SEXES, [SEX | {"can_refuse": True}]), None, 4),
        (study(BOTH_SEXES, [SEX | {"required": False}]), None, 4),
        (study(ALL_AGES), None, 7),  # a child falls in no group
        (study(ALL_AGES, min_age=18), 7, 7),
        (study(ALL_AGES, min_age=35), 6, 6),
        (study(ALL_AGES, min_age=18, max_age=54), 3, 3),
        (study(ALL_AGES, min_age=18, max_age=55), 7, 7),
        (study(ALL_AGES, [AGE | {"minimum": 40, "maximum": 50}]), 2, 2),
        (study([*ALL_AGES, *BOTH_SEXES], min_age=18), 4, 4),
        (study([BOTH_SEXES[0], quota(9, gender="Male", age_group=OLD)], min_age=55), 11, 11),
        (study([*BOTH_SEXES, quota(1, gender="Male", age_group=OLD)], min_age=55), 3, 3),
        (study(PET_COUNTS, [PETS]), 110, 110),
        (study(PET_COUNTS, [PETS | {"required": False}]), 111, 111),
    ],
)
def test_how_many_the_quotas_hold(definition, strict, apparent):
    assert room_in(definition, definition.cohorts[0]) == Room(strict, apparent)


def test_a_quota_that_was_overrun_takes_no_room_from_another():
    definition = study(BOTH_SEXES)
    women, men = definition.cohorts[0].quotas
    assert room_in(definition, definition.cohorts[0], {women.key: 5, men.key: 1}) == Room(1, 1)


@pytest.mark.parametrize(
    ("definition", "words"),
    [
        (study([quota(4)], planned=10), ["hold only 4 respondents, but you plan for 10"]),
        (study(BOTH_SEXES, planned=5), ["hold only 4 respondents, but"]),
        (study(BOTH_SEXES, planned=4), []),
        (study(BOTH_SEXES, planned=10, others=[{"key": "b", "name": "B"}]), []),
        (study(BOTH_SEXES, planned=10, others=[{"key": "b", "name": "B", "quotas": [quota(5)]}]), ["only 9"]),
        (
            study(BOTH_SEXES, [GENDER], planned=10),
            ["apart from people whom no quota covers", "no limit for “What is your gender? Another gender”"],
        ),
        (study([quota(10), *BOTH_SEXES]), ["add up to 4, short of its target of 10"]),
        (study([quota(4), *BOTH_SEXES]), []),
        (study([quota(10), BOTH_SEXES[0]]), []),
        (study([quota(2), *BOTH_SEXES]), ["could take every place"]),
        (study([*ALL_AGES, *BOTH_SEXES], min_age=18), ["“How old are you, in years?”, which add up to 7"]),
        (study(ALL_AGES, min_age=18, max_age=50), [f"in years? {OLD}”"]),
        (study([quota(0)]), ["let nobody in"]),
    ],
)
def test_the_checklist_says_where_quotas_do_not_do_what_they_seem_to(definition, words):
    found = advice(definition)
    assert len(found) == len(words), found
    assert all(part in text for part, text in zip(words, found, strict=True)), found

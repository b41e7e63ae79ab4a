import html

import pytest

from surveyapp.fieldwork.questionnaire.forms import MAX_COMMENT
from surveyapp.studies.languages.catalog import shipped_wording
from tests.support.factories import AGE, make_study, record_of, visit

pytestmark = pytest.mark.django_db
ENGLISH = shipped_wording("en")
PETS = {"key": "pets", "kind": "multiple", "label": "Pets?", "options": ["Cat", "Dog"]}
WHY = {"key": "why", "kind": "text", "label": "Why?"}
KILOS = {"key": "kilos", "kind": "number", "label": "Weight?"}


def asked(question):
    make_study(questions=[question])
    return visit("/s/study/").go_on("questions")


@pytest.mark.parametrize(
    ("question", "hints"),
    [(WHY, []), (PETS, ["tick_all"]), (WHY | {"required": False}, ["optional"])]
    + [(question | {"can_refuse": True}, ["prefer_not_to_say"]) for question in (WHY, KILOS)]
    + [(PETS | {"can_refuse": True}, ["tick_all", "prefer_not_to_say"])],
)
def test_a_question_says_once_how_it_may_be_answered(question, hints):
    page = html.unescape(asked(question).page.text)
    for key in ("tick_all", "optional", "prefer_not_to_say"):
        assert page.count(ENGLISH[key]) == (key in hints)


@pytest.mark.parametrize(("question", "keys"), [(AGE, "numeric"), (KILOS, "decimal")])
def test_a_phone_offers_a_decimal_point_except_for_the_age(question, keys):
    assert f'inputmode="{keys}"' in asked(question).page.text


def test_a_text_past_the_limit_is_asked_again():
    robot = asked(WHY)
    robot.send(q_why="x" * (MAX_COMMENT + 1))
    assert (robot.kind, record_of(robot).details) == ("questions", {})
    robot.send(q_why="x" * MAX_COMMENT)
    assert len(record_of(robot).details["why"]) == MAX_COMMENT


@pytest.mark.parametrize("typed", ["101", "-1"])
def test_a_rating_off_the_scale_is_asked_again(typed):
    make_study(design={"pairs": 1, "scale_questions": 1, "scale_states": ["S003"]})
    robot = visit("/s/study/").go_on("scale")
    robot.send(value=typed)
    assert robot.kind == "scale"


@pytest.mark.parametrize(
    ("typed", "kind"), [("29", "questions"), ("30", "instruction"), ("201", "questions")]
)
def test_a_number_must_lie_within_its_limits(typed, kind):
    robot = asked(KILOS | {"minimum": 30, "maximum": 200})
    robot.send(q_kilos=typed)
    assert robot.kind == kind


def test_an_option_that_does_not_exist_is_asked_again():
    robot = asked(PETS)
    robot.send(q_pets="7")
    assert ENGLISH["error_required"] in html.unescape(robot.page.text)
    assert robot.kind == "questions"

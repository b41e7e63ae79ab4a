"""A page that asks again, for a fault or an unlikely age."""

import re
from datetime import timedelta

import pytest
from django.db.models import F
from django.test import Client

from surveyapp.fieldwork.erasure import erase
from surveyapp.fieldwork.models import RefusedForm
from surveyapp.jobs.running import sweep
from tests.support.factories import AGE, GENDER, make_study, record_of, visit

pytestmark = pytest.mark.usefixtures("db")
LINK = "/s/study/"


def at_the_questions(client=None, **cohort):
    cohorts = [{"key": "main", "name": "Main", "min_age": 18, "max_age": 70} | cohort]
    make_study(questions=[AGE, GENDER], cohorts=cohorts)
    return visit(LINK, client).go_on("questions")


@pytest.mark.parametrize(("again", "status"), [(33, "started"), (3, "screened_out")])
def test_an_unlikely_age_is_asked_about_once(again, status):
    robot = at_the_questions()
    robot.send(q_age=3, q_gender="1")
    assert "You gave your age as 3." in robot.page.text
    assert not re.search(r"\b(18|70)\b", robot.page.text)
    robot.send(q_age=again, q_gender="1")
    assert (robot.kind == "questions", record_of(robot).status) == (False, status)
    assert not RefusedForm.objects.exists()


@pytest.mark.parametrize("limits", [{}, {"min_age": None, "max_age": None}])
@pytest.mark.parametrize(("age", "is_asked"), [(9, True), (10, False), (99, False), (100, True)])
def test_the_limits_do_not_decide_who_is_asked(limits, age, is_asked):
    robot = at_the_questions(**limits)
    robot.send(q_age=age, q_gender="1")
    assert ("You gave your age" in robot.page.text) == is_asked


def test_a_confirmed_age_outlasts_another_fault_but_does_not_confirm_another_age():
    robot = at_the_questions()
    robot.send(q_age=3)
    robot.send(q_age=3)
    assert ("Please answer" in robot.page.text, "You gave" in robot.page.text) == (True, False)
    robot.send(q_age=4, q_gender="1")
    assert "You gave your age as 4." in robot.page.text


def test_another_small_number_is_not_taken_for_an_age():
    make_study(questions=[{"key": "children", "kind": "number", "label": "Children?"}])
    robot = visit(LINK).go_on("questions")
    robot.send(q_children=3)
    assert robot.kind == "instruction"


@pytest.mark.parametrize(
    ("cohort", "age", "words"), [({}, 15, "other ages"), ({"quotas": [{"limit": 0}]}, 40, "enough answers")]
)
def test_the_link_of_someone_who_was_turned_away_says_so_again(cohort, age, words):
    browser = Client()
    at_the_questions(browser, **cohort).go_on(q_age=age)
    again = visit(LINK, browser).page.text
    assert (words in again, "already taken part on this device" in again) == (True, False)


def test_what_was_typed_is_in_no_address_and_shows_only_on_its_own_page():
    robot = at_the_questions()
    address = robot.path
    robot.send(q_age="forty")
    assert ("forty" in robot.page.text, "forty" in robot.path) == (True, False)
    assert "forty" not in visit(address).page.text
    robot.go_on("pair")
    robot.send()
    refused_pair = robot.path
    assert 'role="alert"' in robot.page.text
    robot.send(choice="first")
    assert 'role="alert"' not in visit(refused_pair).page.text


@pytest.mark.parametrize(("minutes", "is_kept"), [(14, True), (16, False)])
def test_what_was_typed_is_deleted_after_a_quarter_of_an_hour(minutes, is_kept):
    at_the_questions().send(q_age=3)
    RefusedForm.objects.update(sent_at=F("sent_at") - timedelta(minutes=minutes))
    sweep()
    assert RefusedForm.objects.exists() == is_kept


def test_what_was_typed_goes_with_an_erasure():
    robot = at_the_questions()
    robot.send(q_age=3)
    erase(record_of(robot))
    assert not RefusedForm.objects.exists()

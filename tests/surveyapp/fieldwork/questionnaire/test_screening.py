"""Screening on an answer."""

import re

import pytest
from django.test import Client

from surveyapp.fieldwork.monitoring import head_count
from tests.support.factories import AGE, make_study, record_of, visit
from tests.support.three_groups import DOCTORS, ILL, JOB, PATIENTS, PUBLIC, enter, make_three_groups

pytestmark = pytest.mark.usefixtures("db")
TURNED_AWAY = "This survey is meant for another group of people"


def test_only_an_eligible_answer_leads_to_the_pairs():
    study = make_three_groups(
        cohorts=[DOCTORS | {"min_age": 18, "quotas": [{"limit": 1}]}], questions=[AGE, JOB]
    )
    nurse = enter("doctors").go_on(q_job="1")
    child = enter("doctors").go_on(q_job="1", q_age=12)
    assert record_of(enter("doctors").go_on(q_job="0")).status == "complete"
    late_nurse = enter("doctors").go_on(q_job="1")

    assert (record_of(nurse).status, record_of(nurse).outcome) == ("ineligible", "screened_out")
    assert record_of(late_nurse).status == "ineligible"
    assert (record_of(child).status, record_of(child).details) == ("screened_out", {})
    assert not record_of(nurse).cards
    funnel = dict(head_count(study.respondents.all())["funnel"])
    assert (funnel["Screened out by an answer"], funnel["Outside the age limits"]) == (2, 1)
    assert "Quota was full" not in funnel


def test_no_page_gives_the_criterion_away():
    def question_page(slug, question):
        make_study(slug, questions=[question], cohorts=[DOCTORS])
        robot = visit(f"/s/{slug}/").go_on("questions")
        return robot, re.sub(r'name="mark" value="[^"]*"', "", robot.page.text)

    robot, screening = question_page("one", JOB)
    assert screening == question_page("two", JOB | {"eligible": []})[1]
    robot.send(q_job="2")
    assert TURNED_AWAY in robot.page.text
    assert not re.search(r"Physician|job|\bages?\b", robot.page.text)


def test_back_gives_no_second_try():
    make_three_groups()
    browser = Client()
    robot = enter("doctors", client=browser).go_on("questions")
    form = robot.hidden
    robot.send(q_age=40, q_job="1")
    robot.send(**form, q_age=40, q_job="0")
    assert record_of(robot).details["job"] == "Nurse"
    assert TURNED_AWAY in robot.page.text
    assert TURNED_AWAY in enter("doctors", client=browser).page.text


def test_the_panel_is_told_screened_out_each_time():
    urls = {outcome: f"https://panel.example/{outcome}?id={{id}}" for outcome in ("complete", "screened_out")}
    make_study(questions=[JOB], cohorts=[DOCTORS | {"panel": {"id_parameter": "pid", "urls": urls}}])
    assert enter("doctors", "?pid=a").go_on(q_job="1").left_to == "https://panel.example/screened_out?id=a"
    assert "https://panel.example/screened_out?id=a" in enter("doctors", "?pid=a").page.text


@pytest.mark.parametrize(
    ("ticked", "status"), [(["1", "0"], "complete"), (["1", "2"], "ineligible"), (["refused"], "ineligible")]
)
def test_one_eligible_tick_is_enough(ticked, status):
    make_study(questions=[JOB | {"kind": "multiple", "can_refuse": True}], cohorts=[DOCTORS])
    assert record_of(enter("doctors").go_on(q_job=ticked)).status == status


@pytest.mark.parametrize(("ill", "status"), [("0", "ineligible"), ("1", "complete")])
def test_a_question_that_was_not_asked_screens_nobody(ill, status):
    make_study(questions=[ILL, JOB | {"show_if": {"ill": ["Yes"]}}], cohorts=[DOCTORS])
    assert record_of(enter("doctors").go_on(q_ill=ill, q_job="1")).status == status


def test_someone_who_is_screened_out_can_join_a_cohort_that_does_not_ask_that():
    make_three_groups(
        questions=[JOB | {"cohorts": ["doctors", "patients"]}], cohorts=[PUBLIC, PATIENTS, DOCTORS]
    )
    browser = Client()
    enter("doctors", client=browser).go_on(q_job="1")
    assert 'name="consent"' not in browser.get("/s/study/c/patients/").text
    assert 'name="consent"' in browser.get("/s/study/c/public/").text

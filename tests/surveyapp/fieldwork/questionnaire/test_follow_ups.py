"""Questions for chosen cohorts, and questions that follow an earlier answer."""

import re

import numpy as np
import pytest

from surveyapp.fieldwork.models import RefusedForm
from surveyapp.fieldwork.simulation import simulate_respondents
from surveyapp.studies.versions import current
from tests.support.factories import AGE, logged_in, make_study, make_user, record_of, url, visit
from tests.support.three_groups import DOCTORS, ILL, JOB, PUBLIC, YEARS, enter, make_three_groups

pytestmark = pytest.mark.usefixtures("db")
LINK = "/s/study/"
PETS = {"key": "pets", "kind": "multiple", "label": "Which pets?", "options": ["Cat", "Dog", "Fish"]}


def asked(robot):
    return list(dict.fromkeys(re.findall(r'name="q_(\w+)"', robot.page.text)))


def test_a_cohort_is_asked_only_its_own_questions():
    make_three_groups()
    assert asked(enter("public").go_on("questions")) == ["age", "ill"]
    doctor = enter("doctors").go_on("questions")
    assert asked(doctor) == ["age", "job"]
    doctor.send(q_age=50, q_job="0", q_ill="0", q_years=3)
    assert record_of(doctor).details == {"age": 50, "job": "Physician"}


def test_a_cohort_with_no_questions_gets_no_page_for_them():
    make_three_groups(questions=[JOB, ILL | {"when": "after", "cohorts": ["doctors"]}])
    steps = record_of(enter("public").go_on()).steps
    assert {kind for kind, *_ in steps} == {"instruction", "pair"}


def test_a_follow_up_comes_only_after_its_answer():
    make_three_groups()
    ill = enter("public").go_on("questions")
    ill.send(q_age=60, q_ill="0")
    assert asked(ill) == ["years"]
    assert "Please check" not in ill.page.text
    ill.send(q_years=7)
    assert record_of(ill).details == {"age": 60, "ill": "Yes", "years": 7}
    assert not RefusedForm.objects.exists()

    well = enter("public").go_on("questions")
    well.send(q_age=30, q_ill="1", q_years=7)
    assert well.kind == "instruction"
    assert record_of(well).details == {"age": 30, "ill": "No"}


def test_going_back_and_changing_the_answer_drops_the_follow_up():
    make_study(questions=[ILL, YEARS, PETS, AGE | {"show_if": {"pets": ["Dog"]}}])
    robot = visit(LINK).go_on("questions")
    first_page = robot.path
    robot.send(q_ill="0")
    robot.send(q_years=7, q_pets=["1"])
    assert asked(robot) == ["age"]
    robot.path = first_page
    robot.reload()
    robot.send(q_ill="1")
    assert asked(robot) == ["pets"]
    robot.send(q_pets=["0", "2"])
    assert record_of(robot).details == {"ill": "No", "pets": ["Cat", "Fish"]}


def test_back_shows_an_earlier_page_filled_in_and_every_tick_is_carried():
    make_study(questions=[ILL, YEARS, PETS, AGE | {"show_if": {"pets": ["Dog"]}}])
    robot = visit(LINK).go_on("questions")
    robot.send(q_ill="0")
    second_page = robot.path
    robot.send(q_years=7, q_pets=["1"])
    robot.path = second_page
    robot.reload()
    assert re.search(r'name="q_years" value="7"', robot.page.text)
    robot.send(q_years=8, q_pets=["0", "1"])
    robot.send(q_age=44)
    assert record_of(robot).details == {"ill": "Yes", "years": 8, "pets": ["Cat", "Dog"], "age": 44}


def test_a_mistake_in_a_follow_up_loses_no_earlier_answer_nor_a_confirmed_age():
    make_three_groups()
    robot = enter("public").go_on("questions")
    robot.send(q_age=101, q_ill="0")
    robot.send(q_age=101, q_ill="0")
    robot.send(q_years="long")
    assert asked(robot) == ["years"]
    assert "Type a number" in robot.page.text
    robot.send(q_years=2)
    assert record_of(robot).details == {"age": 101, "ill": "Yes", "years": 2}


@pytest.mark.parametrize("part", ["7", "x", "9" * 5000, "-1"])
def test_a_garbled_page_number_skips_no_question(part):
    make_three_groups()
    robot = enter("public").go_on("questions")
    robot.send(part=part, q_age=40, q_ill="1")
    assert asked(robot) == ["age", "ill"]


@pytest.mark.parametrize(
    ("ill", "pets", "is_asked"), [("refused", ["1"], True), ("0", ["1"], False), ("refused", ["0"], False)]
)
def test_every_condition_has_to_hold_also_after_the_pairs(ill, pets, is_asked):
    conditions = {"ill": ["No", "Prefer not to say"], "pets": ["Dog"]}
    make_study(questions=[YEARS | {"when": "after", "show_if": conditions}, ILL, PETS])
    robot = visit(LINK).go_on("questions")
    robot.send(q_ill=ill, q_pets=pets)
    robot.go_on(q_years=3)
    assert record_of(robot).status == "complete"
    assert ("years" in record_of(robot).details) == is_asked


def test_an_interviewer_gets_the_follow_up_too():
    make_three_groups(questions=[ILL, YEARS], cohorts=[PUBLIC | {"access": "interviewer"}])
    robot = visit(url("interview", "public"), logged_in(make_user())).go_on(q_years=4)
    assert record_of(robot).details == {"ill": "Yes", "years": 4}
    assert record_of(robot).source == "interview"


def test_the_simulator_answers_only_what_is_asked():
    closing = PETS | {"when": "after", "show_if": {"ill": ["No"]}}
    study = make_three_groups(
        is_simulated=True,
        questions=[ILL | {"cohorts": ["public"]}, YEARS | {"maximum": 9}, JOB, closing],
        cohorts=[PUBLIC, DOCTORS],
    )
    for seed, cohort in enumerate(current(study).cohorts):
        simulate_respondents(study, cohort, np.zeros(8), 30, seed)
    public = study.respondents.filter(cohort="public", status="complete")
    assert {(one.details["ill"], *sorted(one.details)) for one in public} == {
        ("Yes", "ill", "years"),
        ("No", "ill", "pets"),
    }
    assert max(one.details.get("years", 0) for one in public) == 9
    doctors = study.respondents.filter(cohort="doctors")
    assert {tuple(one.details) for one in doctors} == {("job",)}
    assert 0 < doctors.filter(status="ineligible").count() < 12

"""A request that loaded its respondent before another request changed them, as a double tap does."""

import pytest

from surveyapp.fieldwork.allocation.ledger import quota_fill, release_all_abandoned
from surveyapp.fieldwork.models import LooseCard
from surveyapp.fieldwork.questionnaire import flow
from surveyapp.studies.versions import current
from tests.support.factories import AGE, let_time_pass, make_study, record_of, visit
from tests.support.three_groups import DUTCH

COHORT = {"key": "main", "name": "Main", "quotas": [{"limit": 5}], "other_languages": ["nl"]}


@pytest.fixture
def study(db):
    return make_study(questions=[AGE], cohorts=[COHORT], languages=["en", "nl"], wording=DUTCH)


def places_taken(study):
    return quota_fill(study).total()


@pytest.mark.parametrize("end", [flow.break_off, flow.hand_over])
def test_someone_who_has_just_finished_keeps_their_outcome_and_place(study, end):
    robot = visit("/s/study/").go_on("pair")
    stale = record_of(robot)
    robot.go_on()
    end(stale)
    stored = record_of(robot)
    assert (stored.status, stored.has_handed_over, places_taken(study)) == ("complete", False, 1)


@pytest.mark.parametrize("end", [flow.break_off, flow.hand_over])
def test_a_place_that_was_never_taken_is_not_given_back(study, end):
    visit("/s/study/").go_on()
    end(record_of(visit("/s/study/").go_on("questions")))
    assert places_taken(study) == 1


def test_the_opening_answers_sent_twice_admit_once(study):
    robot = visit("/s/study/").go_on("questions")
    stale = record_of(robot)
    robot.go_on("pair")
    steps = record_of(robot).steps
    flow.submit(stale, details={"age": 50})
    assert (stale.steps, stale.details, places_taken(study)) == (steps, {"age": 40}, 1)


def test_a_second_tap_learns_that_the_first_has_moved_on(study):
    robot = visit("/s/study/").go_on("pair")
    stale = record_of(robot)
    robot.send(choice="first")
    flow.submit(stale, 0)
    assert stale.step == record_of(robot).step
    assert list(stale.answers.values_list("value", flat=True)) == [1]


def test_a_finished_respondent_s_language_stays(study):
    robot = visit("/s/study/").go_on("pair")
    stale = record_of(robot)
    robot.go_on()
    flow.change_language(stale, "nl")
    assert record_of(robot).language == "en"


def test_the_first_answer_after_a_long_pause_takes_the_place_and_the_pairs_again(study):
    robot = visit("/s/study/").go_on("pair")
    let_time_pass(minutes=current(study).schedule.hold_minutes + 1)
    release_all_abandoned()
    assert (places_taken(study), LooseCard.objects.count()) == (0, 4)
    robot.send(choice="first")
    assert (places_taken(study), LooseCard.objects.count()) == (1, 0)


def test_pairs_given_back_go_to_the_next_person_once(study):
    def pairs_of(robot):
        return sorted(sorted(states) for kind, _, *states in record_of(robot).steps if kind == "pair")

    left = visit("/s/study/").go_on("pair")
    flow.hand_over(record_of(left))
    assert pairs_of(visit("/s/study/").go_on("pair")) == pairs_of(left)
    assert not any(pair in pairs_of(left) for pair in pairs_of(visit("/s/study/").go_on("pair")))


@pytest.mark.parametrize("after", [[], [AGE | {"when": "after"}]])
def test_only_pairs_count_as_pairs(db, after):
    design = {"pairs": 4, "repeat_positions": [4], "scale_questions": 1, "scale_states": ["S003"]}
    make_study(design=design, questions=after)
    respondent = record_of(visit("/s/study/").go_on())
    answers = respondent.answers.order_by("pk")
    assert [answer.is_repeat for answer in answers] == [False, False, False, True, False]
    on_pairs = sum(answer.seconds for answer in answers if answer.kind == "pair")
    assert respondent.pair_seconds == pytest.approx(on_pairs, abs=1e-6)

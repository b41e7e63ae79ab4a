"""Simulated respondents, admitted and judged by the same code as real ones.

Only a simulated study takes them.
"""

import random
from datetime import timedelta
from typing import Any

import numpy as np
from django.db import transaction
from django.utils import timezone

from analysis.design.simulation import choose
from surveyapp.fieldwork.allocation.ledger import locked_allocator
from surveyapp.fieldwork.models import Answer, Ledger, Respondent, RespondentSource
from surveyapp.fieldwork.questionnaire import flow
from surveyapp.fieldwork.questionnaire.steps import Step
from surveyapp.studies.definition import Cohort, Question
from surveyapp.studies.models import Study
from surveyapp.studies.versions import current

_MANNERS = {
    "careful": 0.82,
    "random": 0.03,
    "hasty": 0.05,
    "one side": 0.025,
    "alternating": 0.015,
    "leaves": 0.06,
}
_FIELDWORK = timedelta(days=12)


@transaction.atomic
def simulate_respondents(study: Study, cohort: Cohort, beta: np.ndarray, count: int, seed: int) -> None:
    """`beta` holds the states' true coefficients.

    The questionnaire must be pairs, with at most questions about the respondent and an attention check.
    """
    rng = random.Random(seed)
    numbers = np.random.default_rng(seed)
    ledger, _ = Ledger.objects.get_or_create(study=study, cohort=cohort.key, defaults={"seed": str(seed)})
    opening = current(study).asked("before", cohort.key)
    closing = current(study).asked("after", cohort.key)
    # For each respondent, the share of the fieldwork still to come. Most arrive early.
    shares_left = [1 - rng.random() ** 1.6 for _ in range(count)]
    for share_left in sorted(shares_left, reverse=True):
        # Tokens are secret, but a simulation must repeat, so the order of questions is seeded by the dealing.
        ledger.refresh_from_db(fields=["cursors"])
        order_seed = f"{ledger.seed}/{sorted(ledger.cursors.items())}"
        token = _token(study, rng)
        respondent = flow.start(study, cohort, RespondentSource.SIMULATED, token, order_seed=order_seed)
        if Step(*respondent.steps[0]).kind == "before":
            flow.submit(respondent, details=_details(opening, cohort, {}, rng), order_seed=order_seed)
        respondent.started_at = timezone.now() - timedelta(hours=2) - _FIELDWORK * share_left
        respondent.last_seen_at = respondent.started_at
        if respondent.status == Respondent.Status.STARTED:
            [manner] = rng.choices(list(_MANNERS), list(_MANNERS.values()))
            _answer(respondent, beta, manner, numbers)
        if closing and respondent.status == Respondent.Status.COMPLETE:
            respondent.details = _details(closing, cohort, respondent.details, random.Random(order_seed))
            respondent.save(update_fields=["details"])


def _token(study: Study, rng: random.Random) -> str:
    """From the study's secret, since a token is a key to its respondent's page."""
    secret = random.Random(f"{study.salt}{rng.random()}")
    return f"{secret.getrandbits(128):032x}"


def _details(
    questions: list[Question], cohort: Cohort, known: dict[str, Any], rng: random.Random
) -> dict[str, Any]:
    details = dict(known)
    for question in questions:
        if question.is_shown_after(details):
            details[question.key] = _detail(question, cohort, rng)
    return details


def _detail(question: Question, cohort: Cohort, rng: random.Random) -> Any:
    if question.kind == "text":
        return "Simulated"
    if question.key == "age" and question.kind == "number":
        return rng.randint(cohort.min_age or 18, cohort.max_age or 80)
    if question.kind == "number":
        return _number(question, rng)
    odds = [_odds_of(question, option) for option in question.options]
    chosen = rng.choices(question.options, odds)
    if question.kind == "multiple":
        return chosen
    return chosen[0]


def _number(question: Question, rng: random.Random) -> float:
    lowest = question.minimum
    if lowest is None:
        lowest = min(0, question.maximum or 0)
    number = lowest + rng.randint(0, 20)
    if question.maximum is None:
        return number
    return min(number, question.maximum)


def _odds_of(question: Question, option: str) -> int:
    if not question.admits(option):  # most who follow a link are those whom it was meant for
        return 3
    if "Another" in option:  # few people pick a catch-all
        return 1
    return 30


def _choices(pairs: np.ndarray, beta: np.ndarray, manner: str, rng: np.random.Generator) -> np.ndarray:
    """Whether the first state of each pair is chosen."""
    count = len(pairs)
    first, second = pairs.T
    guessing = 0.0
    if manner in ("random", "hasty"):
        guessing = 1.0
    # Drawn for every manner: skipping the draw would change what a seed gives.
    values = choose(beta, np.zeros(count, int), first, second, guessing, rng)
    if manner == "one side":
        return np.ones(count, bool)
    if manner == "alternating":
        return np.arange(count) % 2 == 0
    return values


def _seconds(count: int, manner: str, rng: np.random.Generator) -> np.ndarray:
    typical = 24
    if manner == "hasty":
        typical = 3
    own_pace = np.log(typical) + rng.normal(0, 0.25)
    return rng.lognormal(own_pace, 0.4, count)


def _answer(respondent: Respondent, beta: np.ndarray, manner: str, rng: np.random.Generator) -> None:
    steps = [Step(*step) for step in respondent.steps]
    places = [place for place, step in enumerate(steps) if step.kind == "pair"]
    pairs = np.array([(steps[place].first, steps[place].second) for place in places])
    values = _choices(pairs, beta, manner, rng)
    seconds = _seconds(len(places), manner, rng)
    answered = len(places)
    if manner == "leaves":
        answered = int(rng.integers(len(places)))
    answers = []
    for place, value, time in zip(places[:answered], values, seconds, strict=False):
        shown_at = respondent.last_seen_at
        respondent.last_seen_at = shown_at + timedelta(seconds=time)
        answers.append(flow.answer_to(respondent, place, int(value), shown_at, respondent.last_seen_at))
    Answer.objects.bulk_create(answers)
    respondent.step = len(steps)
    if manner == "leaves":
        respondent.step = places[answered]
    has_met_the_check = any(step.kind == "attention" for step in steps[: respondent.step])
    if has_met_the_check and manner not in ("careful", "leaves"):
        respondent.failed_attention = bool(rng.random() < 0.5)  # they do not read, so it is a coin's toss
    with locked_allocator(respondent.study, respondent.cohort) as allocator:
        if manner == "leaves":
            allocator.release(respondent)
        else:
            flow.finish(respondent, allocator)
            respondent.finished_at = respondent.last_seen_at
        respondent.save()

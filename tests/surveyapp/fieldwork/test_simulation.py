"""Simulated respondents fill a questionnaire as real ones could."""

from collections import Counter
from datetime import timedelta

import pytest
from django.utils import timezone

from surveyapp.fieldwork.simulation import simulate_respondents
from surveyapp.studies.versions import current
from tests.support.factories import AGE, make_study, true_logits
from tests.support.three_groups import ILL

pytestmark = pytest.mark.django_db
AFTER = {"when": "after"}
QUESTIONS = [
    AGE,
    ILL,
    {"key": "job", "kind": "single", "label": "Job?", "options": ["Nurse", "Cook"], "eligible": ["Nurse"]},
    {
        "key": "years",
        "kind": "number",
        "label": "Years?",
        "minimum": 1,
        "maximum": 5,
        "show_if": {"ill": ["Yes"]},
    },
    {"key": "pets", "kind": "multiple", "label": "Pets?", "options": ["Cat", "Another"]} | AFTER,
    {"key": "remark", "kind": "text", "label": "Remarks?"} | AFTER,
]


def simulated(count, **settings):
    study = make_study(is_simulated=True, **settings)
    simulate_respondents(study, current(study).cohorts[0], -2 * true_logits(8), count, seed=1)
    return study.respondents.order_by("pk")


def test_each_question_gets_an_answer_of_its_kind_from_those_who_are_asked():
    people = simulated(40, questions=QUESTIONS, cohorts=[{"key": "old", "name": "Old", "min_age": 70}])
    finished = [person.details for person in people.filter(status="complete")]
    assert len(finished) > 25
    for details in finished:
        assert 70 <= details["age"] <= 80
        assert details.get("years") in (range(1, 6) if details["ill"] == "Yes" else [None])
        assert details["remark"] == "Simulated"
    assert Counter(tuple(details["pets"]) for details in finished)["Cat",] > 0.8 * len(finished)
    assert not people.exclude(status="complete").filter(details__has_key="remark").exists()


def test_every_quality_rule_has_somebody_to_exclude_and_most_are_included():
    design = {"pairs": 12, "attention_check": True}
    people = simulated(160, design=design, quality={"min_seconds": 90, "drop_patterns": True})
    reasons = Counter(person.exclusion for person in people)
    assert set(reasons) == {
        "",
        "incomplete",
        "too_fast",
        "straight_line",
        "alternating",
        "failed_attention",
    }
    assert reasons[""] > 110
    assert people.filter(failed_attention=True).count() < 20
    starts = [person.started_at for person in people]
    assert starts == sorted(starts)
    assert timezone.now() - timedelta(days=13) < starts[0] < starts[-1] < timezone.now()
    for leaver in people.filter(status="started"):
        assert leaver.steps[leaver.step][0] == "pair"

"""The answers to CHERRIES, against counts worked out here."""

from collections import Counter
from dataclasses import replace

import pytest

from analysis import estimate_weights
from analysis.pipeline.flow import Flow, Flows
from analysis.report.prose.checklist import checklist_section
from analysis.tables.fieldwork_record import NOT_YET_ANSWERED, Fieldwork
from tests.support.groups import group

ESTIMATE = estimate_weights(group("public", 30))
# 100 consented: 10 gave no answer, 10 left later, and 80 finished.
FLOW = Flow("Public", 70, Counter(incomplete=10, too_fast=10), Counter({"Left": 10}))
ASKED = {"pairs": 15}


def section_of(flows=(FLOW,), **record):
    fieldwork = Fieldwork(format=2, **{"questionnaire": ASKED} | record)
    return checklist_section(ESTIMATE, fieldwork, Flows(flows[0], list(flows[1:])))


def answer(item, *flows, **record):
    return section_of(flows or (FLOW,), **record).tables[0].frame.set_index("item")["answer"][item]


@pytest.mark.parametrize(
    ("changes", "ending"),
    [
        ({}, "Of 100 who consented, 80 finished and did not withdraw (80.0%)."),
        ({"imported": 20, "finished": 60}, "Of 80 who consented, 60 finished and did not withdraw (75.0%)."),
        ({"imported": 20}, "who finished]"),
        ({"imported": 100, "finished": 0}, "who finished]"),
        ({"without_answers": None}, "who finished]"),
        ({"included": 0, "excluded": Counter(), "without_answers": Counter()}, "Nobody consented."),
        (
            {"still_answering": 2, "without_answers": Counter({NOT_YET_ANSWERED: 1})},
            "Another 3 were still answering when the analysis was run.",
        ),
    ],
)
def test_the_completion_rate_is_of_those_who_consented_here(changes, ending):
    assert answer("Completion rate", replace(FLOW, **changes)).endswith(ending)


def test_a_rate_is_given_by_cohort_where_they_differ():
    invited = replace(FLOW, name="Nurses", invited=400)
    uncounted = replace(invited, name="Experts", without_answers=None)
    text = answer("Participation rate", FLOW, FLOW, invited, uncounted)
    assert text.startswith("In Public and Experts: Not known")
    assert text.endswith("Of 400 invited, 100 consented (25.0%).")


@pytest.mark.parametrize(
    ("item", "record", "said"),
    [
        ("Number of screens", {"questionnaire": ASKED | {"most_pairs": 16, "practice": True}}, "Up to 18,"),
        ("Number of items", {"questionnaire": ASKED | {"follow_up_questions": 1}}, "and none after them"),
        ("Adaptive questioning", {"cohorts": [{"access": "link", "entry_criteria": ["Yes"]}]}, "Screening"),
        ("Atypical times", {"rules": {}}, "No minimum time was set."),
        ("Atypical times", {"rules": {"min_seconds": 90}}, "We excluded those who spent under 90 seconds"),
        ("Ethics approval", {"ethics_approval": "Board 7"}, "Board 7."),
    ],
)
def test_an_item_follows_the_record(item, record, said):
    assert said in answer(item, **record)
    assert said not in answer(item)


def test_imported_answers_need_a_checklist_of_their_own_beside_our_survey_s():
    flows = (replace(FLOW, imported=5),)
    sections = [section_of(flows), section_of(), section_of(flows, questionnaire=None)]
    assert ["the same for the imported answers" in one.paragraphs[0] for one in sections] == [
        True,
        False,
        False,
    ]

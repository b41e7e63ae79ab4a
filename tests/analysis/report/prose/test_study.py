"""The methods on the fieldwork, from its record."""

from types import SimpleNamespace

import pytest

from analysis.report.prose.study import consent_text, dates_text, recruitment_text
from analysis.tables.fieldwork_record import Fieldwork

PUBLIC = {"key": "a", "name": "Public", "access": "link"}
NURSES = {"key": "b", "name": "Nurses", "access": "link"}
MARCH = {"first_day": "2026-03-01", "last_day": "2026-03-09"}


def record(*cohorts, **more):
    return Fieldwork(format=2, cohorts=cohorts, **more)


def recruitment(*cohorts, **summary):
    return recruitment_text(SimpleNamespace(summary=summary), record(*cohorts))


@pytest.mark.parametrize(
    ("cohort", "sentence"),
    [
        ({"access": None}, "Among nurses, respondents were recruited [To add: how"),
        ({"access": "panel", "panel": "Acme"}, "recruited by an online panel (Acme)."),
        (
            {"shared_device": True, "languages": ["Dutch", "Arabic"]},
            "on a shared device, in Dutch or Arabic.",
        ),
        ({"min_age": 18, "quotas": ["age"]}, "at least 18 years old. They were subject to quotas for age."),
        ({"max_age": 65}, "had to be 0 to 65 years old"),
        ({"entry_criteria": ["Yes to “Ill?”"]}, "had to answer Yes to “Ill?”"),
        ({"imported": 5}, "(other than those imported) answered online"),
        ({"imported": 5}, "included 5 whose answers were imported"),
    ],
)
def test_what_sets_a_cohort_apart_is_said_of_it(cohort, sentence):
    assert sentence in recruitment(PUBLIC, NURSES | cohort)


def test_what_holds_for_all_is_said_once():
    assert recruitment(PUBLIC, NURSES) == (
        "Respondents answered online, through an open link. "
        "[To add: how people were found and approached, and any reward]"
    )
    assert recruitment().startswith("[To add: who could take part")


def test_a_group_is_named_where_it_joins_cohorts():
    assert "Public and Nurses formed the group All." in recruitment(
        PUBLIC | {"group": "All"}, NURSES | {"group": "All"}
    )
    assert "formed" not in recruitment(PUBLIC | {"group": "All"}, NURSES)


@pytest.mark.parametrize(("cohorts", "named"), [(["a"], "cohort a."), (["a", "b"], "cohorts a and b.")])
def test_a_run_of_some_cohorts_names_them(cohorts, named):
    assert recruitment(cohorts=cohorts).startswith(f"This analysis covers only the {named}")


@pytest.mark.parametrize(
    ("fieldwork", "ending"),
    [
        (
            record(PUBLIC | MARCH, NURSES | {"first_day": "2026-03-05", "last_day": "2026-04-02"}),
            "1 March 2026 to 2 April 2026.",
        ),
        (record(PUBLIC | MARCH | {"last_day": "2026-03-01"}), "collected on 1 March 2026."),
        (record(PUBLIC | {"first_day": "2026-03-01"}), "[To add: the first and last day]."),
        (record(PUBLIC | MARCH | {"imported": 1}), "[To add: when those were collected]."),
        (record(PUBLIC | MARCH, is_still_open=True), "had not closed at the time of this analysis."),
    ],
)
def test_the_dates_run_from_the_first_answer_to_the_last(fieldwork, ending):
    assert dates_text(fieldwork).endswith(ending)


@pytest.mark.parametrize(
    ("cohorts", "ending"),
    [
        ([PUBLIC | {"has_own_consent": True}], "without agreeing to it."),
        ([PUBLIC, NURSES | {"has_own_consent": True}], "a separate consent text for nurses."),
        ([PUBLIC | {"imported": 1}], "[To add: how the imported respondents consented]"),
    ],
)
def test_consent_is_claimed_only_for_our_own_survey(cohorts, ending):
    assert consent_text(record(*cohorts, questionnaire={"pairs": 15})).endswith(ending)
    assert consent_text(record(*cohorts)) == "[To add: how consent was obtained]"

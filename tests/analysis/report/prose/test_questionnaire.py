"""The methods say what the record says was asked, and nothing else."""

import pytest

from analysis.report.prose.questionnaire import questionnaire_paragraphs
from analysis.tables.fieldwork_record import Fieldwork

DUTCH = {"language": "Dutch"}


def said(asked=None, **record):
    known = {"questionnaire": {"pairs": 15} | (asked or {}), "wording_changes": []}
    return " ".join(questionnaire_paragraphs(Fieldwork(format=2, **known | record), ["Itch"]))


@pytest.mark.parametrize(
    ("asked", "sentence"),
    [
        ({"most_pairs": 16}, "was shown 15 to 16 pairs"),
        ({"shows_names": True}, "shown by its name and description"),
        ({"shows_profiles": True}, "A profile of six dimensions"),
        ({"fixed_sets": 20}, "one of 20 fixed sets"),
        ({"favoured_states": ["Itch"]}, "more pairs for the new states"),
        ({"favoured_states": ["Ache"]}, "more pairs for Ache"),
        ({"repeats": 1, "reversed_share": 1}, "earlier one, to measure reliability, with the sides swapped."),
        (
            {"repeats": 2, "reversed_share": 0},
            "Two of the pairs repeated an earlier one, to measure reliability, in the same",
        ),
        (
            {"repeats": 1, "repeat_share": 0.4},
            "for 40% of respondents, to measure reliability, with the sides swapped in 50%",
        ),
        ({"practice": True, "attention_check": True}, "held a practice pair and an attention check"),
        ({"equivalence_questions": 3}, "up to 3 population health equivalence questions"),
        ({"scale_questions": 1}, "1 rating on a scale"),
        ({"questions_before": 2, "questions_after": 1}, "held 3 questions about the respondent."),
        (
            {"questions_before": 4, "questions_for_some_cohorts": 2, "follow_up_questions": 1},
            "up to 4 questions about the respondent. Of the questions about the respondent, 2 were put only "
            "to some cohorts and 1 was shown only after certain answers.",
        ),
    ],
)
def test_each_part_of_the_questionnaire_has_its_sentence(asked, sentence):
    assert sentence in said(asked)
    assert sentence not in said()


@pytest.mark.parametrize(
    ("record", "sentence"),
    [
        ({"questionnaire": None}, "[To add: the number of pairs"),
        ({"question": "Choose one"}, "The question was “Choose one”."),
        ({"cohorts": [{"imported": 1}]}, "what the 1 imported respondent was asked"),
        ({"cohorts": [{"imported": 2}]}, "Each respondent to our own survey"),
        ({"wording_changes": None}, "[To add: any change of wording"),
        (
            {"wording_changes": [{"day": "2026-03-01", "changed": ["the title"], "respondents_before": 7}]},
            "On 1 March 2026, after 7 respondents had started, we changed the title. [To add: why",
        ),
        (
            {"translations": [DUTCH | {"model_translated": "all"}]},
            "In Dutch, the survey’s fixed wording was model-",
        ),
        (
            {"translations": [DUTCH | {"model_translated": "part"}]},
            "fixed wording was partly model-translated",
        ),
        ({"translations": [DUTCH]}, "other texts into Dutch] No back-translation from Dutch was recorded."),
        ({"translations": [DUTCH | {"back_translated": 9}]}, "recorded for 9 texts [To add"),
        ({"translations": [DUTCH | {"back_translated": 9, "changed_since": 2}]}, "since changed for 2"),
    ],
)
def test_each_fact_of_the_fieldwork_has_its_sentence(record, sentence):
    assert sentence in said(**record)
    assert sentence not in said()


def test_a_plain_questionnaire_is_told_plainly():
    text = said(
        {"repeats": 1, "repeat_share": 0}, translations=[{"language": "English", "is_original": True}]
    )
    assert "without their names" in text
    assert text.endswith("The wording did not change during the fieldwork.")
    assert not [word for word in ("repeated", "also held", "translat", "imported") if word in text]

import pytest

from analysis import estimate_weights
from analysis.report.prose.exclusions import rules_text
from analysis.tables.fieldwork_record import Fieldwork
from tests.support.groups import group

ANSWERS = group("public", 30).assign(seconds=10)


def said(options=None, **record):
    return rules_text(estimate_weights(ANSWERS, **options or {}), Fieldwork(format=2, **record))


def test_the_stricter_of_the_record_s_and_the_run_s_rules_is_told():
    options = {"min_seconds": 60, "min_median_seconds": 1, "drop_patterns": True}
    text = said(options, rules={"min_seconds": 30, "min_median_seconds": 2})
    assert ("60 seconds" in text, "2 seconds" in text, "always chose one side" in text) == (True, True, True)


@pytest.mark.parametrize(
    ("record", "text"),
    [
        ({}, "[To add: any exclusions that were made before this analysis]"),
        ({"rules": {}}, ""),
        (
            {"rules": {}, "cohorts": [{"imported": 1}]},
            "[To add: any exclusions that were made before the import]",
        ),
        (
            {"rules": {}, "questionnaire": {"pairs": 15}},
            "Respondents were excluded if they left the survey unfinished.",
        ),
    ],
)
def test_what_the_record_does_not_know_is_left_to_the_authors(record, text):
    assert said(**record) == text


def test_the_methods_say_to_how_many_the_minimum_time_could_not_be_applied():
    answers = ANSWERS.assign(seconds=ANSWERS["seconds"].where(ANSWERS.index >= 30))
    for options, is_said in (({"min_seconds": 60}, True), ({}, False)):
        text = rules_text(estimate_weights(answers, **options), Fieldwork(format=2))
        assert (" 2 " in text) == is_said

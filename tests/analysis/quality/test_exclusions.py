import numpy as np

from analysis import estimate_weights
from tests.support.groups import group

ANSWERS = group("public", 30)
PERSON = ANSWERS["respondent"].factorize()[0]


def test_patterns_exclude_without_a_minimum_time_and_only_when_asked_to():
    answers = ANSWERS.assign(choice=ANSWERS["choice"].where(PERSON >= 3, "first"))
    assert estimate_weights(answers).summary["respondents"]["included"] == 30
    assert estimate_weights(answers, drop_patterns=True).summary["respondents"]["included"] == 27


def test_a_run_says_to_how_many_its_minimum_time_could_not_be_applied():
    said = "The minimum time was not applied to 2 respondents with a missing time."
    gaps = ANSWERS.assign(seconds=np.where(PERSON < 2, np.nan, 10))
    assert said in estimate_weights(gaps, min_seconds=5).warnings
    assert said not in estimate_weights(gaps).warnings
    timed = estimate_weights(ANSWERS.assign(seconds=10), min_seconds=5)
    assert "minimum time" not in " ".join(timed.warnings)

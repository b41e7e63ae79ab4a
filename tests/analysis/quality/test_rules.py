from collections import Counter

import numpy as np
import pytest
from statsmodels.stats.inter_rater import cohens_kappa

from analysis.design.planning import fit_simulation
from analysis.design.simulation import Scenario, simulate
from analysis.errors import InputError
from analysis.estimation.settings import Settings
from analysis.quality.exclusions import count_respondents, label_respondents
from analysis.quality.respondent_fit import POOR_FIT_BELOW, person_fit, side_preference
from analysis.quality.retest import Retest, find_retests, summarise_retests
from analysis.quality.rules import answer_pattern
from tests.support.files import read_answers


@pytest.mark.parametrize(
    ("choices", "pattern"),
    [
        ("11111111", "straight_line"),
        ("000000000", "straight_line"),
        ("01010101", "alternating"),
        ("1111111", ""),
        ("11111110", ""),
        ("10101011", ""),
    ],
)
def test_patterns(choices, pattern):
    assert answer_pattern(bytes(map(int, choices))) == pattern


def test_the_first_rule_that_applies_gives_the_reason():
    people = {
        "fast": ("AAAAAAAA", 1, "true"),
        "line": ("BBBBBBBB", 10, "true"),
        "zig": ("ABABABAB", 10, "true"),
        "ok": ("AABABBAB", 10, "true"),
        "left": ("AAAAAAAA", 1, "false"),
    }
    rows = []
    for who, (choices, seconds, included) in people.items():
        for at, choice in enumerate(choices):
            rows.append(f"{who},S{at},T,{choice},{seconds},{included},incomplete")
    data = read_answers("\n".join(["respondent,first,second,choice,seconds,included,exclusion", *rows]))
    reasons = label_respondents(data, Settings(min_seconds=80, drop_patterns=True))
    assert reasons.tolist() == ["too_fast", "straight_line", "alternating", "", "incomplete"]
    assert count_respondents(label_respondents(data, Settings()))["included"] == 4


def test_a_minimum_time_needs_times():
    with pytest.raises(InputError, match="seconds column"):
        label_respondents(read_answers("respondent,first,second,choice\n1,X,Y,A\n"), Settings(min_seconds=60))


def test_repeats_are_compared_by_state_with_the_first_showing():
    answers = [("X", "Y", True), ("X", "Z", True), ("Y", "X", False), ("X", "Y", False)]
    assert find_retests(answers) == [Retest(True, True, True), Retest(False, True, False)]


def test_kappa_matches_statsmodels():
    table = [[40, 9], [12, 30]]
    counts = Counter({Retest(True, bool(a), bool(b)): table[a][b] for a in (0, 1) for b in (0, 1)})
    summary = summarise_retests(counts)
    assert summary["reversed"] == {
        "n": 91,
        "agreement": pytest.approx(70 / 91),
        "kappa": pytest.approx(cohens_kappa(table).kappa),
    }
    assert summary["same_order"] == {"n": 0, "agreement": None, "kappa": None}


def test_contrary_respondents_and_a_lean_to_one_side_are_found():
    study = simulate(Scenario(careless=0, respondents=600), 4)
    answers = study.answers
    beta = fit_simulation(study)[0].beta
    assert side_preference(answers, beta).p_value > 0.01
    contrary = answers.respondent < 10
    answers.chose_first[contrary] = (beta[answers.first] < beta[answers.second])[contrary]
    flagged = person_fit(answers, beta, 600) < POOR_FIT_BELOW
    assert flagged[:10].all()
    assert flagged[10:].mean() < 0.05
    answers.chose_first[np.arange(len(contrary)) % 7 == 0] = True
    assert side_preference(answers, beta).p_value < 0.001

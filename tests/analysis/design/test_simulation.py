"""The simulated people and anchors are as docs/validation.md describes them."""

import numpy as np
import pytest
from scipy.special import expit, logit

from analysis.design import simulation
from analysis.design.outline import Outline
from analysis.design.questionnaire import PairDesign
from analysis.errors import InputError


def chose_first(gap, **manner):
    """Whether each of 4,000 people, asked twice, chose the first of two states."""
    respondent = np.repeat(np.arange(4000), 2)
    first = np.zeros(8000, int)
    rng = np.random.default_rng(1)
    return simulation.choose(np.array([gap, 0]), respondent, first, first + 1, rng=rng, **manner).reshape(
        -1, 2
    )


def test_contrary_people_choose_the_sicker_and_careless_ones_either():
    assert chose_first(9, careless=0, contrary=0.3).mean() == pytest.approx(0.7, abs=0.02)
    assert chose_first(9, careless=0.4).mean() == pytest.approx(0.8, abs=0.02)


def test_a_person_keeps_their_own_view_of_two_equal_states(monkeypatch):
    monkeypatch.setattr(simulation, "TASTE_SD", 100)
    first, again = chose_first(0, careless=0).T
    assert (first == again).mean() > 0.98
    assert first.mean() == pytest.approx(0.5, abs=0.03)


def test_a_coefficient_bends_with_the_standardised_logit():
    one_sd_up = simulation.LOGIT_MEAN + simulation.LOGIT_SD
    assert simulation.coefficients(np.array([one_sd_up])) == pytest.approx(-0.62 * (np.e**0.15 - 1) / 0.15)


def test_noisy_anchors_truly_lie_closer_together_than_their_weights():
    given = np.random.default_rng(1).normal(-2, 1, 900)
    outline = Outline([str(at) for at in range(901)], dict(enumerate(expit(given))), PairDesign(901, 15))
    truth = simulation.true_logits(outline, 0.7, np.random.default_rng(2))[:900]
    assert truth.var() + 0.7**2 == pytest.approx(given.var(), rel=0.1)


def test_a_mismatched_anchor_is_far_off():
    study = simulation.simulate(simulation.Scenario(respondents=2, anchor_noise=0, mismatched=2), 1)
    errors = np.abs(logit(study.anchor_weight) - logit(study.truth[study.anchor_at]))
    assert sorted(errors)[-3:] == pytest.approx([0, 2.5, 2.5])


def test_equivalence_answers_need_anchors():
    study = simulation.simulate_study(Outline(list("abcd"), {}, PairDesign(4, 3)), 5, 1, 0.5, 0)
    with pytest.raises(InputError, match="there are none"):
        study.equivalence(1, 1)

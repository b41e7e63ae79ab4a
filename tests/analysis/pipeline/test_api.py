"""What a Python caller can get wrong, and the forms that each argument may take."""

import inspect
import re

import numpy as np
import pandas as pd
import pytest

from analysis import InputError, estimate_burden, estimate_weights
from analysis.tables.reference_sets import load_reference_set
from tests.support.groups import ANCHORS, group

ANSWERS = group("public", 40)
CASES = pd.DataFrame({"state": ["S03"], "cases": [100]})
EQUIVALENCE = pd.DataFrame({"respondent": [1], "state": ["S03"], "cases": [2000], "choice": ["deaths"]})
QUICK = {"method": "linear", "draws": 20}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"choices": ["A"]}, "choices takes two codes"),
        ({"choices": "AB"}, "choices takes two codes"),
        ({"columns": ["first"]}, "columns takes a header for each of our names"),
        ({"merge": ["role"]}, "merge takes a list of levels"),
        ({"merge": {"role": ["public"]}}, "merge takes a list of levels"),
        ({"draws": 19}, "a whole number from 20 to"),
        ({"seed": -1}, "a whole number, 0 or more"),
        ({"span": 0}, "a number above 0 and at most 1"),
        ({"rake": True, "trim": 1}, "a number above 1"),
        ({"by": "height"}, "no attribute “height”. The attributes are: “role”"),
        ({"by": "mood"}, "“mood” differs between one respondent's rows"),
        ({"by": "street"}, "“street” has 21 levels; subgroups allow 20"),
    ],
)
def test_a_wrong_option_is_refused_with_its_cause(options, cause):
    person = ANSWERS.index // 15
    answers = ANSWERS.assign(street=[f"No. {at % 21}" for at in person], mood=ANSWERS.index % 2)
    with pytest.raises(InputError, match=re.escape(cause)):
        estimate_weights(answers, ANCHORS, **QUICK | options)


def test_a_misspelt_option_is_a_type_error_and_help_lists_the_right_ones():
    with pytest.raises(TypeError, match="'drawz'"):
        estimate_weights(ANSWERS, ANCHORS, drawz=50)
    assert inspect.signature(estimate_weights).parameters["draws"].default == 1000


def test_rules_on_respondents_need_their_column():
    with pytest.raises(InputError, match="need a respondent column"):
        estimate_weights(ANSWERS.drop(columns=["respondent", "role"]), ANCHORS, drop_patterns=True)


def test_equivalence_answers_are_no_anchors_for_another_method_and_do_not_disturb_it():
    with pytest.raises(InputError, match="The linear method needs anchors"):
        estimate_weights(ANSWERS, equivalence=EQUIVALENCE, **QUICK)
    beside = estimate_weights(ANSWERS, ANCHORS, equivalence=EQUIVALENCE, **QUICK)
    assert beside.weights.equals(estimate_weights(ANSWERS, ANCHORS, **QUICK).weights)


def test_none_stands_for_an_option_s_default():
    assert estimate_weights(ANSWERS, ANCHORS, primary=None, **QUICK).settings.primary is None


def test_the_two_shares_of_a_weight_s_error_add_up_to_one():
    table = estimate_weights(ANSWERS, ANCHORS, **QUICK).weights
    assert (table["respondent_share"] + table["anchor_share"]).to_numpy() == pytest.approx(1)


@pytest.mark.parametrize("seed", [-1, 1.5])
def test_a_burden_s_seed_is_a_whole_number(seed):
    with pytest.raises(InputError, match="whole number, 0 or more"):
        estimate_burden(estimate_weights(ANSWERS, ANCHORS, **QUICK), CASES, seed=seed)


def test_a_line_through_two_points_with_analytic_intervals_has_no_limits_and_so_no_burden():
    result = estimate_weights(ANSWERS, ANCHORS.iloc[[0, -1]], method="two-point", intervals="analytic")
    assert result.weights["lower"].isna().all()
    assert any("limits are left empty" in text for text in result.warnings)
    assert not any("too narrow" in text for text in result.warnings)
    with pytest.raises(InputError, match="draws"):
        estimate_burden(result, CASES)


def test_a_burden_s_reference_can_be_a_built_in_set():
    published = load_reference_set("noise-europe-2024").weights[0]
    draws = pd.DataFrame([[published.state, *np.linspace(0.1, 0.2, 50)]])
    draws.columns = ["state", *(f"draw_{at}" for at in range(50))]
    burden = estimate_burden(draws, CASES.assign(state=published.state), "noise-europe-2024")
    assert burden.total["reference_yld"] == pytest.approx(100 * published.weight)

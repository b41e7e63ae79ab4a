import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from analysis.comparison.severity import family_differences
from analysis.estimation.probit import Scale
from analysis.tables.states import StateRow

COVARIANCE = np.array([[0.04, 0.03], [0.03, 0.06]])
FAMILY = [StateRow(name, family="Itch") for name in "AB"]


def p_value(covariance, **more):
    scale = Scale(["A", "B"], np.array([0.2, -0.2]), covariance, covariance, **more)
    return family_differences(pd.DataFrame({"weight": [0.1, 0.2]}), scale, np.empty(0), FAMILY)["p_value"][0]


def test_two_states_differ_by_wald_s_test_with_their_covariance():
    assert p_value(COVARIANCE) == pytest.approx(2 * norm.sf(0.4 / np.sqrt(0.04 + 0.06 - 2 * 0.03)))


def test_there_is_no_test_without_errors_or_of_a_state_that_never_lost():
    assert np.isnan(p_value(None))
    assert np.isnan(p_value(COVARIANCE, separated=np.array([True, False])))

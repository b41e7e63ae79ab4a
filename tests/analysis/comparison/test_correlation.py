import numpy as np
import pytest
from scipy import stats

from analysis.comparison.correlation import correlations

X = np.arange(10.0)
Y = np.array([1, 0, 3, 2, 7, 4, 5, 12, 6, 8.0])


def test_pearson_s_limits_are_scipy_s_and_spearman_s_are_bonett_and_wright_s():
    figures = correlations(X, Y)
    assert (figures["pearson_lower"], figures["pearson_upper"]) == pytest.approx(
        stats.pearsonr(X, Y).confidence_interval()
    )
    rho = stats.spearmanr(X, Y).statistic
    margin = 1.959964 * ((1 + rho**2 / 2) / 7) ** 0.5
    expected = np.tanh(np.arctanh(rho) + np.array([-margin, margin]))
    assert (figures["spearman_lower"], figures["spearman_upper"]) == pytest.approx(expected)

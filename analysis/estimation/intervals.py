"""Draws of β, and the weight and limits that a set of refitted curves implies."""

import numpy as np

from analysis.estimation.normal import expit, ndtri, tabulated_normal
from analysis.estimation.probit import Scale

Z95 = 1.96
LIMITS = (0.025, 0.975)


def draw_coefficients(
    scale: Scale, kind: str, draws: int, reference: int, rng: np.random.Generator
) -> np.ndarray:
    """Draws × states.

    `published` draws each β on its own against a fixed reference; `robust` draws jointly.
    """
    if kind == "analytic" or scale.covariance is None or scale.model_covariance is None:
        return np.tile(scale.beta, (draws, 1))
    if kind == "robust":
        return draw_normal(scale.beta, scale.covariance, draws, rng)
    covariance = scale.model_covariance
    variance = np.diag(covariance)
    if scale.is_fitted:
        variance = np.maximum(variance + variance[reference] - 2 * covariance[reference], 0)
    return scale.beta + np.sqrt(variance) * rng.standard_normal((draws, len(variance)))


def draw_normal(mean: np.ndarray, covariance: np.ndarray, draws: int, rng: np.random.Generator) -> np.ndarray:
    # The symmetric root is unique and allows a singular covariance, so a seed means the same on every
    # machine.
    values, vectors = np.linalg.eigh(covariance)
    root = (vectors * np.sqrt(np.where(values > 1e-12 * values.max(), values, 0))) @ vectors.T
    return mean + rng.standard_normal((draws, len(mean))) @ root


def mixture_mean(fit: np.ndarray, se: np.ndarray) -> np.ndarray:
    """The mean of expit(N(fit, se²)) over the rows, by Gauss-Hermite quadrature."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(8 if se.max() < 1 else 40)
    means = [expit(fit + node * se).mean(axis=0) for node in nodes]
    return weights @ np.array(means) / weights.sum()


def mixture_quantile(fit: np.ndarray, se: np.ndarray, probability: float) -> np.ndarray:
    """The same mixture's quantile, by Newton steps that fall back on bisection."""
    se = np.maximum(se, 1e-9)
    own = fit + ndtri(probability) * se
    low, high = own.min(axis=0), own.max(axis=0)
    point = np.clip(
        fit.mean(axis=0) + ndtri(probability) * np.sqrt(fit.var(axis=0) + (se**2).mean(axis=0)), low, high
    )
    for _ in range(200):
        below, slope = tabulated_normal((point - fit) / se)
        excess = below.mean(axis=0) - probability
        done = (np.abs(excess) < 1e-7) | (high - low < 1e-9)
        if done.all():
            break
        low, high = np.where(excess < 0, point, low), np.where(excess < 0, high, point)
        density = (slope / se).mean(axis=0)
        step = point - excess / np.maximum(density, 1e-30)
        point = np.where(done, point, np.where((step > low) & (step < high), step, (low + high) / 2))
    return expit(point)

"""The few special functions that the fit needs.

scipy.special has them all and is their oracle in the tests, but importing it takes as long as a national
study's whole analysis.
"""

import math
from functools import cache
from statistics import NormalDist

import numpy as np

ndtri = NormalDist().inv_cdf
_TABLE_EDGE, _TABLE_STEPS_PER_UNIT = 7, 512


def expit(x: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(np.minimum(-x, 700)))


def logit(p: np.ndarray) -> np.ndarray:
    return np.log(p / (1 - p))


def ndtr(z: np.ndarray) -> np.ndarray:
    """Φ(z), to full precision."""
    scaled = (np.asarray(z) * -math.sqrt(0.5)).ravel().tolist()
    return np.fromiter(map(math.erfc, scaled), float, len(scaled)).reshape(np.shape(z)) / 2


def log_ndtr(z: np.ndarray) -> np.ndarray:
    """log Φ(z). Where Φ would underflow, its asymptotic series takes over."""
    if not (z < -30).any():
        return np.log(ndtr(z))
    far = np.minimum(z, -30)
    tail = -far * far / 2 - np.log(-far * math.sqrt(2 * math.pi)) + np.log1p(-(1 - 3 / far**2) / far**2)
    return np.where(z < -30, tail, np.log(ndtr(np.maximum(z, -30))))


def mills_ratio(z: np.ndarray) -> np.ndarray:
    """φ(z) / Φ(z), stable in both tails."""
    return np.exp(-0.5 * z * z - 0.5 * math.log(2 * math.pi) - log_ndtr(z))


def tabulated_normal(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Φ(z) to within 2e-7 and its slope, by interpolation: twenty times faster, for the search over draws."""
    heights, rises = _table()
    place = (np.clip(z, -_TABLE_EDGE, _TABLE_EDGE) + _TABLE_EDGE) * _TABLE_STEPS_PER_UNIT
    step = place.astype(np.intp)
    rise = rises[step]
    return heights[step] + (place - step) * rise, rise * _TABLE_STEPS_PER_UNIT


@cache
def _table() -> tuple[np.ndarray, np.ndarray]:
    heights = ndtr(
        np.arange(2 * _TABLE_EDGE * _TABLE_STEPS_PER_UNIT + 2) / _TABLE_STEPS_PER_UNIT - _TABLE_EDGE
    )
    return heights, np.diff(heights)

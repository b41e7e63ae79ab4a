"""What every anchoring curve returns, and the straight line."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class CurveDraws:
    """A curve refitted for each draw of β. Each array is draws × points, on the logit scale."""

    fit: np.ndarray
    se: np.ndarray
    sample: np.ndarray  # one joint draw from N(fit, se²), correlated between points as the curve's error is


def fit_lines(x: np.ndarray, y: np.ndarray, at: np.ndarray, noise: np.ndarray) -> CurveDraws:
    """Least squares of y on each row of x, evaluated at that row of `at`.

    `noise` is standard normal, like x.
    """
    anchors = x.shape[1]
    centred = x - x.mean(axis=1, keepdims=True)
    offset = at - x.mean(axis=1, keepdims=True)
    spread = (centred**2).sum(axis=1, keepdims=True)

    def smooth(values: np.ndarray, points: np.ndarray) -> np.ndarray:
        slope = (centred * values).sum(axis=1, keepdims=True) / spread
        return values.mean(axis=-1, keepdims=True) + slope * points

    s = np.sqrt(((y - smooth(y, centred)) ** 2).sum(axis=1, keepdims=True) / (anchors - 2))
    fit = smooth(y, offset)
    return CurveDraws(fit, s * np.sqrt(1 / anchors + offset**2 / spread), fit + s * smooth(noise, offset))

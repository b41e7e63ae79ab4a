"""Local regression with tricube weights, as R's `loess`.

The reported curve comes from scikit-misc, which wraps R's own code. The thousand refits behind the intervals
are solved in batches: direct loess is a linear smoother, so fit = l·y and se.fit = s·‖l‖, with
s² = RSS / tr((I−L)ᵀ(I−L)), and all of these follow from a few weighted moments.
"""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from skmisc.loess import loess

from analysis.errors import InputError
from analysis.estimation.curves import CurveDraws

_WEIGHTS_AT_ONCE = 200_000  # more fall out of the cache; with fewer, the threads mostly wait for each other
_POINTS_PER_TASK = 12_000


@dataclass(frozen=True)
class Loess:
    span: float
    degree: int
    surface: str = "direct"

    def neighbours(self, anchors: int) -> int:
        return math.floor(anchors * self.span + 1e-5)

    def can_fit(self, anchors: int) -> bool:
        # The farthest neighbour has no weight, and one more is needed to leave a residual.
        return self.neighbours(anchors) >= self.degree + 3

    def curve(self, x: np.ndarray, y: np.ndarray, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The fit and its standard error. Outside the anchors only the direct surface exists."""
        fit, se = np.empty(len(at)), np.empty(len(at))
        interpolated = (at >= x.min()) & (at <= x.max()) & (self.surface == "interpolate")
        for surface, points in (("interpolate", interpolated), ("direct", ~interpolated)):
            if points.any():
                fit[points], se[points] = self._predict(x, y, at[points], surface)
        return fit, se

    def _predict(
        self, x: np.ndarray, y: np.ndarray, at: np.ndarray, surface: str
    ) -> tuple[np.ndarray, np.ndarray]:
        try:
            model = loess(x, y, span=self.span, degree=self.degree, surface=surface)
            model.fit()
            prediction = model.predict(at, stderror=True)
            fit, se = np.array(prediction.values), np.array(prediction.stderr)
        except ValueError:
            if self.degree == 0:  # R's approximate degrees of freedom fail for a curve this flat
                points = np.concatenate([x, at])[None]
                fit, se = self._direct(points, np.arange(len(x)), y, np.zeros((1, len(x))))[:2, 0, len(x) :]
                return fit, se
            fit = se = np.full(len(at), np.nan)
        if not (np.isfinite(fit).all() and np.isfinite(se).all()):
            raise InputError(
                f"A loess curve with span {self.span:g} cannot be fitted, because too few anchors have "
                "distinct coefficients. Collect more answers, widen the span, or use the monotone method."
            )
        return fit, se

    def refit(self, points: np.ndarray, anchors: np.ndarray, y: np.ndarray, noise: np.ndarray) -> CurveDraws:
        """Fit each row of `points`, whose columns `anchors` carry y, and evaluate it at the whole row."""
        per_task = max(1, _POINTS_PER_TASK // points.shape[1])

        solved = np.empty((4, *points.shape))

        def solve(start: int) -> None:
            rows = slice(start, start + per_task)
            solved[:, rows] = self._direct(points[rows], anchors, y, noise[rows])

        with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
            list(pool.map(solve, range(0, len(points), per_task)))
        fit, se, sample, s = solved
        if self.surface == "interpolate":
            for draw, row in enumerate(points):
                fit[draw], se[draw] = self.curve(row[anchors], y, row)
                sample[draw] = fit[draw] + s[draw] * self.curve(row[anchors], noise[draw], row)[0]
        return CurveDraws(fit, se, sample)

    def _direct(
        self, points: np.ndarray, anchors: np.ndarray, y: np.ndarray, noise: np.ndarray
    ) -> np.ndarray:
        points = points - points[:, anchors].mean(axis=1, keepdims=True)
        points /= points[:, anchors].std(axis=1, keepdims=True)
        x = points[:, anchors]
        powers = np.stack([np.ones_like(x), x, square := x * x, square * x, square * square], axis=2)
        basis = np.concatenate(
            [powers, powers[..., :3] * y[:, None], powers[..., :3] * noise[..., None]], axis=2
        )
        moments, squared = _weighted_moments(points, x, self._radius(points, x), basis)
        c0, c1, c2 = _smoother_polynomial(moments[:5], points, self.degree)

        fit = c0 * moments[5] + c1 * moments[6] + c2 * moments[7]
        smoothed_noise = c0 * moments[8] + c1 * moments[9] + c2 * moments[10]
        squared_terms = (c0 * c0, 2 * c0 * c1, c1 * c1 + 2 * c0 * c2, 2 * c1 * c2, c2 * c2)
        norm = np.maximum(
            sum(term * moment for term, moment in zip(squared_terms, squared, strict=True)), 1e-12
        )
        leverage = (c0 + points * (c1 + points * c2))[:, anchors]
        freedom = np.maximum((1 - 2 * leverage + norm[:, anchors]).sum(axis=1), 1e-9)
        s = np.sqrt(((y - fit[:, anchors]) ** 2).sum(axis=1) / freedom)[:, None]
        return np.stack([fit, s * np.sqrt(norm), fit + s * smoothed_noise, np.broadcast_to(s, fit.shape)])

    def _radius(self, points: np.ndarray, x: np.ndarray) -> np.ndarray:
        """The distance to the farthest neighbour. The neighbours are always a run of the sorted anchors."""
        count = self.neighbours(x.shape[1])
        ordered = np.sort(x, axis=1)
        radius = np.empty_like(points)
        for draw, (row, at) in enumerate(zip(ordered, points, strict=True)):
            start = np.searchsorted(row[: len(row) - count] + row[count:], 2 * at)
            radius[draw] = np.maximum(at - row[start], row[start + count - 1] - at)
        return np.maximum(radius, 1e-9)


def _weighted_moments(
    points: np.ndarray, x: np.ndarray, radius: np.ndarray, basis: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Σ w·basis and Σ w²·xᵏ at every point. The weights are built in place, a few draws at a time."""
    draws, size = points.shape
    moments, squared = np.empty((draws, size, basis.shape[2])), np.empty((draws, size, 5))
    step = max(1, _WEIGHTS_AT_ONCE // (size * x.shape[1]))
    # Single precision only perturbs the weights; the sums, whose differences matter, are in double.
    distance, cube = np.empty((2, step, size, x.shape[1]), np.float32)
    weight = np.empty(distance.shape)
    # (x − point) / radius as one matrix product, which is faster than two broadcasts.
    scaling = np.stack([-points / radius, 1 / radius], axis=2).astype(np.float32)
    line = np.stack([np.ones_like(x), x], axis=1).astype(np.float32)
    for start in range(0, draws, step):
        rows = slice(start, start + step)
        u, v, w = (buffer[: len(x[rows])] for buffer in (distance, cube, weight))
        np.matmul(scaling[rows], line[rows], out=u)
        np.abs(u, out=u)
        np.multiply(u, u, out=v)
        u *= v
        np.subtract(1, u, out=u)
        np.clip(u, 0, 1, out=u)
        np.multiply(u, u, out=v)
        v *= u
        w[...] = v
        np.matmul(w, basis[rows], out=moments[rows])
        w *= w
        np.matmul(w, basis[rows, :, :5], out=squared[rows])
    return np.moveaxis(moments, 2, 0).copy(), np.moveaxis(squared, 2, 0).copy()


def _smoother_polynomial(moments: np.ndarray, at: np.ndarray, degree: int) -> tuple[np.ndarray, ...]:
    """The c for which the smoother's row is w(x)·(c0 + c1·x + c2·x²), through orthogonal polynomials."""
    total = np.maximum(moments[0], 1e-300)
    mean, r2, r3, r4 = moments[1:] / total
    mean2 = mean * mean
    m2 = r2 - mean2
    m3 = r3 - mean * (3 * r2 - 2 * mean2)
    m4 = r4 - 4 * mean * r3 + mean2 * (6 * r2 - 3 * mean2)

    def over(value: np.ndarray, norm: np.ndarray, wanted: bool) -> np.ndarray:
        # Tied anchors leave a term undetermined; dropping it lowers the degree there.
        return np.divide(value, norm, out=np.zeros_like(value), where=(norm > 1e-13) & wanted)

    skew, u = over(m3, m2, True), at - mean
    linear = over(u, m2, degree >= 1)
    quadratic = over(u * (u - skew) - m2, m4 - m3 * skew - m2 * m2, degree >= 2)
    slope = linear - quadratic * skew
    constant = 1 - quadratic * m2 - slope * mean + quadratic * mean2
    return constant / total, (slope - 2 * quadratic * mean) / total, quadratic / total

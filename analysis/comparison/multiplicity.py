"""Allowing for many tests at once."""

import numpy as np

LEVEL = 0.05


def adjust_p_values(p_values: np.ndarray) -> np.ndarray:
    """By Benjamini and Hochberg's method. A test that could not be made stays NaN, and is not counted."""
    adjusted = np.full(len(p_values), np.nan)
    made = np.flatnonzero(~np.isnan(p_values))
    largest_first = made[np.argsort(-p_values[made])]
    ranks = np.arange(len(made), 0, -1)
    adjusted[largest_first] = np.minimum.accumulate(p_values[largest_first] * (len(made) / ranks))
    return adjusted

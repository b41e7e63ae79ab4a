"""What the checks measured, which the report shows whether or not it led to a warning."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from analysis.estimation.outliers import Outlier
from analysis.quality.respondent_fit import SidePreference


class Move(NamedTuple):
    """How the curve's weights change under another choice."""

    alternative: str
    median_change: float
    largest_change: float
    state_moved_most: str
    beyond_interval: tuple[str, ...]  # the states that move notably, and out of their interval


@dataclass
class Checks:
    outliers: list[Outlier] = field(default_factory=list)
    sides: SidePreference | None = None
    person_fit: np.ndarray | None = None  # lz per respondent, NaN where not assessed
    poor_fit_share: float = 0
    moves: list[Move] = field(default_factory=list)
    signs: dict[str, np.ndarray] = field(default_factory=dict)  # see `find_signs`

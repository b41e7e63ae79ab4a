"""The choices that define a run."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from analysis.errors import InputError, quote
from analysis.limits import MAX_DRAWS
from analysis.names import header_key, name_key

METHODS = ("loess", "monotone", "linear", "two-point", "equivalence")
INTERVALS = ("robust", "published", "analytic")
SURFACES = ("direct", "interpolate")
MIN_DRAWS = 20

Merge = tuple[str, str, str]  # an attribute, one of its levels, and the name that this counts under


@dataclass(frozen=True)
class Settings:
    method: str = "loess"
    intervals: str = "robust"
    span: float | None = None  # None: 0.75, or 1 with fewer than 30 anchors
    degree: int = 2
    surface: str = "direct"
    draws: int = 1000
    seed: int = 1
    min_seconds: float = 0
    min_median_seconds: float = 0
    drop_patterns: bool = False
    keep_repeats: bool = False
    by: tuple[str, ...] = ()
    merge: tuple[Merge, ...] = ()
    only_cohorts: tuple[str, ...] = ()  # none: everyone
    reference_state: str | None = None  # held fixed by `published` intervals; None: the last by code point
    rake: bool = False
    trim: float | None = None  # the largest raking weight, in times the mean

    def __post_init__(self) -> None:
        _require_one_of("method", self.method, METHODS)
        _require_one_of("intervals", self.intervals, INTERVALS)
        _require_one_of("surface", self.surface, SURFACES)
        if self.span is not None and not (isinstance(self.span, Real) and 0 < float(self.span) <= 1):
            raise InputError("The span must be a number above 0 and at most 1; 0.75 and 1 are usual.")
        if self.degree not in (0, 1, 2):
            raise InputError("The degree must be 0, 1 or 2.")
        if not isinstance(self.draws, Integral) or not MIN_DRAWS <= self.draws <= MAX_DRAWS:
            raise InputError(f"The number of draws must be a whole number from {MIN_DRAWS} to {MAX_DRAWS:,}.")
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise InputError("The seed must be a whole number, 0 or more.")
        _require_seconds("minimum time", self.min_seconds)
        _require_seconds("minimum median time", self.min_median_seconds)
        _check_merges(self.merge)
        if self.trim is not None:
            if not (isinstance(self.trim, Real) and 1 < float(self.trim) < math.inf):
                raise InputError("The limit for trimming must be a number above 1, such as 5 times the mean.")
            if not self.rake:
                raise InputError("Only a raked sample has weights to trim. Rake it too, or give no limit.")

    def span_for(self, anchors: int) -> float:
        if self.span:
            return self.span
        return 1.0 if anchors < 30 else 0.75


def _require_one_of(name: str, value: object, allowed: tuple[str, ...]) -> None:
    if value not in allowed:
        raise InputError(f"The {name} {quote(str(value))} is not one of: {', '.join(allowed)}.")


def _require_seconds(name: str, value: object) -> None:
    if not (isinstance(value, Real) and 0 <= float(value) < math.inf):
        raise InputError(f"The {name} must be a number of seconds, 0 or more.")


def _check_merges(merges: tuple[Merge, ...]) -> None:
    names: dict[tuple[str, str], str] = {}
    for column, level, name in merges:
        if not name_key(level) or not name_key(name):
            raise InputError(f"A merge in {quote(column)} needs both a level and a name to count it under.")
        earlier = names.setdefault((header_key(column), name_key(level)), name)
        if name_key(earlier) != name_key(name):
            raise InputError(
                f"{quote(column)} = {quote(level)} is merged into both {quote(earlier)} and {quote(name)}. "
                "A level can be in one group only."
            )

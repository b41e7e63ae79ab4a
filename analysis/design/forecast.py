"""What the planner found, as a formula that the web process can read in both directions.

On the logit scale, half a new state's interval is √(anchors + answers / n) with n usable respondents. The
first part comes from the anchors' scatter, and no sample removes it.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any, Self

from analysis.errors import InputError

LEVELS = {"mild": 0.03, "moderate": 0.15, "severe": 0.45}  # the weights that widths are given for
MAX_RESPONDENTS = 1_000_000
LEAST_ANCHOR_NOISE = 0.5  # logits; between real populations it is 0.4 to 0.9
USUAL_CARELESS = 0.15


@dataclass(frozen=True)
class Spread:
    """A squared distance from the true logit, in its two parts."""

    anchors: float
    answers: float

    def at(self, respondents: float) -> float:
        return math.sqrt(self.anchors + self.answers / respondents)


def width_around(weight: float, logits: float) -> float:
    """From so many logits below the weight to as many above it, on the weight scale."""
    centre = math.log(weight / (1 - weight))
    return (math.tanh((centre + logits) / 2) - math.tanh((centre - logits) / 2)) / 2


@dataclass(frozen=True)
class Forecast:
    """Respondents are usable ones throughout, and a width is that of a 95% interval."""

    half_widths: dict[str, Spread]  # by level
    errors: dict[str, Spread]
    luck: list[float]  # 8 in 10 studies have a half-width between these two times the typical one
    fewest: int  # with fewer respondents, some state is hardly asked and the formula says nothing
    runs: int
    failed_runs: int
    anchors: int
    pairs: int
    method: str
    anchor_noise: float
    careless: float

    def as_data(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        spreads: dict[str, Any] = {}
        for part in ("half_widths", "errors"):
            spreads[part] = {level: Spread(**spread) for level, spread in data[part].items()}
        return cls(**(data | spreads))

    def width(self, respondents: float, level: str = "moderate") -> float:
        if respondents < self.fewest:
            raise InputError(
                f"With {respondents:,} usable respondents, some states would hardly be asked. "
                f"This design needs at least {self.fewest:,}."
            )
        return width_around(LEVELS[level], self.half_widths[level].at(respondents))

    def widths(self, respondents: int) -> dict[str, float]:
        return {level: self.width(respondents, level) for level in LEVELS}

    def narrowest(self, level: str = "moderate") -> float:
        return self.width(math.inf, level)

    def respondents_for(self, width: float, level: str = "moderate") -> int:
        """The smallest sample that is expected to reach the width."""
        enough = fewest_with(lambda respondents: self.width(respondents, level) <= width, self.fewest)
        if enough is None:
            raise InputError(
                f"No number of respondents gives a width of {width:g}. With these {self.anchors} anchors, "
                f"a {level} state's interval stays wider than {self.narrowest(level):.3f}. "
                "Add anchors, or accept a wider interval."
            )
        return enough

    def sentence(self, respondents: int) -> str:
        """For a protocol."""
        widths = self.widths(respondents)
        return (
            f"With {respondents:,} usable respondents, {self.pairs} paired comparisons each and "
            f"{self.anchors} anchor states, the 95% uncertainty interval of a new state is expected to be "
            f"{widths['moderate']:.3f} wide at a disability weight of {LEVELS['moderate']} "
            f"({widths['mild']:.3f} at {LEVELS['mild']}, and {widths['severe']:.3f} at {LEVELS['severe']}). "
            f"This comes from simulating the design with {self.method} anchoring, assuming that the anchors' "
            f"weights differ from the respondents' views by {self.anchor_noise:g} logits (standard "
            f"deviation) and that {self.careless:.0%} of respondents answer at random."
        )


def fewest_with(is_enough: Callable[[int], bool], least: int) -> int | None:
    """The smallest number of respondents that is enough, if any is."""
    sizes = range(least, MAX_RESPONDENTS + 1)
    at = bisect_left(sizes, True, key=is_enough)
    return sizes[at] if at < len(sizes) else None


def to_recruit(usable: int, dropout: float) -> int:
    return math.ceil(usable / (1 - dropout) - 1e-9)

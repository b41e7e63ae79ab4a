"""The picture of the anchors' range: a dot for each, stacked where they would overlap."""

import math
from collections import Counter
from typing import Any

from surveyapp.studies.definition import Definition

_TICKS = (0.003, 0.01, 0.05, 0.2, 0.5, 0.9)
_COLUMN = 4  # per cent of the width; a dot fills it on a phone
_ROW = 13  # pixels
_TALLEST_STACK = 8  # further dots overlap the top one


def anchor_range(definition: Definition) -> dict[str, Any]:
    stacked: Counter[int] = Counter()
    placed = []
    for anchor in sorted(definition.anchors, key=lambda anchor: anchor.weight):
        place = _place(anchor.weight)
        column = int(place // _COLUMN)
        stacked[column] = min(stacked[column] + 1, _TALLEST_STACK)
        placed.append((anchor, place, stacked[column]))
    axis = _ROW * (max(stacked.values(), default=1) + 1)
    dots = [
        {"anchor": anchor, "x": f"{place:.1f}", "y": axis - _ROW * row + 3} for anchor, place, row in placed
    ]
    return {
        "dots": dots,
        "axis": axis,
        "ticks": [(f"{_place(tick):.1f}", f"{tick:g}") for tick in _TICKS],
    }


def _place(weight: float) -> float:
    """Per cent along a logit axis, on which the anchoring curve works."""
    bounded = min(max(weight, 0.002), 0.94)
    logit = math.log(bounded / (1 - bounded))
    # The shift and the factor put both bounds just inside 0 to 100.
    return (logit + 6.6) * 10.4

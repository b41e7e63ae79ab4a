"""The new states' weights against those that are used for them today."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from analysis.tables.weights import WeightSet

TODAY = "the weights used today"


def compare_with_today(columns: Mapping[str, Sequence[Any]], today: WeightSet) -> list[dict[str, Any]]:
    """A row for each state that has both. `columns` are those of the weights table."""
    known = today.rows_for(columns["state"])
    rows = []
    for state, *figures in zip(
        *(columns[name] for name in ("state", "weight", "lower", "upper")), strict=True
    ):
        if state not in known:
            continue
        weight, lower, upper = map(float, figures)
        old = known[state]
        row = {"state": state, "weight": weight, "lower": lower, "upper": upper}
        row |= {"today_weight": old.weight, "today_lower": old.lower, "today_upper": old.upper}
        row["ratio"] = weight / old.weight if old.weight else math.nan
        row |= {"finding": _finding(lower, upper, old.weight), "today_from": old.description}
        rows.append(row)
    return rows


def _finding(lower: float, upper: float, today: float) -> str:
    if math.isnan(lower):
        return "no interval"
    if today < lower:
        return "heavier than today"
    if today > upper:
        return "milder than today"
    return "no clear difference"


def with_anchors(today: WeightSet, anchors: WeightSet | None, states: Sequence[str]) -> WeightSet:
    """For a burden: an anchor's own known weight is the one that is used for it today."""
    rows = anchors.rows_for(states) if anchors else {}
    rows |= today.rows_for(states)
    return WeightSet(TODAY, [replace(row, state=state) for state, row in rows.items()])

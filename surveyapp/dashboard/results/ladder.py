"""The new states on one axis, among a few anchors that the reader knows."""

import math
from dataclasses import dataclass
from typing import Any

Row = dict[str, Any]

_FEW_NEW_STATES = 4  # each of which gets the anchor on either side
_LANDMARKS = 6
_TICK_STEPS = (0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5)
_MOST_STEPS = 5


@dataclass(frozen=True)
class Axis:
    step: float
    first: int  # in steps
    last: int

    def place(self, value: float) -> str:
        share = (value / self.step - self.first) / (self.last - self.first)
        return f"{share:.2%}"

    @property
    def ticks(self) -> list[tuple[str, str]]:
        values = [at * self.step for at in range(self.first, self.last + 1)]
        return [(f"{value:g}", self.place(value)) for value in values]


@dataclass(frozen=True)
class Ladder:
    rungs: list[Row]
    ticks: list[tuple[str, str]]
    new_count: int

    @property
    def has_anchors(self) -> bool:
        return len(self.rungs) > self.new_count


def is_new(row: Row) -> bool:
    return row["anchor_weight"] is None


def ladder_of(weights: list[Row]) -> Ladder:
    """`weights` run from the mildest to the most severe."""
    rows = [row for row in weights if row["weight"] is not None]
    new = [at for at, row in enumerate(rows) if is_new(row)]
    anchors = [at for at, row in enumerate(rows) if not is_new(row)]
    shown = [rows[at] for at in sorted({*new, *_landmarks(new, anchors)})]
    axis = _axis(shown)
    rungs = []
    for row in shown:
        places = {part: axis.place(value) for part, value in _numbers(row).items()}
        rungs.append(row | {"places": places})
    return Ladder(rungs, axis.ticks, len(new))


def _landmarks(new: list[int], anchors: list[int]) -> list[int]:
    if 0 < len(new) <= _FEW_NEW_STATES:
        neighbours = []
        for place in new:
            neighbours += [at for at in anchors if at < place][-1:]
            neighbours += [at for at in anchors if at > place][:1]
        return neighbours
    if len(anchors) <= _LANDMARKS:
        return anchors
    gap = (len(anchors) - 1) / (_LANDMARKS - 1)
    return [anchors[round(number * gap)] for number in range(_LANDMARKS)]


def _numbers(row: Row) -> dict[str, float]:
    return {part: row[part] for part in ("weight", "lower", "upper") if row[part] is not None}


def _axis(rows: list[Row]) -> Axis:
    values = [0.0]
    for row in rows:
        values += _numbers(row).values()
    length = max(values) - min(values)
    fitting = [step for step in _TICK_STEPS if length <= step * _MOST_STEPS]
    step = min(fitting, default=math.ceil(length / _MOST_STEPS))
    first = math.floor(min(values) / step)
    last = math.ceil(max(values) / step)
    return Axis(step, first, max(last, first + 1))

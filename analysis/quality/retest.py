"""Test-retest reliability: does a respondent choose the same state when a pair comes back?"""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple


class Retest(NamedTuple):
    """Both choices are coded on the sides of the first showing; otherwise reversed pairs get a
    negative kappa."""

    is_reversed: bool
    first_time: bool
    again: bool


def find_retests(answers: Iterable[tuple[Hashable, Hashable, bool]]) -> list[Retest]:
    """From one respondent's (first, second, chose first), in the order shown."""
    seen: dict[tuple[Hashable, Hashable], bool] = {}
    retests = []
    for first, second, chose_first in answers:
        if (first, second) in seen:
            retests.append(Retest(False, seen[first, second], chose_first))
        elif (second, first) in seen:
            retests.append(Retest(True, seen[second, first], not chose_first))
        else:
            seen[first, second] = chose_first
    return retests


def summarise_retests(counts: Mapping[Retest, int]) -> dict[str, dict[str, Any]]:
    return {
        order: _agreement(
            Counter({retest: n for retest, n in counts.items() if retest.is_reversed == is_reversed})
        )
        for order, is_reversed in (("same_order", False), ("reversed", True))
    }


def _agreement(counts: Counter[Retest]) -> dict[str, Any]:
    """Cohen's kappa = (observed − chance) / (1 − chance); undefined when everyone gave the same answer."""
    n = counts.total()
    if not n:
        return {"n": 0, "agreement": None, "kappa": None}
    observed = sum(count for retest, count in counts.items() if retest.first_time == retest.again) / n
    first_time = sum(count for retest, count in counts.items() if retest.first_time) / n
    again = sum(count for retest, count in counts.items() if retest.again) / n
    chance = first_time * again + (1 - first_time) * (1 - again)
    return {
        "n": n,
        "agreement": observed,
        "kappa": (observed - chance) / (1 - chance) if chance < 1 else None,
    }

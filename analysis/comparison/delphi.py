"""Whether experts agree that a description matches its reference state (cadmium study, Table S2)."""

import statistics
from collections.abc import Iterable
from typing import NamedTuple

MIN_MEAN = 3
MAX_VARIATION = 0.35
MIN_AUTHORITY = 0.7


class Rating(NamedTuple):
    state: str
    round: int
    rating: float  # 1 to 5
    authority: float | None  # the expert's own, 0 to 1


class Consensus(NamedTuple):
    state: str
    round: int
    experts: int
    mean: float
    variation: float | None  # sample standard deviation / mean
    authority: float | None
    consensus: bool


def delphi_consensus(ratings: Iterable[Rating]) -> list[Consensus]:
    """One row per state and round, in that order."""
    grouped: dict[tuple[str, int], list[Rating]] = {}
    for rating in ratings:
        grouped.setdefault((rating.state, rating.round), []).append(rating)
    rows = []
    for (state, number), own in sorted(grouped.items()):
        scores = [rating.rating for rating in own]
        authorities = [rating.authority for rating in own if rating.authority is not None]
        mean = statistics.fmean(scores)
        variation = statistics.stdev(scores) / mean if len(scores) > 1 else None
        authority = round(statistics.fmean(authorities), 9) if authorities else None
        agreed = mean >= MIN_MEAN and variation is not None and variation <= MAX_VARIATION
        trusted = authority is None or authority >= MIN_AUTHORITY
        rows.append(Consensus(state, number, len(scores), mean, variation, authority, agreed and trusted))
    return rows

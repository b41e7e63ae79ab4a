"""Endless balanced sequences of things to ask. Any card can be computed from the seed and its place alone."""

import math
import random
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol, TypeVar

Card = tuple[int, int]
T = TypeVar("T")


class Deck(Protocol):
    @property
    def size(self) -> int:
        """The most cards that one respondent can get."""

    def card(self, place: int) -> Card: ...

    def identity(self, card: Card) -> Hashable:
        """Equal for cards that one respondent must not both get."""


def shuffled(items: Sequence[T], seed: str) -> list[T]:
    # Python keeps random() the same between versions, but not shuffle(); a stored seed must keep its meaning.
    rng = random.Random(seed)
    return sorted(items, key=lambda _: rng.random())


@dataclass(frozen=True)
class PairDeck:
    """Every pair of states once per pass, in the rounds of a tournament.

    The states sit in a shuffled circle, and round d pairs each with the one d seats on. So within every round
    each state is shown once first and once second. The next pass flips all sides, and the one after reseats.
    """

    states: int
    seed: str

    @property
    def size(self) -> int:
        return self.states * (self.states - 1) // 2

    def card(self, place: int) -> Card:
        lap, place = divmod(place, self.size)
        full_rounds = (self.states - 1) // 2
        number, slot = divmod(place, self.states)
        # With an even number of states, those seated opposite each other make a last half round.
        distance = (
            _order(full_rounds, f"{self.seed}/rounds/{lap}")[number] + 1
            if number < full_rounds
            else number + 1
        )
        seat = _round(self.states, distance, f"{self.seed}/{lap}/{distance}")[slot]
        seating = _order(self.states, f"{self.seed}/seats/{lap // 2}")
        first, second = seating[seat], seating[(seat + distance) % self.states]
        return (second, first) if lap % 2 else (first, second)

    def identity(self, card: Card) -> Hashable:
        return min(card), max(card)


@dataclass(frozen=True)
class GridDeck:
    """Every (item, variant) once per pass, with items and variants both kept level along the way."""

    items: int
    variants: int
    seed: str

    @property
    def size(self) -> int:
        return self.items

    def card(self, place: int) -> Card:
        lap, place = divmod(place, self.items * self.variants)
        number, slot = divmod(place, self.items)
        rank = _order(self.items, f"{self.seed}/{lap}/{number}")[slot]
        return _order(self.items, f"{self.seed}/{lap}")[rank], (rank + number + lap) % self.variants

    def identity(self, card: Card) -> Hashable:
        return card[0]


@lru_cache(maxsize=256)
def _order(size: int, seed: str) -> list[int]:
    return shuffled(range(size), seed)


@lru_cache(maxsize=256)
def _round(states: int, distance: int, seed: str) -> list[int]:
    """The seats in dealing order.

    Every other link of each ring goes first, so a state seldom comes twice soon.
    """
    if 2 * distance == states:
        return shuffled(range(distance), seed)
    rings = math.gcd(states, distance)
    start = int(random.Random(seed).random() * states)
    halves: tuple[list[int], list[int]] = ([], [])
    length = states // rings
    for ring in range(rings):
        for step in range(length):
            halves[step % 2 or step == length - 1].append((start + ring + step * distance) % states)
    return shuffled(halves[0], f"{seed}/early") + shuffled(halves[1], f"{seed}/late")

"""Dealing that asks more about some states."""

import random
from collections import Counter
from itertools import chain, combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.design.dealing import MemoryDealer
from analysis.design.favouring import FavouredDeck, can_favour, favoured_pairs
from analysis.design.questionnaire import PairDesign, RepeatPlan


@given(st.integers(1, 8), st.integers(3, 14))
def test_each_pass_holds_every_pair_with_a_favoured_state_and_the_next_flips_it(favoured, others):
    deck = FavouredDeck(tuple(range(favoured)), tuple(range(favoured, favoured + others)), "seed")
    wanted = [pair for pair in combinations(range(favoured + others), 2) if pair[0] < favoured]
    passes = [[deck.card(lap * deck.size + place) for place in range(deck.size)] for lap in range(3)]
    for cards in passes:
        assert sorted(map(deck.identity, cards)) == wanted
    assert {card[::-1] for card in passes[0]} == set(passes[1])


@given(st.integers(1, 9), st.integers(1, 18), st.integers(0, 20), st.integers(0, 99))
def test_nobody_sees_a_state_more_than_twice_and_each_kind_of_pair_stays_level(favoured, pairs, spare, seed):
    states = favoured + max(pairs, 3) + spare
    assert can_favour(states, favoured, pairs)
    rng = random.Random(seed)
    chosen = tuple(sorted(rng.sample(range(states), favoured)))
    design = PairDesign(states, pairs, favoured=chosen)
    dealer = MemoryDealer(str(seed))
    counts = Counter()
    for _ in range(40):
        hand = design.deal(dealer, rng)
        assert len(set(map(frozenset, hand))) == pairs
        assert max(Counter(chain(*hand)).values()) <= 2
        counts.update(map(frozenset, hand))
    counts.update(map(frozenset, chain(*dealer.queues.values())))
    by_kind = {True: [], False: []}
    for pair in map(frozenset, combinations(range(states), 2)):
        by_kind[pair.isdisjoint(chosen)].append(counts[pair])
    for kind in by_kind.values():
        assert max(kind) - min(kind) <= 1


def test_three_new_states_are_shown_nearly_twice_to_each_and_few_pairs_wait():
    design = PairDesign(35, 15, RepeatPlan(2, (15,)), favoured=(0, 1, 2))
    dealer = MemoryDealer("seed")
    rng = random.Random(1)
    cards = [card for _ in range(444) for card in design.deal(dealer, rng)[:14]]
    shown = Counter(chain(*cards))
    shown_first = Counter(first for first, _ in cards)
    assert min(shown[state] for state in range(3)) > 1.9 * 444
    for state in range(35):
        assert shown_first[state] == pytest.approx(shown[state] / 2, abs=5)
    assert len(dealer.queues["pair"]) < 14


def test_a_design_that_cannot_keep_the_limit_is_refused_instead_of_searching_for_ever():
    assert not can_favour(9, 1, 12)
    with pytest.raises(ValueError, match="limit of 2"):
        PairDesign(9, 12, favoured=(0,)).deal(MemoryDealer("seed"), random.Random(1))


@pytest.mark.parametrize(
    ("states", "favoured", "pairs", "most"), [(30, 3, 15, 6), (30, 9, 15, 10), (20, 12, 19, 17)]
)
def test_a_third_of_the_pairs_is_kept_for_the_rest_unless_even_dealing_leaves_them_less(
    states, favoured, pairs, most
):
    """Of the 190 pairs of 20 states, 162 hold one of 12."""
    assert favoured_pairs(states, favoured, pairs) == most

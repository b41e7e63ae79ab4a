import pytest

from analysis.design.dealing import Limit, deal
from analysis.design.decks import PairDeck

DECK = PairDeck(9, "seed")


def test_a_hand_cannot_be_larger_than_the_deck():
    with pytest.raises(ValueError, match="deck of 36 cannot deal 37"):
        deal(DECK, 0, 37)


def test_a_card_that_was_answered_late_is_passed():
    hand = deal(DECK, 0, 2, is_surplus=lambda card: card == DECK.card(0))
    assert (hand.cards, hand.deferred) == ([DECK.card(1), DECK.card(2)], [])


def test_what_another_deck_showed_counts_towards_the_limit():
    first, second = DECK.card(0)
    [card] = deal(DECK, 0, 1, limit=Limit(1, held=[(first, second)])).cards
    assert {first, second}.isdisjoint(card)


@pytest.mark.parametrize("states", [7, 11, 13])
def test_the_first_half_of_a_round_shows_no_state_twice(states):
    cards = deal(PairDeck(states, "seed"), 0, states // 2).cards
    assert len({state for card in cards for state in card}) == states - 1

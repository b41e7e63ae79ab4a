"""The pages of one respondent's questionnaire, laid out once when they are admitted."""

import random
from collections.abc import Mapping
from typing import Any, NamedTuple

from analysis.design.dealing import Dealer
from analysis.design.decks import GridDeck
from surveyapp.studies.definition import Cohort, Definition

COUNTED_KINDS = ("pair", "attention", "equivalence", "scale")  # in "Question 3 of 15"


class Step(NamedTuple):
    kind: str
    position: int = 0  # among the steps of its kind, from 1
    first: int = 0
    second: int = 0

    def is_wrong(self, value: int | None) -> bool:
        """Of a practice pair or an attention check, whose `first` is 1 where the ill person stands first."""
        return value == self.first  # the value is 1 where the first was chosen


def opening_steps(definition: Definition, cohort: Cohort) -> list[Step]:
    if definition.asked("before", cohort.key):
        return [Step("before")]
    return []


def main_steps(
    definition: Definition, cohort: Cohort, answers: Mapping[str, Any], dealer: Dealer, rng: random.Random
) -> list[Step]:
    design = definition.design
    steps = [Step("instruction")]
    pairs = _pair_steps(definition, dealer, rng)
    if design.practice:
        # On either side, or everyone would learn that the first person is the right answer.
        steps.append(Step("practice", first=rng.randrange(2)))
    steps += pairs
    if design.equivalence_questions and cohort.asks_equivalence:
        steps += _equivalence_steps(definition, dealer)
    if design.scale_questions:
        steps += _scale_steps(definition, dealer)
    if any(question.is_shown_after(answers) for question in definition.asked("after", cohort.key)):
        steps.append(Step("after"))
    return steps


def _pair_steps(definition: Definition, dealer: Dealer, rng: random.Random) -> list[Step]:
    pairs = definition.pair_design.deal(dealer, rng)
    steps = []
    for position, (first, second) in enumerate(pairs, start=1):
        steps.append(Step("pair", position, first, second))
    if definition.design.attention_check:
        healthy_side = rng.randrange(2)
        steps.insert(len(steps) // 2, Step("attention", first=healthy_side))
    return steps


def _equivalence_steps(definition: Definition, dealer: Dealer) -> list[Step]:
    states = definition.design.equivalence_states
    cases = definition.design.equivalence_cases
    count = definition.design.equivalence_questions
    cards = dealer("equivalence", lambda seed: GridDeck(len(states), len(cases), seed), count, None)
    steps = []
    for position, (row, column) in enumerate(cards, start=1):
        state = definition.state_numbers[states[row]]
        steps.append(Step("equivalence", position, state, cases[column]))
    return steps


def _scale_steps(definition: Definition, dealer: Dealer) -> list[Step]:
    states = definition.design.scale_states
    count = definition.design.scale_questions
    cards = dealer("scale", lambda seed: GridDeck(len(states), 1, seed), count, None)
    steps = []
    for position, (row, _) in enumerate(cards, start=1):
        state = definition.state_numbers[states[row]]
        steps.append(Step("scale", position, state))
    return steps

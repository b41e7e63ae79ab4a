from collections import Counter

import pytest

from analysis.errors import InputError
from benchmarks.harness.robot import numbered_states
from surveyapp.studies.definition import parse_definition
from surveyapp.studies.editing import replaced, spelled_as_asked, with_generated_sets, with_states
from tests.support.factories import GENDER

STATES = numbered_states(4)


def study_of(**settings):
    return parse_definition({"states": STATES, **settings})


def test_fixed_sets_follow_a_renamed_state_and_lose_the_pairs_of_a_removed_one():
    sets = [[("S000", "S001"), ("S001", "S003")], [("S003", "S002")]]
    states = [STATES[0] | {"name": "Itch"}, *STATES[1:3]]
    edited = with_states(study_of(design={"fixed_sets": sets}), states, {"S000": "Itch"})
    assert edited["design"]["fixed_sets"] == [[("Itch", "S001")]]


def test_generated_sets_are_balanced_and_end_with_their_first_pair_reversed():
    sets = with_generated_sets(study_of(design={"pairs": 4}), 4, "seed")["design"]["fixed_sets"]
    assert [pairs[3] for pairs in sets] == [pairs[0][::-1] for pairs in sets]
    asked = Counter(frozenset(pair) for pairs in sets for pair in pairs[:-1])
    assert list(asked.values()) == [2] * 6


@pytest.mark.parametrize("pairs", [1, 8])
def test_sets_that_the_states_cannot_fill_are_refused(pairs):
    with pytest.raises(InputError, match=f"too few pairs for sets of {pairs}"):
        with_generated_sets(study_of(design={"pairs": pairs}), 1, "seed")


def test_what_is_gone_cannot_be_replaced():
    with pytest.raises(InputError, match="no longer in the study"):
        replaced(study_of().states, "name", "Gone", STATES[0])


def test_shares_take_a_question_s_spelling_and_keep_their_own_otherwise():
    definition = study_of(questions=[GENDER])
    shares = {"GENDER": {"female": 0.5, "MALE": 0.5}, "Region": {"north": 1}}
    assert spelled_as_asked(definition, shares) == {
        "gender": {"Female": 0.5, "Male": 0.5},
        "Region": {"north": 1},
    }
    with pytest.raises(InputError, match="gender has no level “Women”"):
        spelled_as_asked(definition, {"gender": {"Women": 1}})

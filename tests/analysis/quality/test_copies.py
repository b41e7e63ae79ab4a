import itertools
import random

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from analysis.quality.copies import AnswerKey, answer_key, copied_keys
from analysis.quality.repeats import Repeats
from analysis.quality.suspects import find_signs
from tests.support.files import read_answers

STATES = 12
ALL_PAIRS = list(itertools.combinations(range(STATES), 2))


def person(rng, pairs=None, asked=10):
    """Mostly finds the lower number healthier. Without `pairs`, they get their own."""
    if pairs is None:
        pairs = [rng.sample(pair, 2) for pair in rng.sample(ALL_PAIRS, asked)]
    return [(first, second, (first < second) != (rng.random() < 0.25)) for first, second in pairs]


def flagged(people, sides_known=True):
    """Through a file, as a run reads it."""
    rows = ["respondent,first,second,choice" if sides_known else "respondent,winner,loser,unused"]
    for number, choices in enumerate(people):
        for first, second, chose_first in choices:
            if not sides_known and not chose_first:
                first, second = second, first
            choice = "first" if chose_first or not sides_known else "second"
            rows.append(f"{number},S{first},S{second},{choice}")
    return flagged_in("\n".join(rows))


def flagged_in(content):
    data = read_answers(content)
    return np.flatnonzero(find_signs(data, Repeats(data)).get("identical", 0) == 1).tolist()


@pytest.mark.parametrize("sides_known", [True, False])
@pytest.mark.parametrize("copies", [1, 60])
def test_where_pairs_are_random_one_copy_is_enough(copies, sides_known):
    rng = random.Random(1)
    people = [person(rng) for _ in range(90)]
    assert flagged(people, sides_known) == []
    assert flagged(people + [people[7]] * copies, sides_known) == [7, *range(90, 90 + copies)]


def test_where_all_get_all_pairs_the_sides_tell_a_copy():
    rng = random.Random(2)
    pairs = list(itertools.combinations(range(7), 2))
    people = [person(rng, [rng.sample(pair, 2) for pair in pairs]) for _ in range(50)]
    assert flagged([*people, people[3]]) == [3, 50]
    mirrored = [(second, first, not chose_first) for first, second, chose_first in people[3]]
    assert flagged([*people, mirrored]) == []
    assert flagged([*people, people[3]], sides_known=False) == []


def test_where_all_get_the_same_pairs_only_a_crowd_without_near_misses_counts():
    rng = random.Random(3)
    pairs = [rng.sample(pair, 2) for pair in rng.sample(ALL_PAIRS, 15)]
    people = [person(rng, pairs) for _ in range(90)]
    assert flagged(people + [people[0]] * 60) == [0, *range(90, 150)]
    assert flagged(people + [people[0]] * 5) == []
    near_misses = []
    for at, (first, second, chose_first) in enumerate(people[0]):
        near_misses.append([*people[0][:at], (first, second, not chose_first), *people[0][at + 1 :]])
    assert flagged(people + [people[0]] * 60 + near_misses * 2) == []


@pytest.mark.parametrize(("asked", "near"), [(8, 0), (10, 3), (15, 0), (15, 10), (28, 5)])
def test_the_smallest_crowd_is_that_of_the_binomial_test(asked, near):
    slips = -(-asked // 10)
    exact = binom.pmf(0, asked, 0.03) / binom.cdf(slips, asked, 0.03)
    needed = next(size for size in range(10, 500) if binom.sf(size - 2, size - 1 + near, exact) < 0.01)
    copy = AnswerKey("same", "", "", "0" * asked)
    close = [AnswerKey("same", "", "", f"{(2**slips - 1) << at:0{asked}b}") for at in range(near)]
    far = [AnswerKey("same", "", "", f"{2 ** (slips + 1) - 1:0{asked}b}")]
    assert copied_keys([copy] * needed + close + far, STATES) == {copy}
    assert copied_keys([copy] * (needed - 1) + close + far, STATES) == set()


def test_each_group_of_equal_answers_makes_the_test_stricter():
    copy = AnswerKey("same", "", "", "0" * 15)
    other_groups = [AnswerKey("same", "", "", "111" + f"{at:012b}") for at in range(9)] * 2
    assert copied_keys([copy] * 12, STATES) == {copy}
    assert copied_keys([copy] * 12 + other_groups, STATES) == set()


def test_few_pairs_or_few_people_show_nothing():
    rng = random.Random(4)
    five = [person(rng, asked=5) for _ in range(20)]
    assert flagged([*five, five[0]]) == [0, 20]
    assert flagged([*five[:19], five[0]]) == []
    four = [person(rng, asked=4) for _ in range(50)]
    assert flagged([*five, *four, four[0]]) == []
    assert copied_keys([AnswerKey("same", "", "", "0" * 7)] * 500, STATES) == set()


def test_fixed_sets_that_come_round_again_make_no_copies():
    rng = random.Random(5)
    sets = [[rng.sample(pair, 2) for pair in rng.sample(ALL_PAIRS, 6)] for _ in range(100)]
    people = [person(rng, pairs) for pairs in sets * 2]
    assert len({tuple(choices) for choices in people}) < len(people)  # some do agree
    assert flagged(people) == []


def test_pairs_that_are_dealt_again_come_in_another_order():
    rng = random.Random(7)
    people = [person(rng) for _ in range(50)]
    assert flagged([*people, people[0][::-1]]) == []
    successor = person(rng, [(first, second) for first, second, _ in people[0][::-1]])
    assert flagged([*people, successor, people[0]]) == [0, 51]


def test_a_tiny_study_can_deal_one_questionnaire_twice():
    rng = random.Random(6)
    pairs = list(itertools.combinations(range(4), 2))
    people = [person(rng, [rng.sample(pair, 2) for pair in rng.sample(pairs, 6)]) for _ in range(30)]
    assert flagged([*people, people[0]]) == []  # 30 · 30 / (6! · 2⁶) is above 0.01
    assert flagged(people + [people[0]] * 2) == [0, 30, 31]


def test_a_repeat_changes_no_key_and_winners_first_are_no_layout():
    choices = [(1, 0, True), (2, 0, False), (1, 2, True)]
    assert answer_key([*choices, (0, 1, True)], True) == answer_key(choices, True)
    assert answer_key(choices, True).answers == "011"
    assert answer_key(choices, True).order
    assert not answer_key([(1, 0, True), (1, 2, True), (0, 2, True)], True).order
    assert AnswerKey.from_text(answer_key(choices, False).as_text()) == answer_key(choices, False)


def with_sides(answers, winner_is_first):
    return pd.DataFrame(
        {
            "respondent": answers["respondent"],
            "first": answers["winner"].where(winner_is_first, answers["loser"]),
            "second": answers["loser"].where(winner_is_first, answers["winner"]),
            "choice": np.where(winner_is_first, "first", "second"),
        }
    )


def test_no_real_person_is_taken_for_a_copy_however_their_file_is_laid_out(shared_data):
    people = 0
    for path in sorted((shared_data / "real").glob("*.csv")):
        if "anchors" in path.name:
            continue
        answers = pd.read_csv(path, dtype=str).sort_values(["respondent", "winner"])
        people += answers["respondent"].nunique()
        alphabetical = with_sides(answers, answers["winner"] < answers["loser"])
        at_random = with_sides(answers, np.random.default_rng(1).random(len(answers)) < 0.5)
        for table in (answers, alphabetical, at_random):
            assert flagged_in(table.to_csv(index=False)) == [], path.name
    assert people > 5000


def test_copies_among_real_people_who_all_had_the_same_pairs(shared_data):
    answers = pd.read_csv(shared_data / "real/Esen2019.csv", dtype=str)
    original = answers[answers["respondent"] == answers["respondent"][0]]
    copies = [original.assign(respondent=f"copy {number}") for number in range(60)]
    assert flagged_in(pd.concat([answers, *copies]).to_csv(index=False)) == [0, *range(459, 519)]

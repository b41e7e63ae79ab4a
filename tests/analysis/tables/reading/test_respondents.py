from itertools import permutations

import pytest

from tests.support.files import read_answers, told

PAIRS = [f"{first},{second}" for first, second in permutations("pqrs", 2)]


def answers(header, who, pairs=PAIRS):
    rows = [f"{one},{pair},{'AB'[at % 2]}" for at, (one, pair) in enumerate(zip(who, pairs, strict=True))]
    return "\n".join([f"{header},first,second,choice", *rows])


@pytest.mark.parametrize(
    ("header", "who", "pairs", "has_respondents"),
    [
        ("id", "aaaabbbbcccc", PAIRS, True),
        ("id", "abcabcabcabc", PAIRS, False),
        ("id", "abcdefghijkl", PAIRS, False),
        ("id", "aaaabbbbcccc", [pair for pair in PAIRS[:3] for _ in range(4)], False),
        ("id", "aaabbbcdefgh", PAIRS, False),
        ("Proband Nr", "abcabcabcabc", PAIRS, True),
        ("Proband Nr", "abcdefghijkl", PAIRS[:6] * 2, True),
        ("Proband age", "aaaabbbbcccc", PAIRS, False),
    ],
    ids=["in blocks", "scattered", "rows", "pairs", "mostly single", "named", "one each", "about them"],
)
def test_a_column_is_the_respondent_if_its_rows_bear_that_out(header, who, pairs, has_respondents):
    assert read_answers(answers(header, who, pairs)).has_respondents == has_respondents


def test_beside_wins_a_number_of_participants_is_no_respondent():
    rows = [f"{at // 4 + 5},{pair},3,2" for at, pair in enumerate(PAIRS)]
    assert not read_answers(
        "\n".join(["Teilnehmer,first,second,first_wins,second_wins", *rows])
    ).has_respondents


def test_of_two_columns_that_repeat_the_one_that_sounds_like_a_person_is_proposed():
    who = [f"{place},{person}" for place, person in zip("aaaabbbbcccc", "xyzxyzxyzxyz", strict=True)]
    said = told(answers("place,expert", who))
    assert "respondent=expert" in said
    assert "respondent=place" not in said


def test_in_a_row_each_an_id_with_a_gap_is_not_used():
    content = "id,Itch vs Ache,Itch vs Burn\na,Itch,Burn\n,Ache,Burn\nb,Itch,Itch"
    assert "a" not in read_answers(content).respondents
    assert "has gaps or repeats" in told(content)
    assert "has gaps or repeats" not in told(content.replace("\n,", "\na,").replace("\nb,", "\na,"))

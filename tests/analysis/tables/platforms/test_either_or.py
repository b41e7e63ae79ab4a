from analysis.tables.platforms.either_or import asks_either_or
from tests.support.files import answer_rows, read_answers


def test_only_questions_with_or_name_pairs():
    assert asks_either_or(["Itch or Ache?", "Itch or Burn?", "Ache or Burn?"])
    assert not asks_either_or(["Itch or Ache", "Itch or Burn", "Ache or Burn"])


def test_a_question_that_shares_no_state_with_another_is_no_pair():
    content = "id,male or female?,Itch or Ache?,Itch or Burn?,Ache or Burn?\n1,male,Itch,Burn,Ache"
    assert [row[1:] for row in answer_rows(read_answers(content))] == [
        ("Itch", "Ache", "first"),
        ("Itch", "Burn", "second"),
        ("Ache", "Burn", "first"),
    ]

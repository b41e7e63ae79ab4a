import pytest

from analysis.errors import InputError
from analysis.names.matching import punctuation_notes
from analysis.names.user_matches import ConfirmedMatches


def test_a_match_is_told_of_and_an_unused_one_is_warned_of():
    matches = ConfirmedMatches([("Itch", "Pruritus"), ("Ache", "Dolor")])
    notes = []
    assert matches.renamed("file.csv", ["Pruritus", "Burn"], notes) == ["Itch", "Burn"]
    matches.renamed("other.csv", ["Burn"], notes)
    assert notes == ["file.csv: as confirmed, read “Pruritus” as “Itch”."]
    assert ["“Dolor”" in warning for warning in matches.unused_warnings()] == [True]


def test_a_name_is_one_state_and_a_state_has_one_name():
    with pytest.raises(InputError, match="to two states"):
        ConfirmedMatches([("Itch", "Pruritus"), ("Ache", "Pruritus")])
    with pytest.raises(InputError, match="has both"):
        ConfirmedMatches([("Itch", "Pruritus"), ("Itch", "Tickle")]).renamed("x", ["Pruritus", "Tickle"], [])


def test_many_names_that_differ_in_punctuation_are_counted():
    [note] = punctuation_notes("file.csv", {f"Itch, {at}": f"Itch {at}" for at in range(40)})
    assert f"; and {40 - note.count(' as ')} more" in note

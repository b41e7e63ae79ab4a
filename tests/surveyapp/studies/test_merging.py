import pytest

from surveyapp.studies.merging import merge


@pytest.mark.parametrize(
    ("mine", "theirs", "result", "is_conflict"),
    [
        ("old", "old", "old", False),
        ("mine", "old", "mine", False),
        ("old", "theirs", "theirs", False),
        ("same", "same", "same", False),
        ("mine", "theirs", "mine", True),
        ("", "theirs", "", True),
        ("mine", "", "mine", True),
    ],
)
def test_one_value(mine, theirs, result, is_conflict):
    merged = merge({"key": "old"}, {"key": mine}, {"key": theirs})
    assert (merged.values, merged.conflicts, merged.lost) == ({"key": result}, ["key"] * is_conflict, [])


def test_keys_come_and_go():
    opened = {"untouched": 1, "edited": 1, "not sent": 1}
    mine = {"untouched": 1, "edited": 2, "my new": 3, "both new": 4}
    latest = {"not sent": 5, "their new": 6, "both new": 7}
    merged = merge(opened, mine, latest)
    assert merged.values == {"not sent": 5, "their new": 6, "my new": 3, "both new": 4}
    assert (merged.conflicts, merged.lost) == (["both new"], ["edited"])
    assert latest == {"not sent": 5, "their new": 6, "both new": 7}


def test_ticks_are_merged_one_by_one():
    merged = merge({"key": frozenset("abc")}, {"key": frozenset("bcd")}, {"key": frozenset("ace")})
    assert (merged.values, merged.conflicts) == ({"key": frozenset("cde")}, [])

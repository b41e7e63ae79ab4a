import pytest

from analysis.phrases import counted_range, listing, quote


@pytest.mark.parametrize(
    ("numbers", "text"),
    [([1, 1], "1 pair"), ([15], "15 pairs"), ([16, 1, 15], "1 to 16 pairs")],
)
def test_a_range_is_counted_by_its_ends(numbers, text):
    assert counted_range(numbers, "pair") == text


def test_a_quotation_is_cut_and_holds_no_control_character():
    assert quote("a\x1bb") == "“a b”"
    assert quote("abcdef", limit=6) == "“abcdef”"
    assert quote("abcdefg", limit=6) == "“abcdef…”"


def test_a_listing_counts_what_it_leaves_out():
    assert listing("ab", limit=2) == "“a”, “b”"
    assert listing("abcde", limit=2) == "“a”, “b” and 3 more"

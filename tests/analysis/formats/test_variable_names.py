import pytest

from analysis.formats.variable_names import names_in


@pytest.mark.parametrize(
    ("file_format", "allowed"),
    [("dta", ["_str1", "in_", "with_", "TO"]), ("sav", ["str1", "in", "with_", "TO_"])],
)
def test_only_the_format_s_own_reserved_words_change(file_format, allowed):
    assert names_in(file_format, ["str1", "in", "with", "TO"]) == allowed


def test_long_names_are_cut_and_stay_apart():
    assert names_in("dta", ["x" * 33, "x" * 34, "x" * 32]) == ["x" * 30 + "_1", "x" * 30 + "_2", "x" * 32]

import pytest

from analysis.report.render.workbook_text import LETTER_WIDTH, lines_needed, text_width


@pytest.mark.parametrize(("text", "width"), [("耳鸣", 4), ("e\u0301e", 2), ("été", 3)])
def test_a_wide_character_counts_twice_and_an_accent_not_at_all(text, width):
    assert text_width(text) == width


@pytest.mark.parametrize(
    ("text", "lines"), [("four five", 1), ("sixty seven", 2), ("x" * 25, 3), ("a\nb", 2)]
)
def test_lines_break_between_words_and_within_long_ones(text, lines):
    assert lines_needed(text, 10 * LETTER_WIDTH) == lines

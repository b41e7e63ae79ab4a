import pytest

from analysis.formats.word_columns import PAGE, TableColumn, layout_of, parts_that_fit

INTERVAL = ("0.123", "(0.100–0.200)")
LONG_NAME = "Musculoskeletal problems, generalised, moderate"


def states(*names):
    return TableColumn("State", [(name,) for name in names])


def weights(count, rows=1):
    return [TableColumn("Weight", [INTERVAL] * rows, True) for _ in range(count)]


@pytest.mark.parametrize(
    ("count", "rows", "style", "text"),
    [
        (2, 1, "Table Text", "0.123 (0.100–0.200)"),
        (2, 41, "Table Small", "0.123 (0.100–0.200)"),
        (4, 1, "Table Small", "0.123 (0.100–0.200)"),
        (6, 1, "Table Small", "0.123\n(0.100–0.200)"),
    ],
)
def test_a_fuller_table_gets_smaller_type_and_then_its_intervals_on_a_second_line(count, rows, style, text):
    layout = layout_of([states(*[LONG_NAME] * rows), *weights(count, rows)])
    assert (layout.style, layout.text(INTERVAL, 1)) == (style, text)
    assert sum(layout.widths) <= PAGE + 1


def test_spare_room_goes_to_long_names_but_no_further_than_they_need():
    [name, _] = layout_of([states("Itch", LONG_NAME), *weights(1, 2)]).widths
    [same_length] = layout_of([TableColumn("n", [("0" * len(LONG_NAME),)], True)]).widths
    assert name == same_length
    assert sum(layout_of([states(LONG_NAME * 3), *weights(1)]).widths) == pytest.approx(PAGE)


def test_a_chinese_character_takes_the_room_of_two_letters():
    assert states("听力损失").wanted == states("Deafness").wanted


def test_a_header_s_words_stay_whole_and_a_short_header_on_one_line():
    column = TableColumn("By respondents", [("7",)], True)
    assert column.least == len("respondents ")
    assert column.wanted == len("By respondents")
    assert TableColumn("A B C D E F G H I J K L M", [("7",)], True).wanted < 20


def test_each_part_repeats_the_texts_that_name_a_row_but_none_under_a_heading():
    names = [states("Itch"), TableColumn("Group", [("Nurses",)])]
    assert [part[:2] for part in parts_that_fit([*names, *weights(8)])] == [names] * 2
    headed = TableColumn("Remark", [("None",)], group="Public")
    parts = parts_that_fit([names[0], headed, *weights(8)])
    assert [headed in part for part in parts] == [True, False]


def test_a_table_is_not_divided_if_that_leaves_one_column_alone():
    wide = [TableColumn("Number", [("0" * 40,)], True) for _ in range(3)]
    assert len(parts_that_fit([states("Itch"), *wide])) == 1

import copy

import pytest

from analysis.formats.source import Source
from analysis.tables.reading.answers import COMPARISONS
from analysis.tables.reading.reader import read_table
from analysis.tables.reading.unclear import UnclearColumns
from analysis.tables.weights import WEIGHTS

ANSWERS = [
    ["person no", "x", "y", "took"],
    ["1", "Itch", "Limp", "first"],
    ["1", "Limp", "Fever", "second"],
    ["2", "Fever", "Itch", "first"],
]


def refusal(text, layout, **options):
    with pytest.raises(UnclearColumns) as caught:
        read_table(Source("a.csv", text.encode(), **options), layout)
    return caught.value


@pytest.mark.parametrize("delimiter", ",;\t|")
def test_quoted_cells_under_unknown_headers_get_guesses_that_work(delimiter):
    text = "\n".join(delimiter.join(f'"{cell}"' for cell in row) for row in ANSWERS)
    error = refusal(text, COMPARISONS, option_prefix="")
    assert "quotation" not in str(error)
    assert str(error).endswith(
        '--column "respondent=person no" --column first=x --column second=y --column choice=took'
    )
    assert [error.preview.headers, *error.preview.rows] == ANSWERS
    table = read_table(Source("a.csv", text.encode(), columns=error.preview.guesses), COMPARISONS)
    assert table.cell(1, "second") == "Fever"


def test_several_columns_of_weights_are_asked_about():
    error = refusal("Table 2,,\nHealth state,GBD 2010,GBD 2015\nItch,0.1,0.2\n", WEIGHTS)
    assert error.preview.candidates == {"weight": ["GBD 2010", "GBD 2015"]}
    assert "Which column holds the weight" in str(error)
    assert "--column" not in str(error)


def test_a_mistyped_header_is_the_guess():
    error = refusal("state,wieght,other\nItch,0.1,0.2\n", WEIGHTS)
    assert error.preview.guesses == {"weight": "wieght"}


def test_a_column_without_a_header_is_named_by_its_number():
    source = Source("a.csv", b"state,,note\nItch,0.1,x\n", columns={"weight": "column 2"})
    assert read_table(source, WEIGHTS).cell(0, "weight") == "0.1"


def test_without_a_command_line_the_guess_is_said_in_words():
    assert str(refusal("state,wieght\nItch,0.1\n", WEIGHTS)).endswith("Probably “wieght” is weight.")


def test_a_column_for_which_there_is_no_guess_gets_a_place_in_the_advice():
    error = refusal("state,remark\nItch,new\n", WEIGHTS, option_prefix="")
    assert str(error).endswith("Name the columns, as in: --column weight=HEADER")


def test_an_ignored_column_is_no_guess():
    assert refusal("state,x,y\nItch,0.1,0.2\n", WEIGHTS, ignored=["x"]).preview.guesses == {"weight": "y"}


def test_the_row_with_most_of_our_headers_is_the_one_shown():
    error = refusal("Table,of,weights\nstate,lower,x\nItch,0.1,0.2\n", WEIGHTS)
    assert (error.preview.header_row, error.preview.rows) == (2, [["Itch", "0.1", "0.2"]])


def test_the_refusal_survives_the_way_from_another_process():
    error = refusal("state,x\nItch,0.1\n", WEIGHTS)
    assert copy.deepcopy(error).preview == error.preview

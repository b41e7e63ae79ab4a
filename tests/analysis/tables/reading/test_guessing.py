import pytest

from analysis.tables.reading.answers import COMPARISONS
from analysis.tables.reading.guessing import mistyped_headers
from analysis.tables.reading.layout import Layout
from analysis.tables.reading.reader import read_table
from analysis.tables.reading.unclear import UnclearColumns
from analysis.tables.states import STATES
from analysis.tables.weights import COEFFICIENTS, WEIGHTS
from tests.support.files import source

PAIRS = ["Itch,Ache", "Ache,Burn", "Burn,Itch"]


def guesses(header, rows, layout=COMPARISONS):
    with pytest.raises(UnclearColumns) as caught:
        read_table(source("\n".join([header, *rows])), layout)
    return caught.value.preview.guesses


def beside_the_pairs(*cells):
    return [f"{pair},{cell}" for pair, cell in zip(PAIRS, cells, strict=True)]


@pytest.mark.parametrize(
    ("header", "is_a_slip"),
    [
        ("lowre", True),
        ("lowe", True),
        ("lower", True),
        ("loser", True),
        ("minimun", False),
        ("minmum", True),
        ("louver", False),
    ],
)
def test_a_slip_is_one_letter_away_and_keeps_the_ending_of_another_name(header, is_a_slip):
    assert bool(mistyped_headers("lower", Layout({"lower": ("minimum",)}, ()), [header])) == is_a_slip


def test_a_word_in_its_own_right_is_no_slip():
    assert mistyped_headers("loser", Layout({"loser": ()}, ()), ["lower", "lozer"]) == ["lozer"]


def test_a_column_that_names_one_state_of_each_pair_is_the_choice():
    rows = beside_the_pairs("Itch,a", "Burn,b", "Itch,c") + beside_the_pairs("Ache,d", "Ache,e", "Burn,f")
    assert guesses("first,second,gekozen,remark", rows) == {"choice": "gekozen"}


def test_the_sides_are_the_columns_that_share_names_and_differ_in_each_row():
    rows = [f"{pair.split(',')[0]},{pair},{code}" for pair, code in zip(PAIRS, "ABA", strict=True)]
    assert guesses("x,copy,y,choice", rows) == {"first": "x", "second": "y"}
    assert "first" not in guesses("x,y,choice", ["a,b,A", "c,d,B", "e,f,A"])


def test_two_columns_of_wins_follow_their_sides_but_three_are_no_guess():
    rows = beside_the_pairs("1,2", "3,4", "5,6")
    assert guesses("home,away,siege away,siege home", rows) == {
        "first": "home",
        "second": "away",
        "first_wins": "siege home",
        "second_wins": "siege away",
    }
    assert "first_wins" not in guesses("x,y,siege a,siege b,siege c", [f"{row},7" for row in rows])


@pytest.mark.parametrize(
    ("layout", "header", "guess"),
    [
        (COEFFICIENTS, "state,words,figures", {"coefficient": "figures"}),
        (WEIGHTS, "state,words,figures", {"weight": "figures"}),
        (STATES, "state,words,figures", {"description": "words"}),
    ],
)
def test_a_missing_column_is_guessed_by_what_most_of_its_cells_hold(layout, header, guess):
    rows = ["A,Itches,0.1", "B,Aches,0.2", "C,Burns,0.3", "D,0.5,0.4"]
    assert guesses(header, rows, layout) == guess

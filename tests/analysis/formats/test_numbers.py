import pytest

from analysis.errors import InputError
from analysis.formats.numbers import parse_small_number, read_measure
from analysis.tables.reading.layout import Layout
from analysis.tables.reading.reader import read_table
from tests.support.files import source


def measures(*cells):
    content = "id;n\n" + "".join(f"{at};{cell}\n" for at, cell in enumerate(cells))
    return read_measure(read_table(source(content), Layout({"id": (), "n": ()}, ("id", "n"))), "n").tolist()


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (("1,234", "0.5"), [1234, 0.5]),
        (("1.234", "0,5"), [1234, 0.5]),
        (("1,234", "0,5", "0.5"), [1.234, 0.5, 0.5]),
    ],
)
def test_the_other_cells_show_what_a_mark_means(cells, numbers):
    assert measures(*cells) == numbers


@pytest.mark.parametrize(("cell", "cause"), [("1,234", "decimals or thousands"), ("5%", "is a percentage")])
def test_a_doubtful_measure_is_refused(cell, cause):
    with pytest.raises(InputError, match=cause):
        measures(cell)


def test_a_number_too_large_to_hold_is_none():
    with pytest.raises(ValueError, match="is not a number"):
        parse_small_number("1e999")

import pytest

from analysis.tables.addresses import read_addresses
from analysis.tables.reading.reader import read_table
from analysis.tables.weights import COEFFICIENTS, WEIGHTS
from tests.support.files import source


def rows(content, layout=WEIGHTS):
    return [dict(row) for _, row in read_table(source(content), layout).records()]


def test_a_paper_s_two_header_rows_are_joined():
    content = "Health state,Women,,Men,,Estimate,Rank\n,Lower,n,Lower,n,Weight,\nItch,1,2,3,4,0.1,5"
    [row] = rows(content)
    assert row == {
        "state": "Itch",
        "Women Lower": "1",
        "Women n": "2",
        "Men Lower": "3",
        "Men n": "4",
        "weight": "0.1",
        "Rank": "5",
    }


@pytest.mark.parametrize("below", ["Itch,,lower", ",0.1,lower", ",,unknown"])
def test_a_row_of_data_is_no_second_header(below):
    assert len(rows(f"state,weight,remark\n{below}\nAche,0.2,")) == 2


def test_a_list_may_start_without_a_header_after_an_empty_line():
    assert "a@example.org" in str(read_addresses(source("\na@example.org\nb@example.org")))


@pytest.mark.parametrize("content", ["Estimate,se\nItch,0.5,0.1", ",Estimate,se\nItch,0.5,0.1"])
def test_r_s_row_names_are_the_states(content):
    assert rows(content, COEFFICIENTS) == [{"state": "Itch", "coefficient": "0.5", "se": "0.1"}]


def test_r_s_row_numbers_do_not_take_the_place_of_a_column_of_states():
    [row] = rows(",term,Estimate\n1,Itch,0.5", COEFFICIENTS)
    assert row["state"] == "Itch"

"""Faulty rows and doubtful headers in a reference set."""

import pytest

from analysis.errors import InputError
from analysis.tables.reading.reader import read_table
from analysis.tables.weights import COEFFICIENTS, parse_coefficients
from tests.support.files import source, weight_set

TWO_FAULTS = "state,weight\nAche,0.1\nBurn,0.2\nCough,0.3\nDizzy,1.4\nEarache,-0.2\n"


def test_a_faulty_row_is_refused_only_when_its_state_is_used():
    weights = weight_set(TWO_FAULTS)
    assert weights.rows_for(["Ache"])["Ache"].weight == 0.1
    with pytest.raises(InputError, match="row 5") as one:
        weights.rows_for(["Ache", "Dizzy"])
    assert "In all" not in str(one.value)
    with pytest.raises(InputError, match=r"row 5.*In all, 2 rows have a fault"):
        weights.rows_for(["Dizzy", "Earache"])


@pytest.mark.parametrize(("header", "is_named"), [("weight in 2010", True), ("family", False)])
def test_a_second_column_of_weights_is_named_as_unused(header, is_named):
    weights = weight_set(f"state,weight,lower,upper,{header}\nAche,0.1,0,1,0.3\nBurn,0.2,0,1,0.4\n")
    assert [row.weight for row in weights.weights] == [0.1, 0.2]
    assert (f"those under “weight”, not “{header}”" in " ".join(weights.notes)) == is_named


@pytest.mark.parametrize(
    "top",
    [
        "Health state,Disability weight,95% UI,\n,,Lower,Upper\n",
        "Health state,Disability weight,95% UI\n,,Lower,Upper\n",
    ],
)
def test_a_paper_s_two_header_rows_are_one(top):
    rows = weight_set(f"{top}Ache,0.1,0.05,0.15\nBurn,0.2,0.1,0.3\n").weights
    assert [(row.state, row.weight, row.lower, row.upper) for row in rows] == [
        ("Ache", 0.1, 0.05, 0.15),
        ("Burn", 0.2, 0.1, 0.3),
    ]


def test_r_s_row_names_have_no_header():
    rows = weight_set('"state" "weight"\n"1" "Ache" 0.1\n"2" "Burn" 0.2\n').weights
    assert [(row.state, row.weight) for row in rows] == [("Ache", 0.1), ("Burn", 0.2)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("state,weight,lower,uppr,year\nAche,0.1,0,1,2015", r"none headed “upper”\. Is it “uppr”\?"),
        ("state,weight,lower,to\nAche,0.1,0,1", r"Is it “to”\?"),
        ("state,weight,lower,upper\nAche,0.1,0,", "both the lower and the upper limit"),
        ("state,weight,lower,upper\nAche,0.1,,1", "both the lower and the upper limit"),
        ("state,weight,lower,upper\nAche,0.1,0.2,1", "outside its limits"),
        ("state,weight\nAche,10\nBurn,20\nCough,0.5", "row 2.*In all, 2 rows"),
        ("state,weight\nAche,--", "holds no weights"),
    ],
)
def test_a_table_of_weights_that_cannot_be_used_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        weight_set(content)


def test_what_was_left_out_or_not_read_is_told():
    notes = " ".join(weight_set("state,weight,from\nA,0.1,0.05\nA,0.1,0.05\nB,0.2,0.1\nC,7,0.1").notes)
    for said in (
        "collapsed (row 3)",
        "with a fault left out, about “C” (row 5)",
        "under “from” were not read",
    ):
        assert said in notes


def test_our_own_results_and_ihme_s_placeholders_read_without_remark():
    found = weight_set("state,weight,lower,upper,anchor_weight,description\nA,0.1,0,1,0.2,(combined DW)")
    assert (found.notes, found.weights[0].description) == ([], "")


def coefficients(content):
    return parse_coefficients(read_table(source(content), COEFFICIENTS))


@pytest.mark.parametrize(
    ("row", "cause"),
    [("B,,0.1", "coefficient is missing"), ("B,1e4,0.1", "too large"), ("B,1,", "needed in every row")],
)
def test_a_coefficient_that_cannot_be_used_is_refused(row, cause):
    with pytest.raises(InputError, match=f"row 3.*{cause}"):
        coefficients(f"state,coefficient,se\nA,0,0\n{row}")


def test_an_intercept_and_figures_that_may_be_errors_are_told_of():
    notes = " ".join(coefficients("state,coefficient,spread\n(Intercept),1,0.1\nA,0.5,0.1\nB,1,0.2").notes)
    assert "the intercept is no state (row 2)" in notes
    assert "standard errors, head them se" in notes

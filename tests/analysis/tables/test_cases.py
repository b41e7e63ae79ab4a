"""What a table of cases may hold, and what is said about the rest."""

import pytest

from analysis.errors import InputError
from analysis.limits import MAX_STRATA
from analysis.tables.cases import read_cases
from tests.support.files import source

IHME = "measure,location,sex,age,cause,metric,year,val,upper,lower\n"


def cases(content):
    return read_cases(source(content), ["Itch", "Ache"])


def with_strata(count):
    headers = ",".join(f"aspect {letter}" for letter in "abcdefghijklmnop"[:count])
    return f"state,cases,{headers}\nItch,5{',some' * count}\n"


@pytest.mark.parametrize(
    ("content", "place", "cause"),
    [
        ("state,cases\nItch,5\nAche,-1\n", "row 3", "cannot be negative"),
        ("state,cases,lower,upper\nItch,5,-1,9\n", "lower", "cannot be negative"),
        ("state,cases\nItch,5\nAche,2000000000000\n", "row 3", "too large for a number of cases"),
        ("state,cases\nItch,\nAche,5\n", "row 2", "Type 0 if there are none"),
        ("state,cases,population\nItch,5,0\n", "population", "must be above 0"),
        ("state,cases,population\nItch,5,2000000000000\n", "population", "too large for a population"),
        ("state,cases,population\nItch,101,100\n", "row 2", "a population of 100 cannot have 101 cases"),
        ("state,cases,population,duration\nItch,201,100,0.5\n", "row 2", "cannot have 201 cases"),
        ("state,cases,duration\nItch,5,126\n", "duration", "at most 125"),
        ("state,cases,duration\nItch,5,0\n", "duration", "above 0"),
    ],
)
def test_an_impossible_number_is_refused_with_its_place(content, place, cause):
    with pytest.raises(InputError) as refusal:
        cases(content)
    assert place in str(refusal.value)
    assert cause in str(refusal.value)


@pytest.mark.parametrize(("count", "duration"), [(200, 0.5), (100, 30)])
def test_a_short_illness_can_come_back_and_a_long_one_counts_each_person_once(count, duration):
    (row,) = cases(f"state,cases,population,duration\nItch,{count},100,{duration}\n").rows
    assert (row.cases, row.duration, row.population) == (count, duration, 100)


def test_strata_have_a_limit():
    assert len(cases(with_strata(MAX_STRATA)).strata) == MAX_STRATA
    with pytest.raises(InputError, match=f"limit of {MAX_STRATA} strata"):
        cases(with_strata(MAX_STRATA + 1))


def test_an_empty_column_is_no_stratum():
    assert cases("state,sex,cases,remark\nItch,Female,5,\nItch,Male,7,\n").strata == ["sex"]


@pytest.mark.parametrize(("second", "is_warned"), [("Itch,Europe", True), ("Ache,France", False)])
def test_several_of_ihme_s_locations_may_overlap(second, is_warned):
    state, location = second.split(",")
    read = cases(
        f"{IHME}Prevalence,France,Both,All ages,Itch,Number,2021,50,60,40\n"
        f"Prevalence,{location},Both,All ages,{state},Number,2021,700,800,600\n"
    )
    assert sum(row.cases for row in read.rows) == 750
    assert ("none lies within another" in " ".join(read.warnings)) == is_warned


@pytest.mark.parametrize(
    ("rows", "cases"),
    [
        ('Itch,"1,200.5",9000000', 1200.5),
        ("Itch,1.200,9.000.000", 1200),
        ('Itch,"1,200","9000000,5"', 1200),
    ],
)
def test_the_other_numbers_show_what_a_mark_in_the_cases_means(rows, cases):
    found = read_cases(source(f"state,cases,population\n{rows}"), ["Itch"])
    assert [row.cases for row in found.rows] == [cases]

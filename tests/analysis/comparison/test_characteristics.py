"""Table 1 for six people, counted by hand."""

import numpy as np
import pytest

from analysis.comparison.characteristics import as_numbers, describe_sample
from analysis.quality.repeats import Repeats
from analysis.quality.sample import Sample
from tests.support.files import read_answers

PEOPLE = """respondent,first,second,choice,cohort,sex,age,language,seconds
1,A,B,first,gp,F,30,nl,60
2,A,B,second,gp,M,40,nl,120
3,A,B,first,public,F,50,nl,180
4,A,B,second,public,F,60,,240
5,A,B,first,public,,70+,nl,
6,A,B,second,public,M,99,en,60"""


def described(excluded="6", invited=None, **more):
    data = read_answers(PEOPLE)
    reasons = np.array(["manual" * (who in excluded) for who in data.respondents], dtype=object)
    found = describe_sample(Sample(data, reasons, Repeats(data), False, **more), invited or {})
    rows = {(row.characteristic.key, row.level.key): row.figures for row in found.rows}
    return found, rows


def test_levels_and_numbers_by_cohort_are_of_the_included():
    found, rows = described()
    assert found.sizes == {"gp": 2, "public": 3}
    assert rows["Sex", "F"] == [{"n": 1, "share": 1 / 2}, {"n": 2, "share": 2 / 3}, {"n": 3, "share": 3 / 5}]
    assert [cell["n"] for cell in rows["Sex", "(not given)"]] == [0, 1, 1]
    assert [cell["mean"] for cell in rows["Age", "mean (SD), without those below"]] == [35, 55, 45]
    assert [cell["n"] for cell in rows["Age", "70+"]] == [0, 1, 1]
    assert [cell["median"] for cell in rows["Minutes spent on the pairs", "median (quartiles)"]] == [
        1.5,
        3.5,
        2.5,
    ]
    assert [cell["n"] for cell in rows["Minutes spent on the pairs", "(not known)"]] == [0, 1, 1]


def test_a_cohort_that_gave_no_value_at_all_has_no_shares_of_the_levels():
    _, rows = described(excluded="346")
    assert rows["Sex", "F"] == [{"n": 1, "share": 1 / 2}, {}, {"n": 1, "share": 1 / 3}]
    assert rows["Sex", "(not given)"][1] == {"n": 1, "share": 1}


def test_a_language_is_a_characteristic_only_where_there_are_two_and_a_cohort_never():
    assert {key for key, _ in described()[1]} == {"Respondents", "Sex", "Age", "Minutes spent on the pairs"}
    assert ("Language", "en") in described(excluded="")[1]


def test_the_primary_group_comes_first_and_one_cohort_has_no_column():
    assert list(described(primary=np.arange(6) >= 2)[0].sizes) == ["public", "gp"]
    assert [group.key for group in described(excluded="12")[0].groups] == ["all"]


def test_a_response_rate_needs_at_least_as_many_invitations_as_answers():
    _, rows = described(invited={"gp": 8, "public": 2, "All": 10})
    assert rows["Response", "Included, of those invited"] == [
        {"n": 2, "share": 0.25},
        {},
        {"n": 5, "share": 0.5},
    ]


@pytest.mark.parametrize(
    ("values", "is_number"),
    [
        ("1 2 3 4 5 6", False),
        ("1 2 3 4 5 6 7", True),
        ("1 11", True),
        ("1 2,5", True),
        ("20 30 40 50 old", True),
        ("20 30 40 old", False),
        ("1,000 2,000", False),
    ],
)
def test_which_columns_are_measures_and_not_codes(values, is_number):
    cells = np.array(values.split(), dtype=object)
    assert (as_numbers(cells) is not None) == is_number
    assert as_numbers(cells, is_measure=True) is not None


def test_a_column_with_too_many_levels_is_summed_up_or_left_out():
    rows = [f"{at},A,B,first,town {at % 21},{at if at >= 21 else f'about {at}'}," for at in range(120)]
    data = read_answers("\n".join(["respondent,first,second,choice,town,age,unused", *rows]))
    found = describe_sample(Sample(data, np.full(120, "", object), Repeats(data), False), {})
    assert {row.characteristic.key for row in found.rows} == {"Respondents", "Age"}
    assert (found.rows[-1].level.key, found.rows[-1].figures[0]["n"]) == ("(not a number)", 21)


def test_a_cohort_with_no_number_has_no_mean():
    _, rows = described(excluded="346")
    minutes = rows["Minutes spent on the pairs", "mean (SD), without those below"]
    assert [cell.get("mean") for cell in minutes] == [1.5, None, 1.5]

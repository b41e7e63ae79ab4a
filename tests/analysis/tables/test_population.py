import pytest

from analysis.errors import InputError
from analysis.tables.population import read_populations
from tests.support.files import source


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (",Male,0.5", "the attribute is missing"),
        ("sex,,0.5", "the level is missing"),
        ("sex,Male,", "a share of 0 or more"),
        ("sex,Male,-0.5", "a share of 0 or more"),
    ],
)
def test_a_row_with_a_gap_is_refused_with_its_place(row, cause):
    with pytest.raises(InputError, match=f"row 3.*{cause}"):
        read_populations(source(f"attribute,level,share\nsex,Female,0.5\n{row}\n"), {})


def test_a_table_with_levels_and_no_attributes_is_not_taken_for_a_census():
    with pytest.raises(InputError, match="attribute"):
        read_populations(source("level,share\nFemale,0.5\nMale,0.5\n"), {})


@pytest.mark.parametrize(
    ("header", "women", "men"), [("count", 30, 10), ("share", 300, 100), ("share", 75, 25)]
)
def test_numbers_of_people_and_percentages_give_the_same_shares(header, women, men):
    [population], _ = read_populations(source(f"attribute,level,{header}\nsex,F,{women}\nsex,M,{men}"), {})
    assert population.shares == {"sex": {"F": 0.75, "M": 0.25}}

import pytest

from analysis.errors import InputError
from tests.support.files import weight_set, workbook

FAULTY = [["state", "weight"], ["Itch", "much"]]


@pytest.mark.parametrize(
    ("sheets", "place"), [([], "file.csv, row 2"), ([[]], "file.csv, sheet “Sheet1”, row 2")]
)
def test_a_message_names_the_sheet_only_where_there_are_several(sheets, place):
    with pytest.raises(InputError, match=place):
        weight_set(workbook(FAULTY, *sheets))


def test_a_sheet_that_was_named_for_several_files_may_be_missing():
    content = workbook([["state", "weight"], ["Itch", 0.1]])
    assert len(weight_set(content, sheet="Answers", may_lack_sheet=True).weights) == 1

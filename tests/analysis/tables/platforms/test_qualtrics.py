import pytest

from analysis.errors import InputError
from tests.support.files import read_answers, told

PAIR = "Itch vs Ache"
IMPORT_ID = '"{""ImportId"":""x""}"'


@pytest.mark.parametrize(
    ("content", "is_qualtrics"),
    [
        (f"StartDate,EndDate,Finished,{PAIR}\n1,2,1,Itch", True),
        (f"ResponseId,Finished,{PAIR}\nR_1,1,Itch", True),
        (f"StartDate,{PAIR}\nStart,Who?\n{IMPORT_ID},{IMPORT_ID}\n1,Itch", True),
        (f"id,Finished,{PAIR}\n1,1,Itch", False),
    ],
)
def test_its_export_is_known_by_its_columns_or_its_extra_rows(content, is_qualtrics):
    assert len(read_answers(content).first) == 1
    assert ("Qualtrics" in told(content)) == is_qualtrics


@pytest.mark.parametrize("header", ["StartDate,EndDate,Finished,Q1", "ResponseId,Finished,x,Q1"])
def test_its_export_without_pairs_is_asked_for_them(header):
    with pytest.raises(InputError, match="--pairs"):
        read_answers(f"{header}\n1,1,1,1")


def test_an_export_without_responses_is_refused():
    with pytest.raises(InputError, match="only headers, and no responses"):
        read_answers(f"StartDate,{PAIR}\nStart,Who?\n{IMPORT_ID},{IMPORT_ID}")

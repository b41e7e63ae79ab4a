import pytest

from analysis.errors import InputError
from tests.support.files import weight_set


def test_an_unknown_encoding_is_refused_by_its_name():
    with pytest.raises(InputError, match="klingon"):
        weight_set("state,weight\nItch,0.1", encoding="klingon")


def test_western_languages_may_share_a_file():
    names = ["Ménière", "Größe", "Niño pequeño", "Sår på foten", "Lesões"]
    content = "state,weight\n" + "".join(f"{name},0.1\n" for name in names)
    assert [row.state for row in weight_set(content.encode("cp1252")).weights] == names


def test_one_row_in_utf_8_among_others_is_not_misread():
    rows = "state,weight\n" + "".join(f"Brûlure {at},0.1\n" for at in range(9))
    with pytest.raises(InputError, match="cannot be told for certain"):
        weight_set(rows.encode("cp1252") + "Ménière,0.1\n".encode())

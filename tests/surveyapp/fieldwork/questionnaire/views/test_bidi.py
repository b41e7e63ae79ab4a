import pytest

from surveyapp.fieldwork.questionnaire.views.bidi import with_direction_marks

MARK = "\u200e"


@pytest.mark.parametrize("text", ["عمر 18-65", "1000000 شخص", "2010-2020", "رقم 12 34"])
def test_a_number_or_range_is_no_phone_number(text):
    assert with_direction_marks(text) == text


def test_each_group_of_a_phone_number_in_arabic_digits_keeps_its_place():
    assert with_direction_marks("٠٢٠ ١٢٣ ٤٥٦٧") == f"{MARK}٠٢٠{MARK}\xa0{MARK}١٢٣{MARK}\xa0{MARK}٤٥٦٧{MARK}"

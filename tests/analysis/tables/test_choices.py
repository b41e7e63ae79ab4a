import pytest

from analysis.errors import InputError, UnknownChoices
from tests.support.files import read_answers, told


def file_with(*choices):
    return "respondent,first,second,choice\n" + "".join(
        f"{at},Itch,Ache,{one}\n" for at, one in enumerate(choices)
    )


def test_codes_are_told_unless_they_are_our_own_words():
    assert "coded “A” for the first state and “B” for the second state" in told(file_with("A", "B"))
    assert "coded" not in told(file_with("first", "second"))


@pytest.mark.parametrize(
    ("choices", "is_asked"), [("x x y y", True), ("A A A y", False), ("Itch Itch Itch y y", False)]
)
def test_two_unknown_codes_are_asked_about_but_a_stray_cell_is_a_fault(choices, is_asked):
    with pytest.raises(InputError) as caught:
        read_answers(file_with(*choices.split()))
    assert isinstance(caught.value, UnknownChoices) == is_asked


def test_a_negative_time_is_refused():
    with pytest.raises(InputError, match=r"row 2.*cannot be negative"):
        read_answers("respondent,first,second,choice,seconds\n1,Itch,Ache,first,-3")

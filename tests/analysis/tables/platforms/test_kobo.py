import pytest

from tests.support.files import read_answers


@pytest.mark.parametrize(
    ("headers", "answers", "states"),
    [
        ("g/Itch vs Ache,g/Ache vs Burn", "1,2", ["Ache", "Burn", "Itch"]),
        ("g/Itch vs Ache,g/Limp vs Burn", "Itch,Burn", ["Ache", "Burn", "Itch", "Limp"]),
        ("HIV/AIDS vs AIDS,AIDS vs HIV/AIDS", "1,2", ["AIDS", "HIV/AIDS"]),
    ],
)
def test_a_group_s_name_comes_off_a_state_but_its_own_slash_stays(headers, answers, states):
    assert read_answers(f"_id,_index,{headers}\n7,1,{answers}").states == states


def test_an_id_with_gaps_gives_way_to_the_next():
    assert read_answers("_id,_uuid,Itch vs Ache\n7,a,1\n,b,2").respondents == ["a", "b"]

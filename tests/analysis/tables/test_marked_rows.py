import pytest

from tests.support.files import read_answers


def marks(header, *cells):
    """Two rows for each person."""
    rows = [f"{at // 2},Itch,{('Ache', 'Burn')[at % 2]},first,{cell}" for at, cell in enumerate(cells)]
    content = "\n".join([f"respondent,first,second,choice,{header}", *rows])
    return read_answers(content, columns={"included": "x"} if header == "x" else {}).marked.tolist()


def test_one_row_may_include_a_person_and_none_leaves_them_out():
    assert marks("x", "1", "", "", "") == ["", "marked"]


@pytest.mark.parametrize(
    ("reason", "kept"),
    [("too_fast", "too_fast"), ("call 0201234567", "marked"), ("2026-01-31", "2026_01_31")],
)
def test_a_reason_is_kept_unless_it_holds_a_contact(reason, kept):
    assert marks("included,exclusion", "true,", "true,", f"false,{reason}", f"false,{reason}") == ["", kept]

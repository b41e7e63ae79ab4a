import pytest

from tests.support.files import told


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("winner,loser\nItch,Ache", "“winner” was found healthier than “loser”"),
        ("left,right,choice\nItch,Ache,first", "“left” and “right” are the states compared"),
        (
            "id,Itch vs Ache,Itch vs Burn\na,Itch,Burn",
            "“id” is the respondent’s id, as each row has a value of its own",
        ),
    ],
)
def test_the_account_says_which_column_was_taken_for_what_and_why(content, said):
    assert said in told(content)

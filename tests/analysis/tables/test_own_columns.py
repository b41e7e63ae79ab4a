import pytest

from tests.support.files import told


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("respondent,winner,loser\n1,Itch,Ache", "does not say which state was shown first"),
        ("first,second,choice\nItch,Ache,first", "has no respondent column"),
    ],
)
def test_what_a_file_does_not_say_is_told(content, said):
    assert said in told(content)
    assert said not in told("respondent,first,second,choice\n1,Itch,Ache,first")

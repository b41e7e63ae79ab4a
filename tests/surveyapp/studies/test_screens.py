import pytest

from surveyapp.studies.screens import ChangedMeanwhile


@pytest.mark.parametrize(
    ("subjects", "named"), [("abcd", "a, b, c, d. "), ("abcdef", "a, b, c, d and 2 more. ")]
)
def test_what_a_colleague_changed_is_named_up_to_four(subjects, named):
    assert f"another tab changed {named}" in str(ChangedMeanwhile(list(subjects)))

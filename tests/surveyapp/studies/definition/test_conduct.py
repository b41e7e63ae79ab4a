import pytest

from analysis.errors import InputError
from surveyapp.studies.definition import parse_definition


@pytest.mark.parametrize("closes", ["2030-03-01T09:00", "2030-02-28T09:00"])
def test_a_study_must_close_after_it_opens(closes):
    assert parse_definition({"schedule": {"closes": closes}}).schedule.closes
    with pytest.raises(InputError, match="closes before it opens"):
        parse_definition({"schedule": {"opens": "2030-03-01T09:00", "closes": closes}})

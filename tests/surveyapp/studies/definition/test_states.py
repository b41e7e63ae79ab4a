import pytest

from analysis.errors import InputError
from surveyapp.studies.definition import parse_definition


@pytest.mark.parametrize(
    ("limits", "cause"),
    [({"lower": 0.1}, "both limits or neither"), ({"lower": 0.3, "upper": 0.4}, "outside its limits")],
)
def test_an_anchor_s_limits_must_hold_its_weight(limits, cause):
    with pytest.raises(InputError, match=cause):
        parse_definition({"states": [{"name": "A"}], "anchors": [{"state": "A", "weight": 0.2, **limits}]})

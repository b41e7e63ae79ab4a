import pytest

from surveyapp.studies.lifecycle import move_study
from tests.support.factories import make_study, record_of, url, visit

pytestmark = pytest.mark.usefixtures("owner")


def test_after_the_launch_the_pilot_s_respondents_are_listed_apart(client):
    study = make_study(status="pilot")
    of_pilot = record_of(visit("/s/study/").go_on())
    move_study(study, "tester", "open")
    real = record_of(visit("/s/study/").go_on())
    for query, person in (("", real), ("?pilot", of_pilot)):
        assert [row[0] for row in client.get(url("respondents") + query).context["rows"]] == [person]

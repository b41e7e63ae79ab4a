import pytest

from tests.support.factories import make_study, url
from tests.support.html_forms import Page, PageForm, followed

pytestmark = pytest.mark.usefixtures("owner")


def test_time_zones_are_offered_under_their_present_names(client):
    make_study()
    [zones] = [
        form.options["time_zone"] for form in Page(client.get(url("basics")).text).forms if form.options
    ]
    assert {"UTC", "Asia/Kolkata", "Europe/Amsterdam"} <= set(zones)
    assert "Asia/Calcutta" not in zones


@pytest.mark.parametrize(
    ("typed", "is_told"), [({"opens": "2099-02-01T10:00"}, True), ({"name": "Other"}, False)]
)
def test_a_change_that_stops_the_survey_is_told(client, typed, is_told):
    make_study()
    page = followed(PageForm(client.get(url("basics")), "name").send(typed))
    assert ("alert-warning" in page) == is_told
    assert ("The study opens on 01 February 2099 at 10:00" in page) == is_told

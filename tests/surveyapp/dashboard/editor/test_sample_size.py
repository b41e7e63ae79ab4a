import pytest

from surveyapp.jobs.models import Job
from tests.support.factories import make_study, url
from tests.support.html_forms import PageForm

pytestmark = pytest.mark.usefixtures("owner")


def boxes(client, *names):
    values = PageForm(client.get(url("plan")), "dropout").values
    return [values[name][0] for name in names]


def test_a_sketch_starts_from_what_the_study_has(client):
    make_study(status="draft", anchors=[], design={"pairs": 9, "repeat_positions": [9]})
    assert boxes(client, "states", "anchors", "pairs", "respondents") == ["8", "", "8", ""]


@pytest.mark.parametrize("tried", [{"respondents": "70", "width": ""}, {"respondents": "", "width": "0.2"}])
def test_the_boxes_hold_the_budget_until_something_else_is_tried(client, tried):
    make_study(plan={"respondents": 200})
    assert boxes(client, "respondents") == ["200"]
    PageForm(client.get(url("plan")), "dropout").send(tried)
    assert Job.objects.filter(kind="plan").exists()
    assert boxes(client, *tried) == list(tried.values())

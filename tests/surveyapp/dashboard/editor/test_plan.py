import pytest

from surveyapp.jobs.models import Job
from surveyapp.studies.versions import current, revise
from tests.support.factories import make_study, run_waiting_jobs, url

pytestmark = pytest.mark.usefixtures("owner")


def simulated(client, **values):
    client.post(url("plan"), {"dropout": 20, "method": "linear", "anchor_noise": 0.5} | values)
    run_waiting_jobs()
    return client.get(url("plan"))


def test_a_width_is_turned_into_respondents_and_kept_as_the_plan(client):
    study = make_study()
    page = simulated(client, width=0.3)
    answer = page.context["answer"]
    assert 0.29 < answer.width <= 0.3
    assert f"{len(current(study).anchors)} anchor states" in answer.sentence
    assert answer.sentence in page.text.replace("&#x27;", "'")
    keep = {"action": "keep", "job": page.context["job"].pk}
    client.post(url("plan"), keep)
    study.refresh_from_db()
    assert current(study).plan == answer

    revise(study, "test", "Dropped an anchor", lambda old: {"anchors": old.anchors[1:], "plan": {}})
    page = client.post(url("plan"), keep, follow=True)
    assert "Nothing was kept" in page.text
    assert "present anchors and pairs" in page.text

    Job.objects.filter(kind="plan").update(payload=page.context["job"].payload | {"width": 0.001})
    assert "No number of respondents" in client.get(url("plan")).text


def test_a_study_without_anchors_is_planned_from_its_size(client):
    make_study(anchors=[])
    page = simulated(client, states=9, anchors=7, pairs=5, respondents=300)
    assert "7 anchor states" in page.context["answer"].sentence
    assert page.context["recruit"] == 375


def test_a_plan_of_the_first_release_still_shows(client):
    study = make_study()
    row = {"recruited": 50, "usable": 40, "median_width": 0.234, "respondent_share": 0.5, "failed_runs": 0}
    Job.objects.create(
        kind="plan", scope=study.pk, status="done", payload={"states": 8}, result={"rows": [row]}
    )
    assert "0.234" in client.get(url("plan")).text

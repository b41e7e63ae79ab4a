import json

import pytest

from surveyapp.studies.lifecycle import move_study
from surveyapp.studies.models import Study
from tests.support.factories import body, make_study, member, upload, url, visit

pytestmark = pytest.mark.usefixtures("owner")


def test_the_next_step_follows_the_study_s_state_and_one_s_role(client):
    def buttons():
        return [browser.get(url("overview")).context["next_step"][1] for browser in (client, viewer)]

    study = make_study()
    viewer = member(study, "viewer")
    assert "Send out the link" in client.get(url("overview")).text
    move_study(study, "tester", "paused")
    assert buttons() == ["Open it again", "Monitor fieldwork"]
    move_study(study, "tester", "open")
    visit("/s/study/").go_on()
    assert buttons() == ["", "See the runs"]


def test_a_new_study_needs_a_link_name(client):
    assert (
        "link name in Latin letters"
        in client.post("/dashboard/new/", {"name": "镉", "start": "standard"}).text
    )
    assert not Study.objects.exists()


def test_a_viewer_cannot_copy_the_study():
    viewer = member(make_study(), "viewer")
    assert "A copy of" not in viewer.get("/dashboard/new/").text
    viewer.post("/dashboard/new/", {"name": "Mine", "start": "copy:study"})
    assert Study.objects.count() == 1


def test_the_list_of_studies_counts_only_the_included(client):
    make_study()
    visit("/s/study/").go_on()
    visit("/s/study/").go_on("pair")
    [row] = client.get("/dashboard/").context["rows"]
    assert row[-1] == 1


def test_a_file_without_a_name_needs_one(client):
    make_study()
    nameless = json.loads(body(client.get(url("study-file")))) | {"name": ""}
    sent = {"start": "standard", "file": upload(json.dumps(nameless), "study.json")}
    assert "Give a name, since the file has none" in client.post("/dashboard/new/", sent).text
    assert "This field is required" in client.post("/dashboard/new/", {"start": "standard"}).text

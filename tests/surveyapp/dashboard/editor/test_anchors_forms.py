"""The Anchors page: each state takes a reference state's weight, or a typed one."""

import pytest

from surveyapp.studies.versions import revise
from tests.support.factories import latest, make_study, upload, url
from tests.support.html_forms import PageForm, followed

pytestmark = pytest.mark.usefixtures("owner")
STATES = [{"name": name, "description": "Is ill."} for name in ("Severe anaemia", "Mild diarrhoea", "Itch")]
REFERENCE = 'state,weight\n"Anemia, severe",0.149\n"Diarrhea, mild",0\nCough,0.02\n'


@pytest.fixture
def study():
    return make_study(states=0, status="draft", anchors=[])


@pytest.fixture
def page(client, study):
    revise(study, "tester", "Added states", lambda _: {"states": STATES})
    return client.post(url("anchors"), {"action": "upload", "file": upload(REFERENCE)})["Location"]


def send(client, page, typed):
    return PageForm(client.get(page), "weight.Itch").send(typed, action="save")


def proposed(client, page):
    return [row.state for row, _ in client.get(page).context["form"].proposals()]


def test_an_anchor_shows_its_reference_state_only_beside_its_own_set(client, page, study):
    send(client, page, {"reference.Itch": "cough"})
    for address, shown in ((page, (["Cough"], [""])), (url("anchors") + "?set=wuhan-2023", ([""], ["0.02"]))):
        values = PageForm(client.get(address), "weight.Itch").values
        assert (values["reference.Itch"], values["weight.Itch"]) == shown


def test_a_reference_state_and_a_weight_together_are_refused(client, page, study):
    assert "not both" in send(client, page, {"reference.Itch": "Cough", "weight.Itch": "0.3"}).text
    assert not latest(study).anchors


def test_no_state_is_proposed_that_weighs_nothing_or_is_in_use(client, page):
    assert proposed(client, page) == ["Severe anaemia"]
    send(client, page, {"reference.Itch": "Anemia, severe"})
    assert proposed(client, page) == []


def test_a_state_added_from_a_set_without_descriptions_is_to_be_described(client, page):
    assert "Copy the one of “Cough” from the paper" in followed(
        client.post(page, {"action": "add", "add": "Cough"})
    )


def test_a_set_must_be_chosen_to_be_taken(client, study):
    assert "Upload a table, or choose" in followed(client.post(url("anchors"), {"action": "take"}))

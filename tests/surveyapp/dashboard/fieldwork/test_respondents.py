import pytest

from tests.support.factories import make_study, record_of, url, visit
from tests.support.importing import HEADER, imported
from tests.support.markup import one_line

pytestmark = pytest.mark.usefixtures("owner")


def test_a_record_shows_both_states_of_each_pair_and_each_ticked_option(client):
    make_study(questions=[{"key": "pets", "kind": "multiple", "label": "Pets?", "options": ["Cat", "Dog"]}])
    robot = visit("/s/study/").go_on("pair", q_pets=["0", "1"])
    shown = robot.states
    robot.send(choice="first")
    page = one_line(client.get(url("respondent-detail", record_of(robot).pk)))
    assert "Cat; Dog" in page
    assert all(f"S00{state}" in page for state in shown)


def test_a_study_lists_and_removes_only_its_own_imports(client):
    make_study()
    theirs = imported(make_study("other"), f"{HEADER}\n1,S000,S001,A", name="theirs.csv")
    assert "theirs.csv" not in client.get(url("imports")).text
    assert client.post(url("imports"), {"action": "remove", "job": theirs.pk}).status_code == 404

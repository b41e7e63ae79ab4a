import pytest
from django.test import Client

from tests.support.factories import make_study, record_of, visit

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("headers", "sent", "signs"),
    [
        ({}, {}, (False, False)),
        ({}, {"mark": "made up"}, (False, True)),
        ({"Signature-Agent": "https://agent.example"}, {}, (True, False)),
        ({"Signature-Input": 'sig=();tag="web-bot-auth"'}, {}, (True, False)),
    ],
)
def test_a_sign_can_show_at_any_step(headers, sent, signs):
    make_study()
    robot = visit("/s/study/").go_on("pair")
    Client(headers=headers).post(robot.path, robot.hidden | {"choice": "first"} | sent)
    person = record_of(robot)
    assert (person.sign_automation, person.sign_no_page) == signs

"""The browser's history must not lead the next person into an earlier questionnaire."""

import pytest
from django.test import Client

from surveyapp.fieldwork.models import Respondent
from tests.support.factories import make_study, visit

pytestmark = pytest.mark.django_db
START = "/s/study/c/clinic/"


def started(shared_device=True):
    make_study(cohorts=[{"key": "clinic", "name": "Clinic", "shared_device": shared_device}])
    browser = Client()
    address = browser.post(START, {"consent": "yes"})["Location"]
    for step in range(3):
        browser.post(address, {"step": step, "choice": "first"})
    return browser, address


def test_next_respondent_closes_the_unfinished_questionnaire():
    browser, address = started()
    answers = Respondent.objects.get().answers.count()
    assert 'href="next/"' in browser.get(address).text
    assert "End this questionnaire?" in browser.get(f"{address}next/").text
    assert browser.get(address).status_code == 200
    for path in ("next/", "next/", "", "withdraw/"):
        assert browser.post(address + path, {"step": 3, "choice": "first"})["Location"] == START
        assert browser.get(address + path)["Location"] == START
    person = Respondent.objects.get()
    assert (person.status, person.holds, person.answers.count()) == ("started", False, answers)
    assert answers > 0


def test_a_device_of_one_s_own_keeps_its_questionnaire():
    browser, address = started(shared_device=False)
    browser.post(f"{address}next/")
    assert browser.get(address).status_code == 200


@pytest.mark.parametrize(("shared_device", "status"), [(True, "complete"), (False, "withdrawn")])
def test_a_finished_questionnaire_cannot_be_withdrawn_from_a_shared_device(shared_device, status):
    browser, address = started(shared_device)
    visit(address).go_on()
    browser.post(f"{address}withdraw/")
    assert Respondent.objects.get().status == status

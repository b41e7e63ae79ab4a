"""Follow-ups and screening in a real browser, with scripts off."""

import pytest

from surveyapp.fieldwork.models import Respondent
from tests.support.factories import AGE
from tests.support.pages import PHONE, assert_accessible, open_page
from tests.support.three_groups import ILL, JOB, YEARS, make_three_groups

pytestmark = pytest.mark.usefixtures("transactional_db")


def go_on(page):
    with page.expect_navigation():
        page.locator("form button").first.click()


def test_back_changes_an_earlier_answer_without_scripts(live_server, chromium):
    make_three_groups(questions=[ILL, YEARS, AGE, JOB])
    page = open_page(chromium, live_server.url, PHONE, java_script_enabled=False)
    page.goto("/s/study/c/patients/")
    go_on(page)
    page.get_by_label("Yes").check()
    go_on(page)
    page.get_by_label("For how many years?").fill("7")
    page.go_back()
    page.get_by_label("No", exact=True).check()
    go_on(page)
    assert not page.get_by_label("For how many years?").count()
    page.get_by_label("How old are you").fill("70")
    go_on(page)
    assert Respondent.objects.get().details == {"ill": "No", "age": 70}


def test_back_leads_no_one_past_the_screening(live_server, chromium):
    make_three_groups(questions=[JOB, AGE | {"show_if": {"job": ["Nurse"]}}])
    page = open_page(chromium, live_server.url, PHONE)
    page.goto("/s/study/c/doctors/")
    go_on(page)
    page.get_by_label("Nurse").check()
    go_on(page)
    assert_accessible(page)
    page.get_by_label("How old are you").fill("40")
    go_on(page)
    assert_accessible(page)
    for _ in range(3):
        page.go_back()
        assert "another group of people" in page.content()
    assert Respondent.objects.get().status == "ineligible"

"""The last page."""

import pytest

from surveyapp.fieldwork.questionnaire.views.pages import next_start_url
from surveyapp.studies.versions import current
from tests.support.factories import AGE, make_study, url, visit

pytestmark = pytest.mark.django_db
MAIN = {"key": "main", "name": "Main"}


@pytest.mark.parametrize(("age", "has_taken_part"), [("40", True), ("12", False)])
def test_only_who_took_part_is_thanked_as_done(client, age, has_taken_part):
    make_study(questions=[AGE], cohorts=[MAIN | {"min_age": 18}])
    page = client.get(visit("/s/study/").go_on(q_age=age).path)
    assert page.context["is_done"] == has_taken_part


def test_after_withdrawing_the_page_says_so_and_takes_no_form(client):
    make_study()
    path = visit("/s/study/").go_on().path
    client.post(f"{path}withdraw/")
    assert "withdraw/" not in client.get(path).text
    assert client.post(path, {"step": 1})["Location"] == path


@pytest.mark.parametrize(
    ("access", "source", "start"),
    [("link", "web", url("survey", "main")), ("link", "preview", ""), ("invitation", "web", "")],
)
def test_a_shared_device_offers_a_new_start_only_where_anyone_may_enter(access, source, start):
    study = make_study(cohorts=[MAIN | {"shared_device": True, "access": access}])
    assert next_start_url(study, current(study).cohorts[0], source) == start

"""What someone reads whose request never reaches a page."""

import html

import pytest
from django.test import Client

from surveyapp.server import watchdog
from surveyapp.server.errors import server_error
from surveyapp.studies.languages.catalog import shipped_wording
from tests.support.factories import make_study

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"X-Forwarded-For": "192.0.2.1"}, 400),
        ({"X-Forwarded-For": "192.0.2.1", "X-Forwarded-Proto": "https"}, 200),
        ({"Host": "testserver"}, 200),
    ],
)
def test_a_proxy_must_say_which_scheme_it_was_asked_in(client, settings, headers, status):
    settings.BEHIND_TLS_PROXY = True
    assert client.get("/dashboard/login/", headers=headers).status_code == status


def test_an_oversized_form_and_an_impossible_address_are_refused_unread(client):
    make_study()
    assert client.post("/s/study/", {"consent": "yes"}, CONTENT_LENGTH=str(10**10)).status_code == 413
    assert client.get("/s/study/r/a%00b/").status_code == 404


def test_while_the_database_is_frozen_a_respondent_s_answer_is_kept_on_the_page(client, monkeypatch):
    monkeypatch.setattr(watchdog, "is_frozen", lambda: True)
    page = client.post("/s/study/r/abc/", {"choice": "second"})
    assert page.status_code == 503
    assert 'value="second"' in page.text
    assert client.get("/healthz").status_code == 503


def test_a_form_from_another_site_is_refused_and_that_site_is_named():
    browser = Client(enforce_csrf_checks=True)
    page = browser.post("/dashboard/login/", headers={"Origin": "https://elsewhere.example"})
    assert page.status_code == 403
    assert "elsewhere.example" in page.text


@pytest.mark.parametrize(
    ("path", "headers", "said"),
    [
        ("/dashboard/", {"Host": "unlisted.example"}, "named the host “unlisted.example”"),
        ("/s/nothing/", {}, shipped_wording("en")["unknown_link"].split(".")[0]),
        ("/nothing/", {}, "ask its owner to invite you"),
    ],
)
def test_a_wrong_address_is_explained_to_its_likely_reader(client, path, headers, said):
    assert said in html.unescape(client.get(path, headers=headers).text)


def test_an_address_outside_the_path_names_the_path(client, settings):
    settings.BASE_PATH = "/survey"
    assert "All pages are below /survey/" in client.get("/nothing/").text


@pytest.mark.parametrize(("gave_up", "status"), [(False, 500), (True, 503)])
def test_a_request_that_was_cut_off_may_be_tried_again(rf, monkeypatch, gave_up, status):
    monkeypatch.setattr(watchdog, "gave_up", lambda: gave_up)
    assert server_error(rf.get("/dashboard/")).status_code == status

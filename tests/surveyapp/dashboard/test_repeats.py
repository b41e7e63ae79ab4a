"""The same request twice acts once, and blames nobody."""

import re
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.db import connection
from django.test import Client
from django.utils import timezone

from surveyapp.dashboard.models import SentForm
from surveyapp.dashboard.repeats import forget_old_forms
from surveyapp.studies.models import Study
from tests.support.factories import body, latest, logged_in, make_study, upload, url
from tests.support.html_forms import PageForm, followed, press

pytestmark = pytest.mark.usefixtures("owner")
NEW = "/dashboard/new/"


def test_a_double_click_makes_one_study_and_a_new_page_another(client):
    form = PageForm(client.get(NEW), "guide-name")
    places = [form.send({"guide-name": "Study"}, action="guide")["Location"] for _ in range(2)]
    assert places == [url("guide-states")] * 2
    assert Study.objects.count() == 1
    PageForm(client.get(NEW), "guide-name").send({"guide-name": "Study"}, action="guide")
    assert Study.objects.count() == 2


@pytest.mark.django_db(transaction=True)
def test_two_requests_at_the_same_moment_act_once(client, owner):
    values = PageForm(client.get(NEW), "guide-name").values | {"guide-name": "Study", "action": "guide"}

    def send(browser):
        try:
            return browser.post(NEW, values)["Location"]
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(send, [logged_in(owner) for _ in range(4)])) == {url("guide-states")}
    assert Study.objects.count() == 1


def test_the_second_request_waits_until_the_first_has_ended(client, monkeypatch):
    form = PageForm(client.get(NEW), "guide-name")
    form.send({"guide-name": "Study"}, action="guide")
    digest = SentForm.objects.get().done
    SentForm.objects.update(is_busy=True, done="")  # as it was while the first was at work

    def end_the_first(seconds):
        SentForm.objects.update(is_busy=False, done=digest)

    monkeypatch.setattr("surveyapp.dashboard.repeats.time", SimpleNamespace(sleep=end_the_first))
    assert form.send({"guide-name": "Study"}, action="guide")["Location"] == url("guide-states")
    assert Study.objects.count() == 1


def test_a_draft_that_is_deleted_twice_leads_home(client):
    make_study(status="draft")
    page = client.get(url("launch"))
    assert [press(page, "Yes, delete it")["Location"] for _ in range(2)] == ["/dashboard/"] * 2


def test_another_file_of_the_same_name_is_another_request(client):
    study = make_study(status="draft", languages=["en", "nl"])
    form = PageForm(client.get(url("wording")), "file")
    for text in ("Een.", "Twee."):
        form.send({"file": upload(f"key,nl\ndescription.S000,{text}\n")}, action="upload")
        assert latest(study).wording["nl"] == {"description.S000": text}


def test_a_refused_request_can_be_sent_again(client):
    study = make_study(status="draft")
    form = PageForm(client.get(NEW), "start")
    assert "is taken" in form.send({"name": "Study"}).text
    study.delete()
    assert form.send({"name": "Study"})["Location"] == url("states")


def test_a_form_whose_process_died_can_be_sent_again_and_is_forgotten_with_its_login(client):
    form = PageForm(client.get(NEW), "guide-name")
    form.send(action="guide")
    SentForm.objects.update(is_busy=True, sent_at=timezone.now() - timedelta(minutes=3))
    assert form.send({"guide-name": "Study"}, action="guide").status_code == 302
    for days, left in ((13, 1), (15, 0)):
        SentForm.objects.update(sent_at=timezone.now() - timedelta(days=days))
        forget_old_forms()
        assert SentForm.objects.count() == left


def test_where_a_request_led_is_kept_without_its_search(client):
    make_study(status="draft")
    page = client.get(url("anchors") + "?set=noise-europe-2024&q=tinnitus")
    places = {press(page, "Add")["Location"] for _ in range(2)}
    assert places == {url("anchors") + "?set=noise-europe-2024&q=tinnitus"}
    assert not SentForm.objects.get().led_to


def works(token):
    response = Client().get(url("api-export", "codebook", "csv"), {"token": token})
    body(response)
    return response.status_code == 200


def test_a_token_outlives_a_double_click_a_reload_and_an_older_page(client):
    make_study()
    older = client.get(url("exports"))
    page = client.get(url("exports"))
    address = press(page, "Create a token")["Location"]
    (token,) = re.findall(r"token=(\w+)", followed(press(page, "Create a token")))
    assert token in followed(press(page, "Create a token"))  # if the browser dropped that page
    SentForm.objects.update(sent_at=timezone.now() - timedelta(minutes=2))
    forget_old_forms()
    assert token not in str(SentForm.objects.values())
    assert token not in client.get(address).text
    assert "changed your token" in client.get(press(older, "Create a token")["Location"]).text
    assert works(token)
    press(client.get(address), "Replace my token")
    assert not works(token)


def test_what_a_form_was_told_is_forgotten_after_a_minute_and_not_before(db):
    for key, age in (("old", 2), ("new", 0)):
        SentForm.objects.create(
            key=key, said=[[20, "A token", ""]], sent_at=timezone.now() - timedelta(minutes=age)
        )
    forget_old_forms()
    assert [form.key for form in SentForm.objects.all() if form.said] == ["new"]


@pytest.mark.parametrize(("second", "name"), [("Itch,0.2", "a.csv"), ("Itch,0.1", "b.csv")])
def test_the_same_form_with_another_file_is_no_repeat(client, second, name):
    study = make_study(status="draft")
    form = PageForm(client.get(url("anchors")), "file")
    for row, called in (("Itch,0.1", "a.csv"), (second, name)):
        form.send({"file": upload(f"state,weight\n{row}", called)}, action="upload")
    assert study.log.filter(action__contains=".csv").count() == 2

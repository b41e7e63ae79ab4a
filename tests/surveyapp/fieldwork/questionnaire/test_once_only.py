"""One person, one questionnaire, and one outcome."""

import csv
import hmac
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection
from django.test import Client

from surveyapp.fieldwork.allocation.ledger import quota_fill
from surveyapp.fieldwork.erasure import erase
from surveyapp.fieldwork.models import Respondent
from surveyapp.fieldwork.questionnaire import flow
from surveyapp.studies.definition import OUTCOMES
from surveyapp.studies.lifecycle import move_study
from surveyapp.studies.versions import current, revise
from tests.support.factories import body, make_study, record_of, url, visit

pytestmark = pytest.mark.usefixtures("db")
LINK = "/s/study/"
DELETED = "answers are deleted"
HEX_ID = "5f1a2b3c4d5e6f708192a3b4"


def cohorts_on(*hosts):
    cohorts = []
    for key, host in zip("abc", hosts, strict=False):
        urls = {outcome: f"https://{host}/{key}/{outcome}?id={{id}}" for outcome in OUTCOMES}
        panel = {"name": f"Project {key}", "id_parameter": "pid", "urls": urls}
        cohorts.append({"key": key, "name": key, "panel": panel, "quotas": [{"limit": 9}]})
    return cohorts


def panel_study(*hosts):
    if not hosts:
        hosts = ("panel.example", "panel.example")
    return make_study(design={"pairs": 2}, cohorts=cohorts_on(*hosts))


def arrive(cohort, panel_id="p1"):
    return visit(f"{LINK}c/{cohort}/?pid={panel_id}")


def test_a_panel_id_has_one_questionnaire_but_another_panel_may_use_the_id():
    panel_study("panel.example", "panel.example", "other.example")
    first = arrive("a").go_on()
    assert arrive("b").path == first.path
    assert arrive("c").go_on().left_to == "https://other.example/c/complete?id=p1"
    erase(record_of(first))
    assert DELETED in arrive("b").page.text


@pytest.mark.parametrize("withdrew", [False, True])
def test_a_respondent_whom_0_1_0_admitted_is_known_in_every_cohort(withdrew):
    study = panel_study()
    token = hmac.new(study.salt.encode(), f"web/panel/b/{HEX_ID.upper()}".encode(), "sha256").hexdigest()[:32]
    person = flow.start(study, current(study).cohorts[1], "web", token, panel_values={"id": HEX_ID.upper()})
    if withdrew:
        erase(person)
    for cohort in "ab":
        robot = arrive(cohort, HEX_ID)
        assert DELETED in robot.page.text if withdrew else robot.path == url("respondent", token)


@pytest.mark.parametrize(
    ("host", "panel_id", "people"),
    [("panel.example", HEX_ID, 1), ("app.prolific.com", "xy", 1), ("api.dynata.com", "vgrj2-9iu**", 2)],
)
def test_case_counts_only_where_it_does_for_the_panel(host, panel_id, people):
    panel_study(host, host)
    arrive("a", panel_id).go_on("pair")
    arrive("b", panel_id.upper()).go_on("pair")
    assert Respondent.objects.count() == people


def test_a_corrected_return_address_forgets_nobody():
    study = panel_study("pannel.example", "panel.example")
    first = arrive("a").go_on("pair")
    revise(study, "tester", "Fixed", lambda _: {"cohorts": cohorts_on("panel.example", "panel.example")})
    assert {arrive(cohort).path for cohort in "ab"} == {first.path}


def test_starts_at_the_same_moment_make_one_respondent(transactional_db, monkeypatch):
    study = panel_study()
    both_looked = Barrier(2, timeout=20)
    monkeypatch.setattr(
        "surveyapp.fieldwork.questionnaire.views.entry.may_start", lambda _: both_looked.wait() >= 0
    )

    def start(cohort):
        try:
            return Client().post(f"{LINK}c/{cohort}/?pid=p1", {"consent": "yes"})["Location"]
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        assert len(set(pool.map(start, "ab"))) == 1
    assert (Respondent.objects.count(), quota_fill(study).total()) == (1, 1)


@pytest.mark.parametrize("reached", ["consent", "pair"])
def test_quota_full_at_closing_is_recorded_exported_and_final(client, owner, reached):
    study = panel_study()
    robot = arrive("a").go_on(reached)
    move_study(study, "tester", "closed")
    robot.reload()
    assert "panel.example" not in robot.page.text + robot.left_to
    assert "Return to your panel" in robot.page.text
    assert not Respondent.objects.exclude(outcome="").exists()
    robot.send()
    assert robot.left_to == "https://panel.example/a/quota_full?id=p1"

    move_study(study, "tester", "open")
    again = arrive("b").go_on()
    assert ("a/quota_full" in again.page.text, "/complete" in again.page.text) == (True, False)
    assert quota_fill(study).total() == 0
    exported = body(client.get(url("direct-export", "respondents", "csv"))).decode("utf-8-sig")
    assert [row["outcome"] for row in csv.DictReader(exported.splitlines())] == ["quota_full"]


def test_someone_who_only_saw_the_closed_page_can_finish_after_reopening():
    study = panel_study()
    robot = arrive("a").go_on("pair")
    move_study(study, "tester", "closed")
    robot.reload()
    move_study(study, "tester", "open")
    assert arrive("a").go_on().left_to == "https://panel.example/a/complete?id=p1"


def test_declining_is_final_for_a_panel_member_and_keeps_no_id():
    panel_study()
    arrive("a").send(consent="no")
    assert arrive("a").go_on().left_to == "https://panel.example/a/no_consent?id=p1"
    assert list(Respondent.objects.values_list("outcome", "panel_values")) == [("no_consent", {})]


def test_a_cookie_alone_resumes_only_after_a_question():
    make_study()
    browser = Client()
    first = visit(LINK, browser).go_on("pair")
    asked = visit(LINK, browser)
    assert (asked.path, "Was that you?" in asked.page.text) == (LINK, True)
    assert record_of(first).token not in asked.page.text
    asked.send(who="same")
    assert asked.path == first.path

    second = visit(LINK, browser)
    second.send(who="other")
    assert record_of(second.go_on()).status == "complete"
    assert (record_of(first).status, Respondent.objects.count()) == ("started", 2)


def test_a_consent_page_opened_earlier_leads_to_the_question_but_a_double_tap_does_not():
    make_study()
    browser = Client()
    earlier = visit(LINK, browser)
    first = visit(LINK, browser)
    form = first.hidden | {"consent": "yes"}
    assert first.transport(LINK, form).location == first.transport(LINK, form).location
    earlier.send(consent="yes")
    assert (earlier.path, Respondent.objects.count()) == (LINK, 1)


@pytest.mark.parametrize("fields", [{}, {"who": "same"}, {"who": "other", "consent": "yes"}])
def test_a_finished_questionnaire_is_neither_repeated_nor_handed_over(fields):
    make_study(design={"pairs": 1})
    browser = Client()
    token = record_of(visit(LINK, browser).go_on()).token
    second = visit(LINK, browser)
    if fields:
        second.send(**fields)
    assert (second.path, "already been answered" in second.page.text) == (LINK, True)
    assert not any(secret in second.page.text for secret in (token, "withdraw"))
    assert Respondent.objects.count() == 1


def test_a_shared_device_remembers_nobody_and_offers_the_next_start():
    cohorts = [{"key": "home", "name": "Home"}, {"key": "clinic", "name": "Clinic", "shared_device": True}]
    make_study(design={"pairs": 1}, cohorts=cohorts)
    browser = Client()
    at_home = visit(LINK, browser).go_on().page.text
    assert ("withdraw/" in at_home, "Next respondent" in at_home) == (True, False)
    cookie = browser.cookies["respondent"].value
    for _ in range(2):
        end = visit(f"{LINK}c/clinic/", browser).go_on().page.text
        assert f'href="{LINK}c/clinic/"' in end
        assert not any(offer in end for offer in ("withdraw/", "Keep the address"))
    assert browser.cookies["respondent"].value == cookie
    assert Respondent.objects.filter(cohort="clinic", status="complete").count() == 2

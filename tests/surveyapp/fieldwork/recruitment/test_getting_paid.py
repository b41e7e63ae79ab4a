"""A panel pays only those who come back to it, with what it sent along."""

from urllib.parse import parse_qs, quote, urlsplit

import pytest

from surveyapp.fieldwork.erasure import erase
from surveyapp.fieldwork.models import Respondent
from surveyapp.studies.definition import OUTCOMES
from tests.support.factories import make_study, record_of, url, visit
from tests.surveyapp.fieldwork.questionnaire.test_language_switch import DUTCH, switch

pytestmark = pytest.mark.usefixtures("db")
LINK = "/s/study/?pid=p1&key=k"


def panel_study(query="id={id}&key={key}", kept=("key", "unused"), **cohort):
    urls = {outcome: f"https://panel.example/{outcome}?{query}" for outcome in OUTCOMES}
    panel = {"id_parameter": "pid", "kept_parameters": kept, "urls": urls}
    cohorts = [{"key": "main", "name": "Main", "other_languages": ["nl"], "panel": panel} | cohort]
    return make_study(design={"pairs": 1}, languages=["en", "nl"], wording={"nl": DUTCH}, cohorts=cohorts)


@pytest.mark.parametrize("value", ["a,b", "x!y", "k" * 2000, " a b ", "a+b/c==", "é&#%41{id}", "a\r\n\0", ""])
def test_a_kept_parameter_goes_back_unchanged(value):
    panel_study()
    robot = visit(f"/s/study/?pid=p1&key={quote(value, safe=',!/=')}").go_on()
    assert parse_qs(urlsplit(robot.left_to).query, keep_blank_values=True) == {"id": ["p1"], "key": [value]}


def test_so_does_one_that_is_no_utf_8_after_a_change_of_language():
    panel_study()
    robot = switch(visit("/s/study/?pid=p1&key=%E9%20a+b&lang=en"), "Nederlands").go_on()
    assert robot.left_to.endswith("&key=%E9%20a+b")
    assert Respondent.objects.get().language == "nl"


def test_names_that_differ_only_in_case_keep_their_own_values():
    panel_study("a={key}&b={KEY}&c={PID}", kept=["key", "KEY", "PID"])
    assert visit("/s/study/?key=1&KEY=2&pid=p1&PID=3").go_on().left_to.endswith("?a=1&b=2&c=3")
    assert Respondent.objects.get().panel_values["id"] == "p1"


@pytest.mark.parametrize("query", ["pid=p1", "pid=p1&key=" + "k" * 2001, "pid=p,1&key=k"])
def test_a_link_that_could_not_be_returned_is_refused_before_any_work(query):
    panel_study()
    robot = visit(f"/s/study/?{query}")
    robot.send(consent="yes")
    assert (robot.page.status, Respondent.objects.count()) == (400, 0)


def test_values_that_an_earlier_release_stored_go_back_too():
    panel_study()
    robot = visit(LINK).go_on("pair")
    Respondent.objects.update(panel_values={"id": "p1", "key": "a+b"})
    assert robot.go_on().left_to == "https://panel.example/complete?id=p1&key=a%2Bb"


def test_a_double_tap_on_withdrawal_sends_them_back_though_their_id_is_gone():
    panel_study()
    robot = visit(LINK).go_on("pair")
    asking = visit(f"{robot.path}withdraw/")
    exits = [asking.transport(asking.path, asking.hidden).location for _ in range(2)]
    assert exits == ["https://panel.example/no_consent?id=p1&key=k"] * 2
    assert (record_of(robot).outcome, record_of(robot).panel_values) == ("no_consent", {})


def test_one_member_s_way_back_does_not_serve_another():
    panel_study()
    one, other = [visit(f"{visit(f'{LINK}&pid={name}').go_on('pair').path}withdraw/") for name in "ab"]
    other.transport(other.path, other.hidden)
    assert other.transport(other.path, one.hidden).location.startswith("/s/")


@pytest.mark.parametrize(("reached", "outcome"), [("pair", "no_consent"), ("end", "complete")])
@pytest.mark.parametrize("actor", [None, "a researcher"])
def test_the_panel_s_link_offers_the_exit_again_after_an_erasure(reached, outcome, actor):
    panel_study()
    robot = visit(LINK).go_on(reached)
    erase(record_of(robot), actor)
    assert f'href="https://panel.example/{outcome}?id=p1&amp;key=k"' in visit(LINK).page.text
    own_page = visit(robot.path).page.text
    assert ("panel.example" in own_page, "from your panel’s own message" in own_page) == (False, True)


def test_an_exit_that_needs_no_id_is_on_their_own_page_too(client, owner):
    panel_study("code=C1")
    robot = visit(LINK).go_on("pair")
    erase(record_of(robot))
    assert 'href="https://panel.example/no_consent?code=C1"' in visit(robot.path).page.text

    previewing = visit(url("preview", "main"), client).go_on()
    assert "panel" not in previewing.left_to + previewing.page.text.replace('class="panel"', "")
    erase(record_of(previewing))
    assert "your panel" not in visit(previewing.path).page.text

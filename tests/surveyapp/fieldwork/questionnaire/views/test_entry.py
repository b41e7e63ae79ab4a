"""The ways in and out that few respondents take."""

import html

import pytest
from django.test import Client

from surveyapp.fieldwork.models import Respondent
from surveyapp.fieldwork.questionnaire import throttle
from surveyapp.fieldwork.recruitment.invitations import add_addresses
from surveyapp.studies.definition import OUTCOMES
from surveyapp.studies.languages.catalog import shipped_wording
from surveyapp.studies.lifecycle import move_study
from tests.support.factories import make_study, url, visit
from tests.support.three_groups import DUTCH

pytestmark = pytest.mark.django_db
MAIN = {"key": "main", "name": "Main"}
ENGLISH = shipped_wording("en")


def with_panel(*outcomes):
    urls = {outcome: f"https://panel.example/{outcome}?id={{id}}" for outcome in outcomes or OUTCOMES}
    return make_study(cohorts=[MAIN | {"panel": {"id_parameter": "pid", "urls": urls}}])


def says(robot, key):
    return ENGLISH[key].splitlines()[0] in html.unescape(robot.page.text)


@pytest.fixture
def minute(settings, monkeypatch):
    """One start is allowed in each. Change `now` to let it pass."""
    clock = {"now": 1}
    settings.STARTS_PER_MINUTE = 1
    monkeypatch.setattr(throttle, "_minute", 0)
    monkeypatch.setattr(throttle, "_this_minute", lambda: clock["now"])
    return clock


def test_an_unknown_cohort_and_another_study_s_respondent_are_not_found(client):
    make_study()
    make_study("other")
    assert client.get("/s/study/c/nobody/").status_code == 404
    path = visit("/s/study/").go_on("pair").path
    assert client.get(path.replace("/study/", "/other/")).status_code == 404


def test_notices_to_invitees_are_in_their_browser_s_language():
    cohort = MAIN | {"access": "invitation", "other_languages": ["nl"]}
    study = make_study(languages=["en", "nl"], wording=DUTCH, cohorts=[cohort])
    add_addresses(study, "tester", "main", ["a@example.org"])
    for path in ("/s/study/", url("opt-out", study.invitations.get().token)):
        assert '<html lang="nl"' in " ".join(visit(path, HTTP_ACCEPT_LANGUAGE="nl").page.text.split())


def test_an_interviewer_s_browser_does_not_choose_the_language(client, owner):
    cohort = MAIN | {"access": "interviewer", "other_languages": ["nl"]}
    make_study(languages=["en", "nl"], wording=DUTCH, cohorts=[cohort])
    page = client.get(url("interview", "main"), headers={"Accept-Language": "nl"})
    assert ENGLISH["consent_heading"] in page.text


def test_an_invitee_who_declines_reads_the_study_s_own_text_too():
    study = make_study(wording={"en": {"declined": "No matter."}})
    add_addresses(study, "tester", "main", ["a@example.org"])
    robot = visit(url("invited", study.invitations.get().token)).go_on(consent="no")
    assert "No matter." in robot.page.text
    assert says(robot, "opted_out")


def test_a_panel_without_an_address_for_an_outcome_leaves_its_member_on_our_page():
    study = with_panel("complete")
    assert says(visit("/s/study/?pid=a").go_on(consent="no"), "declined")
    assert not Respondent.objects.exists()
    halfway = visit("/s/study/?pid=b").go_on("pair")
    move_study(study, "tester", "closed")
    halfway.reload()
    for robot in (halfway, visit("/s/study/?pid=c")):
        assert says(robot, "closed")
        assert not says(robot, "return_to_panel")


def test_someone_who_came_after_closing_has_nothing_to_withdraw():
    move_study(with_panel(), "tester", "closed")
    visit("/s/study/?pid=a").send()
    assert "/withdraw/" not in visit("/s/study/?pid=a").page.text


def test_the_page_for_withdrawing_is_gone_once_they_have(client):
    make_study()
    path = visit("/s/study/").go_on().path
    client.post(f"{path}withdraw/")
    assert client.get(f"{path}withdraw/")["Location"] == path


@pytest.mark.parametrize("consent", ["yes", "no"])
def test_a_flood_of_panel_ids_waits_for_the_next_minute(minute, consent):
    with_panel()
    visit("/s/study/?pid=a").send(consent=consent)
    second = visit("/s/study/?pid=b")
    second.send(consent=consent)
    assert (second.page.status, Respondent.objects.count()) == (429, 1)
    minute["now"] += 1
    second.send()
    assert Respondent.objects.count() == 2


@pytest.mark.parametrize(
    ("is_behind_a_proxy", "statuses"), [(True, [303, 303, 429]), (False, [303, 429, 429])]
)
def test_only_our_own_proxy_may_say_whose_start_it_is(minute, settings, is_behind_a_proxy, statuses):
    make_study()
    settings.BEHIND_TLS_PROXY = is_behind_a_proxy
    chains = ["192.0.2.1", "192.0.2.2", "192.0.2.9, 192.0.2.1"]
    replies = [
        Client(HTTP_X_FORWARDED_PROTO="https").post(
            "/s/study/", {"consent": "yes"}, HTTP_X_FORWARDED_FOR=chain
        )
        for chain in chains
    ]
    assert [reply.status_code for reply in replies] == statuses


@pytest.mark.parametrize(
    ("settings", "banner"),
    [({}, None), ({"status": "pilot"}, "test_banner"), ({"is_simulated": True}, "demo_banner")],
)
def test_a_pilot_and_a_demonstration_say_what_they_are(settings, banner):
    make_study(**settings)
    robot = visit("/s/study/")
    assert [key for key in ("test_banner", "demo_banner") if says(robot, key)] == [banner] * bool(banner)

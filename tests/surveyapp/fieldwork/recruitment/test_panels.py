import shutil
import subprocess

import pytest

from surveyapp.fieldwork.models import Respondent
from surveyapp.fieldwork.recruitment.panels import exit_url, panel_values
from surveyapp.studies.checklist import launch_checklist
from surveyapp.studies.definition import OUTCOMES, Panel, parse_definition
from surveyapp.studies.lifecycle import move_study
from surveyapp.studies.presets import PANELS
from tests.support.factories import AGE, make_study, visit
from tests.support.needs import need

PANEL = {
    "id_parameter": "pid",
    "urls": {outcome: f"https://panel.example/{outcome}?id={{id}}" for outcome in OUTCOMES},
}


@pytest.fixture
def study(db):
    cohort = {"key": "main", "name": "Main", "min_age": 18, "panel": PANEL, "quotas": [{"limit": 1}]}
    return make_study(design={"pairs": 8}, questions=[AGE], cohorts=[cohort])


def sensible(robot):
    step = int(robot.hidden.get("step", 0))
    if step % 3 == 0:
        return {"choice": "second"}
    return {"choice": "first"}


def test_every_outcome_has_its_redirect(study):
    ways = [{"consent": "no"}, {"q_age": 12}, {"choice": "first"}, {}, {}]
    exits = [
        visit(f"/s/study/?pid=p{at}").go_on(answer=sensible, **way).left_to for at, way in enumerate(ways)
    ]
    order = ("no_consent", "screened_out", "failed_quality", "complete", "quota_full")
    assert exits == [f"https://panel.example/{outcome}?id=p{at}" for at, outcome in enumerate(order)]
    move_study(study, "tester", "closed")
    late = visit("/s/study/?pid=late")
    late.send()
    assert late.left_to == "https://panel.example/quota_full?id=late"


def test_the_completion_address_appears_nowhere_until_earned(study):
    pages = []
    robot = visit("/s/study/?pid=a").go_on(
        answer=lambda robot: pages.append(robot.page.text) or sensible(robot)
    )
    assert not any("panel.example" in page for page in pages)
    # A double tap on the last page.
    assert robot.transport(robot.path, {"step": "9"}).location == robot.left_to
    assert "panel.example/complete?id=a" in visit(robot.path).page.text


def test_one_respondent_per_panel_id(study):
    first = visit("/s/study/?pid=a").go_on("pair")
    assert visit("/s/study/?PID=a").path == first.path
    first.go_on()
    assert visit("/s/study/?pid=a").kind == "end"
    assert Respondent.objects.count() == 1


@pytest.mark.parametrize("query", ["", "?pid=", "?pid={{%25PID%25}}", "?pid=a%0d%0aX:1"])
def test_a_link_without_a_usable_id_says_so(study, query):
    page = visit(f"/s/study/{query}").page
    assert (page.status, "not complete" in page.text) == (400, True)


def test_dynata_completes_carry_med():
    panel = Panel(**PANELS["Dynata"], secret="7")
    values = panel_values(panel, {"psid": "ab*c", "pid": "100", "k2": "11"})
    assert (
        exit_url(panel, values, "complete")
        == "https://api.dynata.com/respondent/exit?rst=1&psid=ab*c&med=689"
    )
    assert exit_url(panel, values, "quota_full") == "https://api.dynata.com/respondent/exit?rst=3&psid=ab*c"
    # "speeding_open_ends" in Dynata's Demand API reference, under End Link.
    assert exit_url(panel, values, "failed_quality").endswith("/exit?rst=2&qflag=3&psid=ab*c")


@pytest.mark.parametrize(("flag", "is_advised"), [("", True), ("&qflag=3", False)])
def test_the_checklist_notices_dynata_s_screen_out_used_for_quality(flag, is_advised):
    urls = {"failed_quality": f"https://api.dynata.com/respondent/exit?rst=2{flag}&psid={{id}}"}
    cohort = {"key": "main", "name": "Main", "panel": PANELS["Dynata"] | {"urls": urls}}
    items = launch_checklist(parse_definition({"cohorts": [cohort]}))
    assert any("qflag" in item.text for item in items) == is_advised


def test_cint_s_codes_and_signature():
    need(shutil.which("openssl"), "openssl")
    panel = Panel(**PANELS["Cint"], signing="cint", secret="key")
    values = panel_values(panel, {"RID": "r-1"})
    assert [exit_url(panel, values, outcome).split("RIS=")[1][:2] for outcome in OUTCOMES[:4]] == [
        "10",
        "20",
        "40",
        "30",
    ]
    signed, signature = exit_url(panel, values, "complete").split("hash=")
    oracle = "openssl dgst -sha1 -hmac key -binary | openssl base64 | tr '+/' '-_' | tr -d '=\n'"
    assert (
        signature
        == subprocess.run(
            oracle, shell=True, input=signed, capture_output=True, text=True, check=True, encoding="utf-8"
        ).stdout
    )


def test_a_pause_is_not_reported_as_a_full_quota(study):
    move_study(study, "tester", "paused")
    robot = visit("/s/study/?pid=a")
    assert (robot.left_to, "is paused" in robot.page.text) == ("", True)


def test_kept_parameters_of_any_name_come_back():
    panel = Panel(
        id_parameter="p",
        kept_parameters=["a-b", "text"],
        urls={"complete": "https://panel.example/{a-b}/{text}"},
    )
    assert (
        exit_url(panel, panel_values(panel, {"p": "1", "a-b": "2", "text": "3"}), "complete")
        == "https://panel.example/2/3"
    )


def test_a_paused_study_sends_nobody_back_as_quota_full(study):
    move_study(study, "tester", "paused")
    page = visit("/s/study/?pid=p").page
    assert (page.status, "panel.example" in page.text) == (200, False)


def test_withdrawing_keeps_what_the_panel_was_told(study):
    robot = visit("/s/study/?pid=p").go_on(answer=sensible)
    before = Respondent.objects.get()
    visit(f"{robot.path}withdraw/").send()
    after = Respondent.objects.get()
    assert (after.status, after.outcome, after.started_at) == ("withdrawn", "complete", before.started_at)


def test_an_outcome_without_an_address_has_no_exit():
    panel = Panel.model_validate({"id_parameter": "id", "urls": {"complete": "https://panel.example/done"}})
    assert exit_url(panel, {"id": "7"}, "complete") == "https://panel.example/done"
    assert exit_url(panel, {"id": "7"}, "quota_full") is None


@pytest.mark.parametrize(("pid", "k2"), [("12", "x"), ("x", "34")])
def test_a_dynata_link_that_could_not_be_signed_is_refused(pid, k2):
    panel = Panel(id_parameter="psid", kept_parameters=["pid", "k2"], signing="dynata", secret="7")
    assert panel_values(panel, {"psid": "a", "pid": "12", "k2": "34"})
    assert panel_values(panel, {"psid": "a", "pid": pid, "k2": k2}) is None

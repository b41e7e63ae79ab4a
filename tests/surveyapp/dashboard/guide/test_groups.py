"""Who will answer? The guide's numbers become cohorts, targets and the plan to compare them."""

import pytest
from django.urls import reverse

from surveyapp.fieldwork.models import Respondent
from surveyapp.fieldwork.recruitment.invitations import add_addresses
from surveyapp.studies.versions import revise
from tests.support.factories import latest, url
from tests.support.html_forms import PageForm, followed, press
from tests.support.markup import one_line
from tests.surveyapp.dashboard.guide.test_guide import STALE, finish_forecast, to_budget
from tests.surveyapp.dashboard.guide.test_guide import study as study

BOXES = {
    "public": "respondents",
    "patients": "respondents-patients",
    "professionals": "respondents-professionals",
}


@pytest.fixture(autouse=True)
def _at_the_budget(client, owner, study):
    to_budget(client)


def plan(client, action="show", **typed):
    form = PageForm(client.get(url("guide-budget")), "respondents")
    return form.send({BOXES.get(name, name): str(value) for name, value in typed.items()}, action=action)


def targets(study):
    return {cohort.name: cohort.target for cohort in latest(study).cohorts}


def edit(study, **parts):
    revise(study, "tester", "Edited", lambda _: parts)


def edit_cohort(study, key, **changes):
    cohorts = [cohort.model_dump() for cohort in latest(study).cohorts]
    edit(study, cohorts=[cohort | changes if cohort["key"] == key else cohort for cohort in cohorts])


def test_one_number_leaves_the_cohort_and_the_analysis_alone(client, study):
    before = latest(study).cohorts
    plan(client, public=400)
    press(client.get(url("plan")), "Simulate", {"respondents": "500"})
    finish_forecast()
    press(client.get(url("plan")), "Keep as the study's plan")
    assert latest(study).plan.respondents == 500
    assert (latest(study).cohorts, latest(study).analysis) == (before, None)


def test_three_numbers_become_cohorts_a_plan_and_links(client, study):
    edit(study, analysis={"by": ["gender"], "draws": 500})
    response = plan(client, "save", public=400, patients=150, professionals=100)
    assert response["Location"] == url("guide-budget")  # what they can detect is shown first
    definition = latest(study)
    assert targets(study) == {"General public": 400, "Patients": 150, "Health professionals": 100}
    assert {cohort.min_age for cohort in definition.cohorts} == {18}
    analysis = definition.analysis
    assert (analysis.primary, analysis.by, analysis.draws) == ("main", ("cohort", "gender"), 500)
    assert definition.plan.respondents == 650
    assert definition.plan.width == pytest.approx(0.0768, abs=1e-4)  # that of the 400 alone

    # With a variance of 20 / 1.96² and two contrasts: (2.264 + 0.844) · √(5.206/400 + 5.206/150) = 0.679.
    page = client.get(url("guide-budget"))
    assert "0.15 against 0.26" in page.text
    assert "0.26 in Patients" in definition.plan.sentence
    assert page.context["better_count"] == 36  # 4.15 · (400 · 14)^¼

    plan(client, "save")
    page = client.get(url("guide-launch"))
    assert f"{reverse('survey', args=['study', 'patients'])}</a>" in page.text
    PageForm(page, "institute").send(action="launch")
    assert (latest(study).plan, study.status) == (definition.plan, "open")


def test_a_difference_gives_the_numbers_that_it_needs(client, study):
    assert "takes two groups" in plan(client, difference=0.1).text
    page = one_line(client.get(plan(client, "save", patients=100, difference=0.1)["Location"]))
    # 0.15 and 0.25 are 0.636 logits apart: 2 · 5.206 · (1.972 + 0.843)² / 0.636² = 204.0, and a little more.
    assert "To tell 0.15 from 0.25, plan <strong>205 usable respondents in each group" in page
    assert "each other one needs 156" in page
    assert targets(study) == {"General public": 300, "Patients": 100}
    assert "To tell" not in client.get(url("guide-budget"), {"difference": "nan"}).text


def test_a_width_fills_in_the_public_unless_another_group_is_primary(client, study):
    plan(client, patients=100, width=0.1)
    assert targets(study) == {"General public": 179, "Patients": 100}
    edit(study, analysis={"primary": "patients"})
    assert "takes 179 usable respondents in your primary group" in plan(client, width=0.1).text


def test_the_first_group_is_primary_unless_another_was_chosen(client, study):
    plan(client, public="", patients=100, professionals=50)
    assert latest(study).analysis.primary == "patients"
    plan(client, public=300)
    assert latest(study).analysis.primary == "main"
    edit(study, analysis={"primary": "professionals"})
    plan(client, patients=120)
    assert list(latest(study).planned_groups) == ["Health professionals", "General public", "Patients"]


def test_an_emptied_group_goes_with_a_word_and_so_does_the_comparison(client, study):
    plan(client, patients=100)
    edit_cohort(study, "main", access="invitation")
    Respondent.objects.create(study=study, version=study.version, cohort="main", source="pilot")
    add_addresses(study, "tester", "main", ["a@example.org"])
    assert "Removed the cohort “Patients”" in followed(plan(client, "save", patients=""))
    definition = latest(study)
    assert targets(study) == {"General public": 300}
    assert (definition.analysis.primary, definition.analysis.by) == (None, ())
    assert definition.plan.sentence.startswith("With 300 usable")


@pytest.mark.parametrize("reason", ["settings of its own", "respondents", "invitees"])
def test_a_cohort_that_was_edited_or_entered_is_not_removed(client, study, reason):
    plan(client, patients=100)
    if reason == "respondents":
        Respondent.objects.create(study=study, version=study.version, cohort="patients", source="pilot")
    elif reason == "invitees":
        edit_cohort(study, "patients", access="invitation")
        add_addresses(study, "tester", "patients", ["a@example.org"])
    else:
        edit_cohort(study, "patients", shared_device=True)
    assert f"“Patients” has {reason}, so the guide does not remove it" in plan(client, patients="").text
    assert targets(study)["Patients"] == 100


def test_a_cohort_from_the_full_editor_has_a_box_and_keeps_its_settings(client, study):
    nurses = {"key": "nurses", "name": "<b>Nurses</b>", "access": "invitation"}
    edit(study, cohorts=[latest(study).cohorts[0].model_dump(), nurses])
    plan(client, public=350)
    assert (latest(study).plan.respondents, len(latest(study).cohorts)) == (350, 2)
    page = followed(plan(client, **{"respondents-nurses": 60}))
    assert "<b>Nurses" not in page
    assert latest(study).planned_groups == {"Main sample": 350, "<b>Nurses</b>": 60}
    assert latest(study).cohort("nurses").access == "invitation"


def test_too_small_a_group_is_refused_at_its_box(client, study):
    errors = plan(client, patients=19).context["form"].errors
    assert errors == {"respondents-patients": ["It takes at least 20 to compare a group."]}
    assert plan(client, patients=20).status_code == 302


def test_two_tabs_can_each_add_a_group_but_not_overwrite_a_number(client, study):
    older = client.get(url("guide-budget"))
    oldest = client.get(url("guide-budget"))
    plan(client, patients=100)
    press(older, "Work it out", {"respondents-professionals": "50"})
    assert list(targets(study).values()) == [300, 100, 50]
    assert "changed to “100”" in press(oldest, "Work it out", {"respondents-patients": "70"}).text


def test_another_target_makes_the_plan_stale_until_it_is_kept_again(client, study):
    plan(client, patients=100)
    edit_cohort(study, "patients", target=200)
    assert STALE in client.get(url("launch")).text
    finish_forecast()
    press(client.get(url("plan")), "Keep as the study's plan")
    assert latest(study).plan.respondents == 500
    assert "200 in Patients" in latest(study).plan.sentence
    assert STALE not in client.get(url("launch")).text


def test_an_only_cohort_s_target_follows_the_plan(client, study):
    plan(client, public="", patients=100)
    assert targets(study) == {"Patients": 100}
    PageForm(client.get(url("plan")), "respondents").send({"respondents": "250"})
    finish_forecast()
    press(client.get(url("plan")), "Keep as the study's plan")
    assert targets(study) == {"Patients": 250}


def test_the_sample_size_page_answers_for_the_budget_as_it_is_now(client):
    client.get(url("guide-budget"))
    finish_forecast()
    plan(client, public=150, patients=100)
    page = client.get(url("plan"))
    assert "<strong>150</strong> usable respondents give" in one_line(page)
    assert PageForm(page, "respondents").values["respondents"] == ["150"]

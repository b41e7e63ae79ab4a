"""The plan's date and its changes, in the protocol and in the manuscript."""

from datetime import UTC, datetime

import pytest

from surveyapp.fieldwork.quality.relabelling import change_rules
from surveyapp.fieldwork.simulation import simulate_respondents
from surveyapp.jobs.workers import run_waiting_jobs
from surveyapp.results.analysis_plan.standings import change_plan
from surveyapp.results.runs.starting import run_plan
from surveyapp.studies.definition import AnalysisPlan, Quality
from surveyapp.studies.lifecycle import move_study
from surveyapp.studies.models import Study
from surveyapp.studies.versions import revise
from surveyapp.studies.wording.texts import with_texts
from tests.support.factories import (
    AGE,
    GENDER,
    body,
    latest,
    make_filled_study,
    make_study,
    planned,
    run_file,
    true_logits,
    url,
)
from tests.support.html_forms import PageForm, followed
from tests.support.manuscripts import cells, opened, prose, table_headed

pytestmark = pytest.mark.usefixtures("owner", "no_figures")
QUICK = {"method": "linear", "draws": 20}
GROUPS = [
    {"key": "en", "name": "English panel", "group": "Public", "target": 200},
    {"key": "nl", "name": "Dutch panel", "group": "Public", "target": 100},
    {"key": "gp", "name": "Doctors <b>", "target": 80, "wording": {"en": {"ethics_approval": "Board 7"}}},
]


def protocol(client):
    return opened(body(client.get(url("protocol"))))


def methods(run):
    return run_file(run, "report.html").decode()


def test_the_protocol_has_the_design_the_sample_size_the_exclusions_and_the_analysis(client):
    make_study(
        status="draft",
        cohorts=GROUPS,
        questions=[GENDER],
        population={"gender": {"Female": 0.5, "Male": 0.5}},
        quality={"min_seconds": 75},
        plan={"respondents": 380, "sentence": "We need 380 people"},
        analysis={
            "primary": "Public",
            "method": "monotone",
            "rake": True,
            "trim": 4,
            "without_share": "exclude",
        },
    )
    document = protocol(client)
    text = prose(document)
    for words in (
        "before the launch",
        "weights of 2 health states",
        "The primary outcome is each one’s weight in Public.",
        "Each respondent compares 4 pairs",
        "We need 380 people.",
        "Source: the researchers.",
        "The seed is 1. Any other analysis will be reported as a side analysis",
        "Ethics approval: [To add: committee and number]; Board 7.",
        "They spend less than 75 seconds",
        "answers of the included respondents of Public. Repeated pairs are left out of the fit.",
        "by a monotone curve",
        "from 1,000 joint draws",
        "trimmed at 4 times the mean. Respondents whose answer has no population share will be excluded.",
        "Each group will be compared with the primary one",
    ):
        assert words in text
    assert "Amendments" not in text
    assert "The population shares, for Public" in text
    assert cells(table_headed(document, "Question"))[1] == [GENDER["label"], "Female", "50.0%"]
    assert cells(table_headed(document, "Group"))[1:] == [
        ["Public", "English panel; Dutch panel", "300"],
        ["Doctors <b>", "Doctors <b>", "80"],
    ]
    assert [row[0] for row in cells(table_headed(document, "State"))[1:]] == ["S002", "S005"]
    assert cells(table_headed(document, "Anchor"))[1] == ["S000", "0.018"]  # expit(-4)


def test_a_plain_study_s_protocol_claims_nothing_that_it_does_not_do(client):
    make_study(status="draft", anchors=[], questions=[GENDER], analysis={"by": ["gender"]})
    text = prose(protocol(client))
    assert "the result is a ranking" in text
    assert "the planned sample size and its reason" in text
    for words in ("raking to", "primary", "refitted", "95% intervals", "The groups"):
        assert words not in text


def test_a_study_without_states_has_no_protocol_yet(client):
    make_study(status="draft", states=0)
    assert "The protocol cannot be written out yet." in followed(client.get(url("protocol")))


def test_after_the_launch_the_protocol_stays_as_it_was_and_lists_the_amendments(client):
    study = make_study(status="draft")
    change_plan(study, "tester", AnalysisPlan(method="monotone"))
    move_study(study, "tester", "open")
    assert "has not changed since the launch" in prose(protocol(client))
    change_plan(study, "tester", AnalysisPlan(method="linear"))
    document = protocol(client)
    assert "by a monotone curve" in prose(document)
    assert cells(table_headed(document, "Date"))[1][1:3] == ["method: linear instead of monotone", "No"]


def test_the_manuscript_dates_the_plan_and_lists_what_changed_before_and_after_results(client):
    study = make_filled_study(30, analysis=QUICK, schedule={"time_zone": "Asia/Tokyo"})
    Study.objects.update(frozen_at=datetime(2026, 3, 1, 20, tzinfo=UTC))
    revise(study, "tester", "Title", lambda definition: with_texts(definition, {"en": {"title": "New"}}))
    first = methods(planned(study, **QUICK))
    assert "were recorded on 2 March 2026, at the launch" in first
    assert "They did not change afterwards." in first

    change_rules(study, "tester", Quality())
    revise(study, "tester", "Anchors", lambda definition: {"anchors": definition.model_dump()["anchors"][1:]})
    second = methods(planned(study, **QUICK, seed=3))
    for change in (
        "minimum time: 0 s instead of 90 s",
        "other anchors or anchor weights",
        "seed: 3 instead of 1",
    ):
        assert f"after the first analysis, the plan was changed ({change})" in second
    assert "did not change afterwards" not in second
    assert client.get(url("analysis-plan")).text.count("after results were seen") == 3


def test_other_shares_are_a_change_only_to_a_raked_plan(client):
    study = make_study(questions=[GENDER], population={"gender": {"Female": 0.5, "Male": 0.5}})
    for female, plan in (
        (0.6, {}),
        (0.6, {"rake": True}),
        (0.6, {"rake": True, "seed": 2}),
        (0.7, {"rake": True, "seed": 2}),
    ):
        changed = {"population": {"gender": {"Female": female, "Male": 1 - female}}, "analysis": plan}
        revise(study, "tester", "Changed", lambda _, changed=changed: changed)
    changes = client.get(url("analysis-plan")).context["history"].changes
    assert changes[-1].changed == ["other population shares"]
    assert not any("shares" in text for change in changes[:-1] for text in change.changed)


@pytest.mark.parametrize("cause", ["earlier release", "import"])
def test_no_date_is_claimed_for_a_plan_that_came_after_the_answers(client, cause):
    study = make_filled_study(30)
    if cause == "import":
        study.respondents.update(source="imported")
    else:
        for version in study.versions.all():
            del version.definition["analysis"]
            version.save()
    text = methods(planned(study, **QUICK))
    assert "No analysis plan was recorded before the first answers." in text
    assert "before the first analysis, the plan was changed" in text
    undated = prose(protocol(client))
    assert "No analysis plan was dated before them." in undated
    assert "from 20 joint draws" in undated  # today's plan, for want of a dated one


def edit_cohort(client, key, **typed):
    assert PageForm(client.get(url("cohort", key)), "name").send(typed).status_code == 302


def amendments(client):
    return [
        text
        for change in client.get(url("analysis-plan")).context["history"].changes
        for text in change.changed
    ]


def test_a_renamed_cohort_stays_in_its_group_and_rewrites_no_amendment(client):
    cohorts = [
        {"key": "web", "name": "Public"},
        {"key": "post", "name": "Leaflet", "group": "Public"},
        GROUPS[2],
    ]
    study = make_study(cohorts=cohorts, questions=[AGE, GENDER], analysis={"by": ["gender"]})
    change_plan(study, "tester", AnalysisPlan(by=("cohort", "gender")))
    change_plan(study, "tester", AnalysisPlan(by=("cohort", "age_group")))
    edit_cohort(client, "web", name="Online")
    edit_cohort(client, "gp", name="Physicians")
    assert [(group.name, group.keys) for group in latest(study).groups] == [
        ("Public", ["web", "post"]),
        ("Physicians", ["gp"]),
    ]
    assert amendments(client) == [
        "groups compared: also Public / Doctors <b>",
        f"groups compared: also “{AGE['label']}”, but not “{GENDER['label']}”",
    ]


def test_a_changed_target_is_an_amendment_and_a_short_group_is_named(client):
    cohorts = [GROUPS[0] | {"target": 10}, GROUPS[1] | {"target": 5}, GROUPS[2] | {"target": 2}]
    study = make_filled_study(40, cohorts=cohorts, analysis=QUICK | {"primary": "en"})
    simulate_respondents(study, latest(study).cohort("gp"), -0.5 * true_logits(8), 8, seed=1)
    plan = {"respondents": 17, "sentence": "We need 17.", "basis": latest(study).plan_basis}
    revise(study, "tester", "Planned", lambda _: {"plan": plan})
    text = methods(planned(study, **QUICK, primary="en"))
    assert "We need 17.</p>" in text

    edit_cohort(client, "gp", target=30)
    assert amendments(client) == ["target of Doctors <b>: 30 instead of 2"]
    assert "The target is 45." in client.get(url("monitor")).text
    text = methods(planned(study, **QUICK, primary="en"))
    doctors = study.respondents.filter(cohort="gp", exclusion="").count()
    assert "We need 17. The groups, their targets or the design changed after this calculation." in text
    assert f"Fewer than planned were included in the Doctors &lt;b&gt; group ({doctors} of 30) <mark>" in text


def test_another_primary_group_takes_the_shares_with_it_and_the_page_says_so(client):
    make_study(cohorts=GROUPS, questions=[GENDER], population={"gender": {"Female": 0.5, "Male": 0.5}})
    said = [
        followed(PageForm(client.get(url("analysis-plan")), "primary").send({"primary": key}))
        for key in ("en", "en", "gp")
    ]
    assert ["now taken to describe “Doctors" in page for page in said] == [False, False, True]
    assert "now taken to describe" not in said[0] + said[1]


def test_another_order_is_no_change_and_a_run_lists_none_that_came_after_its_start(client):
    study = make_filled_study(30, analysis=QUICK | {"by": ["gender", "age_group"]})
    change_plan(study, "tester", AnalysisPlan(**QUICK, by=("age_group", "gender")))
    run = run_plan(study, "tester")
    change_plan(study, "tester", AnalysisPlan(**QUICK))
    run_waiting_jobs()
    run.job.refresh_from_db()
    assert "They did not change afterwards." in methods(run)


def test_the_protocol_and_the_paper_both_tell_of_the_comparison_with_the_anchors_own_weights(client):
    run = planned(make_filled_study(), method="linear", draws=20)
    assert "the anchors’ estimated weights will be set against their known ones" in prose(protocol(client))
    assert "For the weights that anchored the scale, this checks only the curve’s fit." in methods(run)


def test_the_protocol_cites_the_anchors_source_where_it_is_known(client):
    source = "IHME_GBD_2021_DISABILITY_WEIGHTS_Y2024M05D13.csv"
    make_study(status="draft", anchors=[{"state": "S000", "weight": 0.1, "source": source}])
    assert "Source: Global Burden of Disease Collaborative Network." in prose(protocol(client))


def test_the_protocol_has_its_chapters_and_a_planned_size_without_a_reason_gets_a_blank(client):
    make_study(
        about={"institute": "Example Institute"}, cohorts=[{"key": "main", "name": "Main", "target": 300}]
    )
    document = protocol(client)
    assert document.paragraphs[0].text == "Study protocol: Study study"
    assert [one.text for one in document.paragraphs if one.style.name == "Heading 1"] == [
        *("Aim", "Health states", "Sample size", "Design", "Quality rules", "Analysis", "Amendments")
    ]
    for said in ("Highlighted blanks", "run by Example Institute.", "aim for 300 usable respondents [To add"):
        assert said in prose(document)
    assert dict(cells(table_headed(document, "Choice")))["Method"] == "loess"


def test_a_study_without_anchors_promises_a_ranking_unless_its_plan_takes_a_published_set(client):
    study = make_study(status="draft", anchors=[])
    document = protocol(client)
    assert "the result is a ranking" in prose(document)
    assert "Anchor" not in [table.cell(0, 0).text for table in document.tables]
    revise(study, "tester", "Plan", lambda _: {"analysis": {"anchors": "noise-europe-2024"}})
    assert "turned into weights from 0 to 1" in prose(protocol(client))

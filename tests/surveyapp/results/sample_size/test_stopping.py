from dataclasses import replace

import pytest

from surveyapp.results.sample_size.requests import latest_plan, queue_plan
from surveyapp.results.sample_size.stopping import (
    group_progress,
    latest_precision,
    room_to_include,
    study_verdict,
    verdict,
    width_as_planned,
)
from surveyapp.studies.definition import Plan
from tests.support.factories import latest, make_filled_study, make_study, planned, run_file
from tests.support.files import frame
from tests.support.three_groups import DOCTORS, PUBLIC, enter


@pytest.mark.parametrize("limits", [(0, 0.2), (0.8, 1)])
def test_an_interval_that_reaches_an_end_of_the_scale_meets_no_plan(limits):
    assert width_as_planned(*limits) == 1


def test_only_a_cohort_s_own_people_under_way_can_still_be_included(db):
    study = make_study(cohorts=[PUBLIC | {"quotas": [{"limit": 5}]}, DOCTORS])
    enter("public").go_on()
    for cohort in ("public", "doctors"):
        enter(cohort).go_on("pair")
    assert room_to_include(study, ["public"]).strict == 4


def test_a_new_plan_cancels_the_study_s_own_earlier_one(db):
    study, other = make_study(), make_study("other")
    for each in (study, other):
        queue_plan(each, states=10)
    earlier = latest_plan(study)
    queue_plan(study, states=20)
    earlier.refresh_from_db()
    assert (earlier.status, latest_plan(other).status) == ("cancelled", "queued")


@pytest.mark.usefixtures("db", "no_figures")
def test_the_precision_is_that_of_the_new_states_in_the_study_s_result():
    study = make_filled_study()
    weights = frame(run_file(planned(study, method="linear", draws=50), "weights.csv")).set_index("state")
    precision = latest_precision(study, latest(study))
    widths = (weights["upper"] - weights["lower"])[["S002", "S005"]].to_dict()
    assert {row["state"]: row["width"] for row in precision.states} == pytest.approx(widths, abs=1e-5)
    assert 0 < precision.gain < 1 - 0.5**0.5  # the most, where all error is the respondents'
    assert "twice as many would narrow" in precision.advice
    assert "cannot tell" in replace(precision, gain=None).advice
    for width, answer in (
        (precision.width + 0.01, "Yes"),
        (precision.width - 0.01, "You have the respondents"),
    ):
        assert verdict(Plan(respondents=40, width=width), 50, precision).answer.split(",")[0] == answer
    unknown = verdict(Plan(respondents=40, width=0.1), 50, replace(precision, width=None))
    assert "Check the intervals in a new run" in unknown.reason
    assert group_progress(study, latest(study), precision) == []


def test_a_large_group_does_not_make_up_for_a_small_one(db):
    study = make_study(cohorts=[PUBLIC | {"target": 2}, DOCTORS | {"target": 2}])
    for _ in range(4):
        enter("public").go_on()
    study.respondents.update(exclusion="")
    groups = group_progress(study, latest(study), None)
    found = study_verdict(study, latest(study), 4, None, groups)
    assert (found.answer, found.reason) == ("Not yet for “Doctors”", "You can stop recruiting for “Public”.")

import pytest

from surveyapp.results.sample_size.requests import latest_plan, queue_plan
from surveyapp.results.sample_size.stopping import room_to_include, width_as_planned
from tests.support.factories import make_study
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

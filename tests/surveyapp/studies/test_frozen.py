import pytest

from surveyapp.studies.frozen import frozen_cohorts
from surveyapp.studies.lifecycle import move_study
from surveyapp.studies.versions import revise
from tests.support.factories import latest, make_study

pytestmark = pytest.mark.django_db


def with_cohorts(study, keys):
    revise(study, "tester", "Cohorts", lambda _: {"cohorts": [{"key": key, "name": key} for key in keys]})


def test_the_cohorts_of_the_launch_are_frozen_and_a_later_one_can_go_whoever_else_has_invitees():
    study = make_study(status="draft")
    with_cohorts(study, "ab")
    move_study(study, "tester", "open")
    with_cohorts(study, "abc")
    assert frozen_cohorts(study) == {"a", "b"}
    study.invitations.create(cohort="a", email="a@example.org")
    with_cohorts(study, "ab")
    assert len(latest(study).cohorts) == 2

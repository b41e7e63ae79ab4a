import pytest

from analysis.errors import InputError
from surveyapp.studies.models import Study
from surveyapp.studies.versions import current, revise
from tests.support.factories import last_logged, latest, make_study

pytestmark = pytest.mark.django_db


def test_a_change_builds_on_a_colleague_s_and_new_details_are_a_new_wording():
    study = make_study()
    revise(Study.objects.get(), "colleague", "Set a rule", lambda _: {"quality": {"min_seconds": 9}})
    revise(study, "tester", "Named us", lambda _: {"about": {"institute": "Ours"}})
    assert (current(study).quality.min_seconds, last_logged(study)) == (9, "Named us (wording version 2)")


def test_a_change_that_changes_nothing_leaves_no_trace():
    study = make_study()
    before = (study.versions.count(), study.log.count())
    revise(study, "tester", "Saved", lambda _: {})
    assert (study.versions.count(), study.log.count()) == before


def test_once_launched_a_state_keeps_a_description():
    study = make_study()
    first, *others = latest(study).model_dump()["states"]
    with pytest.raises(InputError, match="description cannot be empty"):
        revise(study, "tester", "Emptied", lambda _: {"states": [first | {"description": ""}, *others]})

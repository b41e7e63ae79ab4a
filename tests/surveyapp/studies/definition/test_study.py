"""Settings that contradict each other are refused with their cause."""

import pytest

from analysis.errors import InputError
from benchmarks.harness.robot import numbered_states
from surveyapp.studies.definition import parse_definition
from surveyapp.studies.definition.groups import group_called
from tests.support.factories import AGE

MAIN = {"key": "main", "name": "Main"}
DYNATA = {"id_parameter": "psid", "signing": "dynata"}


def study_of(**settings):
    return parse_definition({"states": numbered_states(3), **settings})


def cohort(**settings):
    return {"cohorts": [MAIN | settings]}


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (cohort(panel=DYNATA), "needs pid and k2"),
        (cohort(panel=DYNATA | {"kept_parameters": ["pid", "k2"], "secret": "x"}), "key is a whole number"),
        (cohort(max_age=65), "has age limits"),
        (cohort(max_age=65) | {"questions": [AGE | {"required": False}]}, "has age limits"),
        (cohort(max_age=65) | {"questions": [AGE | {"can_refuse": True}]}, "has age limits"),
        ({"questions": [AGE | {"key": "size_group"}]}, "taken by a column"),
        ({"design": {"fixed_sets": [[("S000", "Gout")]]}}, "“Gout”"),
        ({"design": {"fixed_sets": [[("S000", "S000")]]}}, "one state twice"),
        ({"design": {"marked_state": "Gout"}}, "“Gout”"),
        ({"design": {"pairs": "many"}}, "pairs: "),
    ],
)
def test_a_contradiction_is_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        study_of(**settings)


def test_cohorts_of_one_name_are_told_apart_and_a_group_goes_by_its_cohorts_names_too():
    cohorts = [MAIN | {"group": "Public", "target": 5}, {"key": "b", "name": "main", "group": "Public"}]
    definition = study_of(cohorts=[*cohorts, {"key": "c", "name": "Ward", "group": "Patients"}])
    assert list(definition.cohort_labels.values()) == ["Main (main)", "main (b)", "Ward"]
    assert group_called(definition.groups, "ward").name == "Patients"
    assert [group.target for group in definition.groups] == [5, None]


@pytest.mark.parametrize(("targets", "total"), [([100], 400), ([100, 50], 150), ([100, None], 400)])
def test_the_cohorts_targets_replace_the_plan_s_size_only_if_each_of_several_has_one(targets, total):
    cohorts = [{"key": f"c{at}", "name": f"C{at}", "target": one} for at, one in enumerate(targets)]
    assert study_of(cohorts=cohorts, plan={"respondents": 400}).planned_total == total


@pytest.mark.parametrize(
    ("known", "origin"),
    [
        ({"source": "GBD"}, "GBD"),
        ({"reference_state": "Gout"}, "Gout"),
        ({"source": "GBD", "reference_state": "Gout"}, "Gout (GBD)"),
    ],
)
def test_a_weight_used_today_says_what_is_known_of_its_origin(known, origin):
    [state] = study_of(states=[{"name": "A", "today": {"weight": 0.1, **known}}]).states
    assert state.today.origin == origin

from surveyapp.studies.definition import parse_definition
from surveyapp.studies.recruiting import is_as_made, with_targets

OWN = {"key": "ward", "name": "Ward", "target": 50}


def test_a_new_budget_leaves_a_cohort_of_one_s_own_and_its_being_primary():
    definition = parse_definition(
        {"cohorts": [{"key": "main", "name": "Main"}, OWN], "analysis": {"primary": "ward", "by": ["cohort"]}}
    )
    assert not is_as_made(definition, definition.cohort("ward"))
    planned = with_targets(definition, {"main": 200, "patients": 100})
    assert [(cohort.key, cohort.target) for cohort in planned.cohorts] == [
        ("main", 200),
        ("ward", 50),
        ("patients", 100),
    ]
    assert planned.analysis.primary == "ward"
    assert with_targets(planned, {"ward": None}).analysis.primary == "main"

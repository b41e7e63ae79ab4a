"""Who will answer: from a number for each group to cohorts, their targets and the primary group."""

from collections.abc import Mapping
from typing import Any

from django.utils.text import slugify

from surveyapp.studies.definition import Cohort, Definition, parse_definition
from surveyapp.studies.definition.analysis_plan import AnalysisPlan
from surveyapp.studies.definition.groups import group_called
from surveyapp.studies.presets import PRESETS

PUBLIC = "main"  # the cohort that a study starts with
USUAL_GROUPS = {PUBLIC: "General public", "patients": "Patients", "professionals": "Health professionals"}
_STARTING_COHORT = Cohort(**PRESETS["standard"].settings["cohorts"][0])


def new_cohort(definition: Definition, key: str, name: str, target: int | None) -> Cohort:
    """With the standard age limit, if the study asks what that needs."""
    cohort = Cohort(key=key, name=name, target=target, language=definition.languages[0])
    if any(other.has_age_limits for other in definition.cohorts):
        return cohort.model_copy(update={"min_age": _STARTING_COHORT.min_age})
    return cohort


def key_from(name: str) -> str:
    """Empty for a name without Latin letters. It leaves room for a number."""
    return slugify(name).replace("_", "-")[:36].strip("-")


def cohorts_called(definition: Definition, sizes: Mapping[str, int]) -> list[Cohort]:
    """A new cohort for each name."""
    cohorts: dict[str, Cohort] = {}
    for name, size in sizes.items():
        stem = key_from(name) or "cohort"
        key = stem
        number = 1
        while key in cohorts:
            number += 1
            key = f"{stem}-{number}"
        cohorts[key] = new_cohort(definition, key, name, size)
    return list(cohorts.values())


def cohort_names(definition: Definition) -> dict[str, str]:
    """By key: the usual groups, under any name that they were given, and the study's other cohorts."""
    names = USUAL_GROUPS | definition.cohort_labels
    for cohort in definition.cohorts:
        if _named(cohort) is not cohort:
            names[cohort.key] = _named(cohort).name
    return names


def is_as_made(definition: Definition, cohort: Cohort) -> bool:
    """Whether it is one of the usual groups, and nobody has changed more than its target."""
    if cohort.key not in USUAL_GROUPS:
        return False
    made = new_cohort(definition, cohort.key, USUAL_GROUPS[cohort.key], cohort.target)
    return _named(cohort).model_dump() == made.model_dump()


def with_targets(definition: Definition, targets: Mapping[str, int | None]) -> Definition:
    """By cohort key. A usual group that the study lacks is added, and a target of None removes a cohort."""
    cohorts = []
    for cohort in definition.cohorts:
        if cohort.key not in targets:
            cohorts.append(cohort)
        elif targets[cohort.key] is not None:
            cohorts.append(cohort.model_copy(update={"target": targets[cohort.key]}))
    for key, target in targets.items():
        if target is not None and not definition.cohort(key):
            place = 0 if key == PUBLIC else len(cohorts)
            cohorts.insert(place, new_cohort(definition, key, USUAL_GROUPS[key], target))
    if len(cohorts) > 1 and any(not definition.cohort(cohort.key) for cohort in cohorts):
        cohorts = [_named(cohort) for cohort in cohorts]
    return with_cohorts(definition, cohorts)


def with_cohorts(definition: Definition, cohorts: list[Cohort]) -> Definition:
    """Several groups with targets are compared with the first, unless somebody has chosen another."""
    data = definition.model_dump() | {"cohorts": [cohort.model_dump() for cohort in cohorts]}
    groups = parse_definition(data | {"analysis": None}).groups
    planned = [group for group in groups if group.target]
    plan = definition.analysis or AnalysisPlan()
    changes: dict[str, Any] = {}
    if len(planned) > 1:
        if not _has_own_primary(definition) or not group_called(groups, plan.primary or ""):
            changes["primary"] = planned[0].keys[0]
        if "cohort" not in plan.by:
            changes["by"] = ("cohort", *plan.by)
    elif len(groups) == 1 and plan.primary:
        changes = {"primary": None, "by": tuple(name for name in plan.by if name != "cohort")}
    if changes:
        data["analysis"] = plan.model_dump() | changes
    return parse_definition(data)


def _has_own_primary(definition: Definition) -> bool:
    """One that is not simply the first group."""
    return definition.primary_group not in (None, definition.groups[0])


def _named(cohort: Cohort) -> Cohort:
    """Beside other groups, “Main sample” would not say who they are."""
    if cohort.key == PUBLIC and cohort.name == _STARTING_COHORT.name:
        return cohort.model_copy(update={"name": USUAL_GROUPS[PUBLIC]})
    return cohort

"""A new study from an existing one."""

from django.contrib.auth.models import User
from django.db import transaction

from analysis.errors import listing
from surveyapp.studies.definition import parse_definition
from surveyapp.studies.lifecycle import create_study
from surveyapp.studies.models import ReferenceTable, Study
from surveyapp.studies.versions import current, revise


@transaction.atomic
def copy_study(original: Study, owner: User, name: str, slug: str) -> list[str]:
    """Returns notes on what stayed behind, and on what needs a check."""
    definition = current(original)
    data = definition.model_dump()
    data["schedule"] |= {"opens": None, "closes": None}
    copy = create_study(owner, name, slug, parse_definition(data))
    new_keys = {}
    for table in original.reference_tables.order_by("pk"):
        new_keys[str(table.pk)] = str(
            ReferenceTable.objects.create(study=copy, name=table.name, rows=table.rows).pk
        )
    plan = definition.analysis
    if plan:
        anchors, *references = [new_keys.get(key, key) for key in (plan.anchors, *plan.references)]
        with_own_tables = plan.model_dump() | {"anchors": anchors, "references": references}
        revise(copy, owner, "Copied the plan’s reference sets", lambda _: {"analysis": with_own_tables})

    notes = []
    with_panel = [cohort.name for cohort in definition.cohorts if cohort.panel]
    if with_panel:
        notes.append(
            f"The panel of {listing(with_panel)} was copied with its addresses, codes and key. "
            "A panel usually gives each project its own, so check them under Cohorts before you launch."
        )
    if definition.schedule.opens or definition.schedule.closes:
        notes.append("The opening and closing dates were not copied. Set new ones under Welcome and dates.")
    return notes

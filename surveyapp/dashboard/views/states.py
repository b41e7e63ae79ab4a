"""Health states: listing, adding with a preview, and editing one."""

from dataclasses import asdict
from typing import Any

from django.core import signing
from django.http import Http404, HttpResponse

from analysis.errors import InputError, counted
from analysis.tables.names import StateNames
from analysis.tables.reader import read_table, table_from_lines
from analysis.tables.states import STATES, parse_states
from analysis.tables.table import Table
from surveyapp.dashboard.desk import Desk, saved, study_page
from surveyapp.dashboard.forms import UploadForm
from surveyapp.dashboard.forms.states import StateForm, TypedStatesForm
from surveyapp.fieldwork.delphi import rename_rated_state
from surveyapp.studies.editing import replaced, with_merged_states, with_states
from surveyapp.studies.models import Role

_HELP = (
    "CSV or Excel, with the columns state and description, and optionally profile, family, "
    "level and symptoms. IHME’s GBD weight tables load as they are."
)


@study_page("states", read=Role.EDITOR)
def states(desk: Desk) -> HttpResponse:
    if desk.action == "confirm":
        return _confirm(desk)
    typed, upload = desk.form(TypedStatesForm, action="type"), desk.form(UploadForm, _HELP, action="upload")
    previews: list[HttpResponse] = []
    saved(
        typed,
        lambda values: previews.append(
            _preview(
                desk,
                table_from_lines("Your list", values["text"], ("state", "description", "profile"), STATES),
            )
        ),
    )
    saved(upload, lambda _: previews.append(_preview(desk, read_table(upload.source(), STATES))))
    return previews[0] if previews else desk.render("states", "Health states", typed=typed, upload=upload)


def _preview(desk: Desk, table: Table) -> HttpResponse:
    """Nothing is stored: the rows travel with the page until they are confirmed."""
    rows, known = parse_states(table), StateNames(desk.definition.state_numbers)
    any_described = any(row.description for row in rows)
    shown = [
        (row, known.get(row.name), bool(row.description or known.get(row.name)) or not any_described)
        for row in rows
    ]
    packed = signing.dumps([asdict(row) for row in rows], salt="states", compress=True)
    return desk.render(
        "states_preview", "Check the states", rows=shown, notes=table.notes, packed=packed, next_page=None
    )


def _confirm(desk: Desk) -> HttpResponse:
    try:
        rows: list[dict[str, Any]] = signing.loads(desk.request.POST.get("rows", ""), salt="states")
    except signing.BadSignature as error:
        raise InputError("The preview has expired. Upload the file again.") from error
    ticked = set(desk.request.POST.getlist("keep"))
    chosen = [row for at, row in enumerate(rows) if str(at) in ticked]
    desk.revise(
        f"Added or updated {counted(len(chosen), 'state')}",
        lambda definition: with_merged_states(definition, chosen),
    )
    return desk.done(f"Saved {counted(len(chosen), 'state')}.")


@study_page("states", read=Role.EDITOR)
def state(desk: Desk) -> HttpResponse:
    """Named in the query, since a position would point elsewhere once a colleague removes a state."""
    number = desk.definition.state_numbers.get(desk.request.GET.get("name", ""))
    if number is None:
        raise Http404
    found = desk.definition.states[number]
    if desk.action == "delete":
        desk.revise(
            f"Removed the state {found.name}",
            lambda d: with_states(d, replaced(d.states, "name", found.name, None)),
        )
        return desk.done(f"Removed “{found.name}”.")
    form = desk.form(StateForm, found)
    if desk.study.frozen_at:
        form.freeze(["name", "profile"])
    if saved(form, lambda _: desk.revise(f"Edited the state {found.name}", form.change)):
        rename_rated_state(desk.study, found.name, desk.definition.states[number].name)
        return desk.done("Saved.")
    return desk.render(
        "form",
        "Edit a state",
        form=form,
        removal=not desk.study.frozen_at and "Remove this state",
        next_page=None,
    )

"""Health states: listing, adding with a preview, and editing one."""

from dataclasses import asdict
from itertools import compress
from typing import Any

from django.contrib import messages
from django.core import signing
from django.http import Http404, HttpResponse

from analysis.errors import InputError, counted, quote
from analysis.formats.table import Table
from analysis.matching import match_names
from analysis.names import StateNames, name_key
from analysis.tables.about_states import respell_states
from analysis.tables.reading.reader import read_table, table_from_lines
from analysis.tables.states import STATES, parse_states
from surveyapp.dashboard.desk import Desk, saved, study_page
from surveyapp.dashboard.editor.states_forms import StateForm, TypedStatesForm, update_previewed
from surveyapp.dashboard.edits import edit_form
from surveyapp.dashboard.forms import UploadForm
from surveyapp.dashboard.merging import Data
from surveyapp.fieldwork.delphi import rename_rated_state
from surveyapp.studies.editing import replaced, with_merged_states, with_states
from surveyapp.studies.models import Role
from surveyapp.studies.versions import Edition

_HELP = (
    "CSV or Excel, with the columns state and description, and optionally profile, family, "
    "level and symptoms. IHME’s GBD weight tables load as they are."
)


@study_page("states", read=Role.EDITOR)
def states(desk: Desk) -> HttpResponse:
    if desk.action == "confirm":
        return _confirm(desk)
    typed = desk.form(TypedStatesForm, action="type")
    upload = desk.form(UploadForm, _HELP, action="upload")
    previews: list[HttpResponse] = []

    def preview_typed(values: dict[str, Any]) -> None:
        table = table_from_lines("Your list", values["text"], ("state", "description", "profile"), STATES)
        previews.append(_preview(desk, table))

    def preview_upload(_: object) -> None:
        table = read_table(upload.source(), STATES)
        previews.append(_preview(desk, table))

    if saved(typed, preview_typed) or saved(upload, preview_upload):
        return previews[0]
    return desk.render("states", "Health states", typed=typed, upload=upload)


def _preview(desk: Desk, table: Table) -> HttpResponse:
    """Nothing is stored: the rows travel with the page until they are confirmed."""
    if "description" not in table:  # then it is about the study's states, and adds none on purpose
        respell_states(table, list(desk.definition.state_numbers))
    rows = parse_states(table)
    for name, state in match_names([row.name for row in rows], desk.definition.state_numbers).items():
        if name_key(name) != name_key(state):
            table.notes.append(
                f"{quote(name)} differs from your state {quote(state)} only in punctuation. "
                "If you keep it, they are two states."
            )
    known = StateNames(desk.definition.state_numbers)
    any_described = any(row.description for row in rows)
    ticks = []
    for row in rows:
        # Among described states, a new one without a description starts unticked.
        is_bare = not row.description and not known.get(row.name)
        ticks.append(not (is_bare and any_described))
    return _show_preview(desk, [asdict(row) for row in rows], ticks, table.notes)


def _show_preview(
    desk: Desk, rows: list[dict[str, Any]], ticks: list[bool], notes: list[str]
) -> HttpResponse:
    known = StateNames(desk.definition.state_numbers)
    shown = []
    for row, is_ticked in zip(rows, ticks, strict=True):
        shown.append((row, known.get(row["name"]), is_ticked))
    packed = signing.dumps(rows, salt="states", compress=True)
    return desk.render(
        "states_preview", "Check the states", rows=shown, notes=notes, packed=packed, next_page=None
    )


def _confirm(desk: Desk) -> HttpResponse:
    try:
        rows: list[dict[str, Any]] = signing.loads(desk.request.POST.get("rows", ""), salt="states")
    except signing.BadSignature as error:
        raise InputError("The preview has expired. Upload the file again.") from error
    ticked = set(desk.request.POST.getlist("keep"))
    ticks = [str(at) in ticked for at in range(len(rows))]
    chosen = list(compress(rows, ticks))
    with desk.locked():
        conflicts = update_previewed(chosen, desk.opened.definition, desk.definition)
        try:
            if conflicts:
                raise InputError(
                    "Nothing was saved. Untick the states named below, or save again to use yours."
                )
            desk.revise(
                f"Added or updated {counted(len(chosen), 'state')}",
                lambda definition: with_merged_states(definition, chosen),
            )
        except InputError as error:
            messages.error(desk.request, str(error))
            return _show_preview(desk, rows, ticks, conflicts)
    return desk.done(f"Saved {counted(len(chosen), 'state')}.")


@study_page("states", read=Role.EDITOR)
def state(desk: Desk) -> HttpResponse:
    """Named in the query, since a position would point elsewhere once a colleague removes a state."""
    name = desk.request.GET.get("name", "")
    if desk.action == "delete":
        desk.revise(
            f"Removed the state {name}", lambda d: with_states(d, replaced(d.states, "name", name, None))
        )
        return desk.done(f"Removed “{name}”.")

    def build(edition: Edition, data: Data | None) -> StateForm:
        number = edition.definition.state_numbers.get(name)
        if number is None:
            raise Http404
        form = StateForm(edition.definition.states[number], data=data)
        if edition.is_frozen:
            form.freeze(["name", "profile"])
        return form

    def save(form: StateForm) -> None:
        number = desk.definition.state_numbers[name]
        desk.revise(f"Edited the state {name}", form.change)
        rename_rated_state(desk.study, name, desk.definition.states[number].name)

    edit = edit_form(desk, build, save)
    if edit.is_saved:
        return desk.done("Saved.")
    removal = ""
    if not desk.study.frozen_at and not desk.stays_as_opened:
        removal = "Remove this state"
    return desk.render("form", "Edit a state", form=edit.form, removal=removal, next_page=None)

"""Choosing the anchors, and uploading a reference set to take them from."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse

from analysis.design.choosing import has_descriptions
from analysis.errors import InputError, counted, quote
from analysis.names import name_key
from analysis.tables.weights import WeightSet
from surveyapp.dashboard.desk import Desk, saved, study_page
from surveyapp.dashboard.editor.anchor_range import anchor_range
from surveyapp.dashboard.editor.anchors_forms import AnchorTable
from surveyapp.dashboard.forms import UploadForm
from surveyapp.fieldwork.delphi import latest_consensus, reworded_since_rating
from surveyapp.studies.checklist import anchor_advice
from surveyapp.studies.definition import Definition
from surveyapp.studies.designing import source_of, with_reference_anchors
from surveyapp.studies.models import Role
from surveyapp.studies.reference_search import addable_row, search_reference
from surveyapp.studies.references import (
    kept_choices,
    load_reference,
    reference_choices,
    reference_in_use,
    take_kept_table,
    upload_reference,
)

_HELP = (
    "CSV or Excel, with the columns state and weight, and optionally lower and upper. "
    "IHME’s GBD weight tables load as they are."
)


@study_page("anchors", read=Role.EDITOR)
def anchors(desk: Desk) -> HttpResponse:
    upload = desk.form(UploadForm, _HELP, action="upload")
    uploaded = []

    def load(_: object) -> None:
        uploaded.append(upload_reference(desk.study, desk.user, upload.source()))

    if saved(upload, load):
        key, notes = uploaded[0]
        return desk.done(
            "The reference set is ready. Now pick anchors from it.", f"{desk.url('anchors')}?set={key}", notes
        )
    if desk.action == "take":
        key = take_kept_table(desk.study, desk.user, desk.request.POST.get("set", ""))
        return desk.done(
            "The reference set is ready. Now pick anchors from it.", f"{desk.url('anchors')}?set={key}"
        )
    choices = reference_choices(desk.study)
    key = desk.request.GET.get("set", "")
    if not key:
        first_choice, _ = choices[0]
        key = reference_in_use(desk.study, desk.opened.definition) or first_choice
    reference = load_reference(desk.study, key)
    if desk.action == "add":
        return _add(desk, reference, desk.request.POST.get("add", ""))
    if desk.action in ("save", "match", "confirm"):
        with desk.locked():
            table = _edited_table(desk, reference)
            try:
                chosen = table.anchors()
                desk.revise(f"Set {counted(len(chosen), 'anchor')}", lambda _: {"anchors": chosen})
            except InputError as error:
                messages.error(desk.request, str(error))
            else:
                return desk.done(f"Saved {counted(len(chosen), 'anchor')}.", desk.request.get_full_path())
    else:
        table = AnchorTable(desk.definition, reference)
    query = desk.request.GET.get("q", "").strip()
    found = None
    if query:
        found = search_reference(reference, desk.definition, query)
    consensus = latest_consensus(desk.study)
    return desk.render(
        "anchors",
        "Anchors",
        upload=upload,
        choices=choices,
        chosen=key,
        reference=reference,
        rows=[(row, consensus.get(row.state)) for row in table.rows],
        reworded=reworded_since_rating(desk.study),
        has_delphi=bool(consensus),
        same_names=len(table.same_names()),
        respelled=[row for row in table.same_names() if name_key(row.state) not in table.known],
        proposals=table.proposals(),
        advice=anchor_advice(desk.definition),
        range=anchor_range(desk.definition),
        kept=kept_choices(desk.study, desk.user),
        has_descriptions=has_descriptions(reference),
        query=query,
        found=found,
    )


def _edited_table(desk: Desk, reference: WeightSet) -> AnchorTable:
    mine = AnchorTable(desk.opened.definition, reference, desk.request.POST)
    if desk.action == "match":
        for row in mine.same_names():
            row.reference = mine.namesakes[row.state].state
    ticked = desk.request.POST.getlist("same")
    if ticked:  # whichever button was pressed, so that no tick is lost
        for row, known in mine.proposals():
            if row.state in ticked:
                row.reference = known.state
    table = AnchorTable(desk.definition, reference)
    table.take_edits(mine)
    return table


def _add(desk: Desk, reference: WeightSet, name: str) -> HttpResponse:
    def change(old: Definition) -> dict[str, Any]:
        row = addable_row(reference, old, name)
        # The design stays as the researcher set it.
        return with_reference_anchors(old, [row], source_of(reference)).model_dump(
            include={"states", "anchors"}
        )

    desk.revise(f"Added the anchor {name}", change)
    notes = []
    if not has_descriptions(reference):
        notes.append(
            f"This set has no descriptions. Copy the one of {quote(name)} from the paper, under States."
        )
    return desk.done(f"Added {quote(name)} as a state and an anchor.", desk.request.get_full_path(), notes)

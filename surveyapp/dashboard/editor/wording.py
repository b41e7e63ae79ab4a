"""Languages, and every text in each: in the browser, or through a spreadsheet."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.http import FileResponse, Http404, HttpResponse

from analysis.errors import InputError, counted, quote
from analysis.formats.exporting import write_workbook
from surveyapp.dashboard.desk import Desk, saved, study_page
from surveyapp.dashboard.downloads import send
from surveyapp.dashboard.editor.basics_forms import LanguagesForm
from surveyapp.dashboard.editor.cohorts_forms import with_cohort
from surveyapp.dashboard.editor.wording_forms import TextTable
from surveyapp.dashboard.editor.wording_sheet import load_sheet, sheet_of
from surveyapp.dashboard.edits import GONE, edit_form
from surveyapp.dashboard.forms import UploadForm
from surveyapp.dashboard.merging import Data
from surveyapp.studies.catalog import LANGUAGES
from surveyapp.studies.definition import Definition
from surveyapp.studies.models import Role
from surveyapp.studies.versions import Edition
from surveyapp.studies.wording import (
    missing_keys,
    outdated_keys,
)


@study_page("wording", read=Role.EDITOR)
def wording(desk: Desk) -> HttpResponse:
    if desk.action == "offer":
        return _offer(desk)
    earlier = desk.definition.languages
    upload = desk.form(
        UploadForm,
        "The spreadsheet from this page, filled in. Empty and unchanged cells change nothing.",
        action="upload",
    )
    notes: list[str] = []

    def build(edition: Edition, data: Data | None) -> LanguagesForm:
        return LanguagesForm(edition.definition, data=data)

    edit = edit_form(desk, build, lambda form: desk.revise("Changed the languages", form.change))
    if edit.is_saved or saved(upload, lambda _: notes.extend(load_sheet(desk, upload.source()))):
        for code in desk.definition.languages:
            if code not in earlier and code not in desk.definition.offered_languages:
                notes.append(f"Nobody is offered {LANGUAGES[code]} yet. Translate it, and offer it below.")
        return desk.done("Saved.", notes=notes)
    languages = [_standing(desk.definition, code) for code in desk.definition.languages]
    return desk.render("wording", "Languages and wording", form=edit.form, upload=upload, languages=languages)


def _offer(desk: Desk) -> HttpResponse:
    code = desk.request.POST.get("language", "")
    with desk.locked():
        cohort = desk.definition.cohort(desk.request.POST.get("cohort", ""))
        if cohort is None or code not in desk.definition.languages:
            raise InputError("Nothing was saved: someone else has removed that language or cohort.")
        if code not in cohort.languages:
            changes = {"other_languages": [*cohort.other_languages, code]}
            desk.revise(
                f"Offered {LANGUAGES[code]} to {cohort.name}",
                lambda latest: with_cohort(latest, cohort.key, changes),
            )
    return desk.done(f"Respondents in {quote(cohort.name)} can now choose {LANGUAGES[code]}.")


def _standing(definition: Definition, code: str) -> dict[str, Any]:
    return {
        "code": code,
        "missing": len(missing_keys(definition, code)),
        "outdated": len(outdated_keys(definition, code)),
        "offered_to": [cohort for cohort in definition.cohorts if code in cohort.languages],
    }


@study_page("wording", read=Role.EDITOR)
def wording_sheet(desk: Desk) -> FileResponse:
    headers, rows = sheet_of(desk.definition, desk.study.version_id)
    return send(
        f"{desk.study.slug}-translations.xlsx",
        partial(write_workbook, headers=headers, rows=rows, prose=True),
    )


@study_page("wording", read=Role.EDITOR)
def language(desk: Desk, code: str) -> HttpResponse:
    opened = desk.opened.definition
    if code not in opened.languages:
        raise Http404
    table = TextTable(opened, code, desk.request.POST)
    if desk.action:
        try:
            with desk.locked():
                if code not in desk.definition.languages:
                    desk.stays_as_opened = True
                    raise InputError(GONE)
                mine = table
                table = TextTable(desk.definition, code)
                table.take_edits(mine)
                changed = counted(len(table.changed_texts()), "text")
                desk.revise(f"Changed {changed} in {LANGUAGES[code]}", table.change)
        except InputError as error:
            messages.error(desk.request, str(error))
        else:
            return desk.done(f"Saved {changed}.")
    return desk.render(
        "language",
        f"Wording in {LANGUAGES[code]}",
        urgent=table.urgent_rows(),
        folds=table.folds(),
        code=code,
    )

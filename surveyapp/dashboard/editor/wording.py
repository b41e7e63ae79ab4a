"""Languages, and every text in each: in the browser, or through a spreadsheet."""

from functools import partial
from typing import Any

from django.http import FileResponse, HttpResponse

from analysis.errors import InputError, counted, quote
from analysis.formats.exporting import write_workbook
from surveyapp.dashboard.desk import Desk, saved, study_page
from surveyapp.dashboard.downloads import send
from surveyapp.dashboard.editor.basics_forms import LanguagesForm
from surveyapp.dashboard.editor.cohorts_forms import with_cohort
from surveyapp.dashboard.editor.wording_forms import TextsForm
from surveyapp.dashboard.editor.wording_sheet import load_sheet, sheet_of
from surveyapp.dashboard.edits import edit_form
from surveyapp.dashboard.forms import UploadForm
from surveyapp.studies.catalog import LANGUAGES
from surveyapp.studies.definition import Definition
from surveyapp.studies.models import Role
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

    form = edit_form(desk, LanguagesForm)
    if form.is_saved or saved(upload, lambda _: notes.extend(load_sheet(desk, upload.source()))):
        for code in desk.definition.languages:
            if code not in earlier and code not in desk.definition.offered_languages:
                notes.append(f"Nobody is offered {LANGUAGES[code]} yet. Translate it, and offer it below.")
        return desk.done("Saved.", notes=notes)
    languages = [_standing(desk.definition, code) for code in desk.definition.languages]
    return desk.render("wording", "Languages and wording", form=form, upload=upload, languages=languages)


def _offer(desk: Desk) -> HttpResponse:
    code = desk.request.POST.get("language", "")
    with desk.locked():
        cohort = desk.definition.cohort(desk.request.POST.get("cohort", ""))
        if cohort is None or code not in desk.definition.languages:
            raise InputError("Nothing was saved: that language or cohort is no longer in the study.")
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
    form = edit_form(desk, TextsForm, code, desk.screen.opened)
    if form.is_saved:
        return desk.done(f"Saved {counted(len(form.texts), 'text')}.")
    return desk.render(
        "language",
        f"Wording in {LANGUAGES[code]}",
        form=form,
        urgent=form.urgent_rows(),
        folds=form.folds(),
        code=code,
    )

"""Languages, and every text in each: in the browser, or through a spreadsheet."""

from functools import partial
from typing import Any

from django.http import FileResponse, HttpResponse

from analysis.errors import InputError
from analysis.formats.exporting import write_workbook
from analysis.phrases import counted, listing, quote
from surveyapp.dashboard.access import study_page
from surveyapp.dashboard.desk import Desk, saved
from surveyapp.dashboard.downloads import send
from surveyapp.dashboard.editor.cohorts_forms import with_cohort
from surveyapp.dashboard.editor.wording_forms import LanguagesForm, TextsForm
from surveyapp.dashboard.editor.wording_sheet import load_sheet, sheet_of
from surveyapp.dashboard.edits import edit_form, unsaved_form
from surveyapp.dashboard.forms import UploadForm
from surveyapp.studies.definition import Definition
from surveyapp.studies.earlier_translations import offered_translations
from surveyapp.studies.languages.catalog import LANGUAGES
from surveyapp.studies.models import Role
from surveyapp.studies.wording.texts import keys_to_translate, missing_keys, outdated_keys, texts_in


@study_page("wording", read=Role.EDITOR)
def wording(desk: Desk) -> HttpResponse:
    if desk.action == "offer":
        return _offer(desk)
    earlier = desk.definition
    upload = desk.form(
        UploadForm,
        "The spreadsheet from this page, filled in. Empty and unchanged cells change nothing.",
        action="upload",
    )
    loaded: list[tuple[str, list[str]]] = []
    if saved(upload, lambda _: loaded.append(load_sheet(desk, upload.source()))):
        taken, notes = loaded[0]
        return desk.done(taken, notes=notes)
    form = edit_form(desk, LanguagesForm)
    if form.is_saved:
        return desk.done("Saved.", notes=_notes_on_languages(earlier, desk.definition))
    languages = [_standing(desk, code) for code in desk.definition.languages]
    return desk.render("wording", "Languages and wording", form=form, upload=upload, languages=languages)


def _notes_on_languages(old: Definition, new: Definition) -> list[str]:
    notes = []
    for code in new.languages:
        if code not in old.languages and code not in new.offered_languages:
            notes.append(f"Nobody is offered {LANGUAGES[code]} yet. Translate it, and offer it below.")
    for code in old.languages[1:]:
        if code not in new.languages and new.wording.get(code):
            notes.append(f"Your {LANGUAGES[code]} texts are kept, and return if you add the language again.")
    first = new.languages[0]
    present = texts_in(new, first)
    untranslated = [key for key in missing_keys(old, first) if key in present]
    if first != old.languages[0] and untranslated:
        notes.append(
            f"There was no {LANGUAGES[first]} text for {listing(untranslated, 4)}. Respondents get these as "
            f"you wrote them, so check that they are in {LANGUAGES[first]}."
        )
    return notes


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


def _standing(desk: Desk, code: str) -> dict[str, Any]:
    definition = desk.definition
    return {
        "offers": len(offered_translations(desk.user, desk.study, code)),
        "code": code,
        "missing": len(keys_to_translate(definition, code)),
        "outdated": len(outdated_keys(definition, code)),
        "offered_to": [cohort for cohort in definition.cohorts if code in cohort.languages],
        "not_offered_to": [cohort for cohort in definition.cohorts if code not in cohort.languages],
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
    if desk.action == "fill":
        form = unsaved_form(desk, TextsForm, code, desk.screen.opened)
    else:
        form = edit_form(desk, TextsForm, code, desk.screen.opened)
    if form.is_saved:
        return desk.done(f"Saved {counted(len(form.texts), 'text')}.")
    offers = offered_translations(desk.user, desk.study, code)
    is_filled = desk.action == "fill" or (not desk.action and "fill" in desk.request.GET)
    for key in offers.keys() & form.rows.keys():
        row = form.rows[key]
        row.offer = offers[key]
        row.is_filled = is_filled and not form.is_touched(row.box.name)
    return desk.render(
        "language",
        f"Wording in {LANGUAGES[code]}",
        form=form,
        offers=len(offers),
        filled=sum(row.is_filled for row in form.rows.values()),
        urgent=form.urgent_rows(),
        folds=form.folds(),
        code=code,
    )

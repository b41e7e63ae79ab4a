"""Languages, and every text in each: in the browser, or through a spreadsheet."""

import uuid
from functools import partial

from django.contrib import messages
from django.http import FileResponse, Http404, HttpResponse

from analysis.errors import InputError, counted
from analysis.tables.exporting import write_workbook
from analysis.tables.translations import STAMP, Texts, read_translations
from surveyapp.dashboard.desk import Desk, saved, study_page
from surveyapp.dashboard.downloads import send
from surveyapp.dashboard.forms import UploadForm
from surveyapp.dashboard.forms.study import LanguagesForm
from surveyapp.studies.catalog import LANGUAGES, shipped_wording
from surveyapp.studies.definition import Definition
from surveyapp.studies.models import Role, Version
from surveyapp.studies.versions import definition_of
from surveyapp.studies.wording import (
    checked_text,
    missing_keys,
    source_texts,
    texts_in,
    texts_to_show,
    with_texts,
)


@study_page("wording", read=Role.EDITOR)
def wording(desk: Desk) -> HttpResponse:
    definition = desk.definition
    form = desk.form(LanguagesForm, definition)
    upload = desk.form(
        UploadForm,
        "The spreadsheet from this page, filled in. Empty and unchanged cells change nothing.",
        action="upload",
    )
    notes: list[str] = []

    def load(_: object) -> None:
        languages = {code: LANGUAGES[code] for code in definition.languages}
        texts, found = read_translations(
            upload.source(), source_texts(definition), languages, checked_text, partial(_texts_sent, desk)
        )
        desk.revise("Uploaded translations", lambda latest: with_texts(latest, texts))
        notes.extend(found)

    if saved(form, lambda _: desk.revise("Changed the languages", form.change)) or saved(upload, load):
        return desk.done("Saved.", notes=notes)
    languages = [
        (code, len(missing_keys(definition, code)), len(definition.outdated.get(code, ())))
        for code in definition.languages
    ]
    return desk.render("wording", "Languages and wording", form=form, upload=upload, languages=languages)


@study_page("wording", read=Role.EDITOR)
def wording_sheet(desk: Desk) -> FileResponse:
    definition = desk.definition
    texts = [texts_in(definition, language) for language in definition.languages]
    rows = [[key, *(own.get(key) for own in texts)] for key in _keys_in_working_order(desk)]
    headers = ["key", *definition.languages, STAMP.format(desk.study.version_id.hex)]
    return send(
        f"{desk.study.slug}-translations.xlsx",
        partial(write_workbook, headers=headers, rows=rows, prose=True),
    )


def _texts_sent(desk: Desk, stamp: str) -> Texts:
    """Nothing for a sheet from another study, all of whose texts are new here."""
    versions = Version.objects.filter(study=desk.study).values_list("pk", flat=True)
    if stamp not in (version.hex for version in versions):
        return {}
    definition = definition_of(uuid.UUID(stamp))
    return {language: texts_in(definition, language) for language in definition.languages}


@study_page("wording", read=Role.EDITOR)
def language(desk: Desk, code: str) -> HttpResponse:
    definition = desk.definition
    if code not in definition.languages:
        raise Http404
    stored, originals = texts_in(definition, code), texts_to_show(definition, definition.languages[0])
    keys = _keys_in_working_order(desk)
    typed = {
        key: desk.request.POST.get(f"text.{key}", stored.get(key, "")).replace("\r\n", "\n").strip()
        for key in keys
    }
    changed, errors = {key: text for key, text in typed.items() if text != stored.get(key, "")}, {}
    for key in filter(changed.get, changed):
        try:
            checked_text(key, changed[key])
        except ValueError as error:
            errors[key] = f"Not saved: {error}."
    outdated = definition.outdated.get(code, [])

    def change(latest: Definition) -> dict[str, object]:
        confirmed = desk.request.POST.getlist("confirmed")
        left = [key for key in latest.outdated.get(code, ()) if key not in confirmed]
        return with_texts(latest, {code: changed}) | {"outdated": latest.outdated | {code: left}}

    if desk.action:
        try:
            if errors:
                raise InputError("Nothing was saved. Correct the texts that are marked.")
            desk.revise(
                f"Changed {counted(len(changed), 'text')} in {LANGUAGES[code]}",
                change,
            )
        except InputError as error:
            messages.error(desk.request, str(error))
        else:
            return desk.done(f"Saved {counted(len(changed), 'text')}.")
    rows = [
        (key, originals[key], typed[key], errors.get(key), key in outdated)
        for key in sorted(keys, key=lambda key: (key not in errors, key not in outdated, key in stored))
    ]
    return desk.render("language", f"Wording in {LANGUAGES[code]}", rows=rows, code=code)


def _keys_in_working_order(desk: Desk) -> list[str]:
    """The study's own texts first, since those are the ones that need translating."""
    return sorted(source_texts(desk.definition), key=lambda key: key in shipped_wording("en"))

"""The spreadsheet that goes out to translators, and what is taken from it when it comes back."""

import uuid
from collections.abc import Mapping
from typing import Any

from analysis.errors import quote
from analysis.formats.source import Source
from analysis.tables.translations import BACK_COLUMN, STAMP, Texts, read_translations
from surveyapp.dashboard.desk import Desk
from surveyapp.dashboard.editor.wording_forms import keys_in_working_order
from surveyapp.dashboard.edits import their_change
from surveyapp.studies.catalog import LANGUAGES
from surveyapp.studies.definition import Definition
from surveyapp.studies.models import Version
from surveyapp.studies.translating import with_back_translations
from surveyapp.studies.versions import definition_of
from surveyapp.studies.wording import checked_text, source_texts, texts_in, with_texts


def sheet_of(definition: Definition, version: uuid.UUID) -> tuple[list[str], list[list[str | None]]]:
    columns = _columns(definition)
    rows = []
    for key in keys_in_working_order(definition):
        cells = [texts.get(key) for texts in columns.values()]
        rows.append([key, *cells])
    return ["key", *columns, STAMP.format(version.hex)], rows


def _columns(definition: Definition) -> Texts:
    first, *others = definition.languages
    columns = {first: texts_in(definition, first)}
    for code in others:
        columns[code] = texts_in(definition, code)
        checks = definition.back_translations.get(code, {})
        columns[BACK_COLUMN.format(code)] = {key: check.text for key, check in checks.items()}
    return columns


def load_sheet(desk: Desk, source: Source) -> list[str]:
    """Returns notes. A text that was changed both in the sheet and here stays as it is here."""
    sent: dict[str, Mapping[str, str]] = {}

    def recall(stamp: str) -> Texts:
        sent.update(_texts_sent(desk, stamp))
        return sent

    languages = {code: LANGUAGES[code] for code in desk.definition.languages}
    edited, notes = read_translations(source, source_texts(desk.definition), languages, checked_text, recall)
    with desk.locked():
        texts = {code: dict(edited[code]) for code in languages if code in edited}
        for code in sorted(texts.keys() & sent.keys()):
            stored = texts_in(desk.definition, code)
            for key, text in edited[code].items():
                theirs = stored.get(key, "")
                if theirs not in (sent[code].get(key, ""), text):
                    del texts[code][key]
                    notes.append(
                        f"The sheet's {LANGUAGES[code]} text for {quote(key)} was not saved. "
                        f"{their_change(theirs)} To use the sheet's, paste it on that language's page."
                    )
        checks = {"back_translations": _back_translations(desk.definition, edited, sent)}
        desk.revise("Uploaded translations", lambda latest: with_texts(latest, texts) | checks)
    return notes


def _back_translations(definition: Definition, edited: Texts, sent: Texts) -> dict[str, Any]:
    checks = dict(definition.back_translations)
    for code in definition.languages:
        texts = edited.get(BACK_COLUMN.format(code))
        if texts:
            # What the translator had before them, which the study may have changed since.
            in_sheet = {**texts_in(definition, code), **sent.get(code, {}), **edited.get(code, {})}
            checks[code] = with_back_translations(definition, code, texts, in_sheet)
    return checks


def _texts_sent(desk: Desk, stamp: str) -> Texts:
    """Nothing for a sheet from another study, all of whose texts are new here."""
    versions = Version.objects.filter(study=desk.study).values_list("pk", flat=True)
    if stamp not in (version.hex for version in versions):
        return {}
    return _columns(definition_of(uuid.UUID(stamp)))

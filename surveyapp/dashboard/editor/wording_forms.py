"""The table of one language's texts."""

from dataclasses import dataclass
from typing import Any

from django.http import QueryDict

from analysis.errors import InputError
from surveyapp.dashboard.merging import conflict_summary, lost_place, their_change
from surveyapp.studies.catalog import shipped_wording
from surveyapp.studies.definition import BackTranslation, Definition
from surveyapp.studies.wording import (
    checked_text,
    outdated_keys,
    source_texts,
    texts_in,
    texts_to_show,
    with_texts,
)

# Each heading, with how its texts' keys begin.
_FOLDS = {
    "Health states": ("description.", "label.", "profile_"),
    "Questions about the respondent": ("question.", "option."),
    "Welcome and consent": ("title", "welcome_", "introduction", "consent", "agree", "decline"),
    "E-mails": ("invitation_subject", "invitation_body", "reminder_", "mail_", "opt"),
}
_LAST_FOLD = "Instructions, buttons and messages"


@dataclass
class TextRow:
    key: str
    original: str
    stored: str
    text: str
    is_outdated: bool
    is_confirmed: bool = False
    error: str = ""
    back_translation: BackTranslation | None = None

    @property
    def is_touched(self) -> bool:
        return self.text != self.stored

    @property
    def is_urgent(self) -> bool:
        """What was typed and not saved must not be folded away either."""
        return bool(self.error) or self.is_outdated or self.is_touched or not self.stored


class TextTable:
    """Not a Django form, for the same reason as the table of anchors."""

    def __init__(self, definition: Definition, code: str, sent: QueryDict | None = None) -> None:
        self.code = code
        self.is_translation = code != definition.languages[0]
        self.refusals: list[str] = []
        self.rows: dict[str, TextRow] = {}
        sent = sent or QueryDict()
        texts = texts_in(definition, code)
        originals = texts_to_show(definition, definition.languages[0])
        outdated = outdated_keys(definition, code)
        confirmed = sent.getlist("confirmed")
        for key in keys_in_working_order(definition):
            stored = texts.get(key, "")
            typed = sent.get(f"text.{key}", stored).replace("\r\n", "\n").strip()
            self.rows[key] = TextRow(key, originals[key], stored, typed, key in outdated, key in confirmed)
            if self.is_translation:
                self.rows[key].back_translation = definition.back_translations.get(code, {}).get(key)

    def take_edits(self, mine: "TextTable") -> None:
        """Carry over what was touched in the table as it was opened."""
        conflicts = []
        for edited in mine.rows.values():
            if not edited.is_touched and not edited.is_confirmed:
                continue
            row = self.rows.get(edited.key)
            if row is None:
                self.refusals.append(lost_place(edited.key, edited.text))
                continue
            row.is_confirmed = edited.is_confirmed
            if edited.is_touched:
                row.text = edited.text
            if row.is_touched and row.stored != edited.stored:
                row.error = their_change(row.stored)
            elif self.is_translation and row.original != edited.original:
                row.error = "Someone else has changed the original. Check that yours still says the same."
            if row.error:
                conflicts.append(row.key)
        if conflicts:
            self.refusals.append(conflict_summary(conflicts))

    def changed_texts(self) -> dict[str, str]:
        changed = {key: row.text for key, row in self.rows.items() if row.is_touched}
        for key, text in changed.items():
            try:
                if text:
                    checked_text(key, text)
            except ValueError as error:
                self.rows[key].error = f"{self.rows[key].error} Not saved: {error}.".strip()
        if self.refusals:
            raise InputError(" ".join(self.refusals))
        if any(row.error for row in self.rows.values()):
            raise InputError("Nothing was saved. Correct the texts that are marked.")
        return changed

    def change(self, definition: Definition) -> dict[str, Any]:
        confirmed = {key: row.text for key, row in self.rows.items() if row.is_confirmed}
        return with_texts(definition, {self.code: confirmed | self.changed_texts()})

    def urgent_rows(self) -> list[TextRow]:
        def urgency(row: TextRow) -> tuple[bool, bool, bool]:
            # False sorts first: errors, then outdated texts, then missing ones.
            return (not row.error, not row.is_outdated, bool(row.stored))

        return sorted((row for row in self.rows.values() if row.is_urgent), key=urgency)

    def folds(self) -> dict[str, list[TextRow]]:
        """The other rows, by heading."""
        folds: dict[str, list[TextRow]] = {heading: [] for heading in (*_FOLDS, _LAST_FOLD)}
        for row in self.rows.values():
            if not row.is_urgent:
                folds[_fold_of(row.key)].append(row)
        return {heading: rows for heading, rows in folds.items() if rows}


def _fold_of(key: str) -> str:
    for heading, prefixes in _FOLDS.items():
        if key.startswith(prefixes):
            return heading
    return _LAST_FOLD


def keys_in_working_order(definition: Definition) -> list[str]:
    """The study's own texts first, since those are the ones that need translating."""
    return sorted(source_texts(definition), key=lambda key: key in shipped_wording("en"))

"""Spreadsheets of translations: a key column, and one per language, and maybe its back-translation."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence

from analysis.errors import InputError, listing
from analysis.formats.source import Source
from analysis.formats.table import Table
from analysis.names import name_key, with_nearest
from analysis.tables.reading.layout import Layout
from analysis.tables.reading.reader import read_table

# Heads an empty column, and tells which texts the sheet held when it went out.
STAMP = "keep this column: {}"
BACK_COLUMN = "{} back-translation"
Texts = Mapping[str, Mapping[str, str]]


def read_translations(
    source: Source,
    keys: Collection[str],
    languages: Mapping[str, str],
    check: Callable[[str, str], str] = lambda key, text: text,
    texts_sent: Callable[[str], Texts] = lambda stamp: {},
) -> tuple[dict[str, dict[str, str]], list[str]]:
    """The texts by language and key, and notes. `languages` maps codes to names; `check` vets each text.

    Back-translations come under their column's name, as if they were a further language.
    Texts that are still as they were sent are left out, so that they cannot undo a later correction.
    """
    columns: dict[str, Sequence[str]] = {code: (name, f"{name} {code}") for code, name in languages.items()}
    columns |= _back_columns(languages)
    table = read_table(source, Layout({"key": (), **columns}, required=("key",)))
    present = [column for column in columns if column in table]
    if not present:
        raise InputError(
            f"{table.name} has no column for any of the study's languages: {listing(languages)}."
        )
    stamps = _stamps(table)
    sent: Texts = {}
    if stamps:
        first_stamp = next(iter(stamps.values()))
        sent = texts_sent(first_stamp)
    others = [name for name in table.columns if name not in ("key", *present, *stamps)]
    if others:
        table.notes.append(
            f"{table.name}: {listing(others)} is not a language of this study, and was not read."
        )
    changed = {}
    for code, texts in _read_texts(table, keys, present, check, languages).items():
        as_sent = sent.get(code, {})
        changed[code] = {key: text for key, text in texts.items() if text != as_sent.get(key)}
    return changed, table.notes


def _back_columns(languages: Mapping[str, str]) -> dict[str, list[str]]:
    """The first language is the original, and has none."""
    translated = list(languages)[1:]
    columns = {}
    for code in translated:
        name = languages[code]
        headers = [BACK_COLUMN.format(name), f"back-translation {code}", f"back-translation {name}"]
        if len(translated) == 1:
            headers.append("back-translation")
        columns[BACK_COLUMN.format(code)] = headers
    return columns


def _stamps(table: Table) -> dict[str, str]:
    """The stamp of each column that is headed by one."""
    stamps = {}
    for name in table.columns:
        match = re.fullmatch(STAMP.format(r"(\w+)"), name)
        if match:
            stamps[name] = match[1]
    return stamps


def _read_texts(
    table: Table,
    keys: Collection[str],
    codes: list[str],
    check: Callable[[str, str], str],
    languages: Collection[str],
) -> dict[str, dict[str, str]]:
    known = {name_key(key): key for key in keys}
    texts: dict[str, dict[str, str]] = {code: {} for code in codes}
    for index, row in table.records():
        key = known.get(name_key(row["key"]))
        if key is None:
            cause = f"the study has no text with the key {with_nearest(row['key'], keys)}"
            raise table.error(index, "key", cause)
        for code in codes:
            if not row[code]:
                continue
            # A back-translation is never shown in its key's place, so that key's own rules do not apply.
            checked_as = key if code in languages else ""
            try:
                text = check(checked_as, row[code].replace("\r\n", "\n"))
            except ValueError as error:
                raise table.error(index, code, str(error)) from error
            if key in texts[code] and texts[code][key] != text:
                raise table.error(index, code, "this key has another text in an earlier row")
            texts[code][key] = text
    return texts

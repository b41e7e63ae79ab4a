"""Spreadsheets of translations: a key column, and one column per language."""

from collections.abc import Callable, Collection, Mapping

from analysis.errors import InputError, listing
from analysis.tables.layout import Layout
from analysis.tables.names import name_key, with_nearest
from analysis.tables.reader import read_table
from analysis.tables.source import Source


def read_translations(
    source: Source,
    keys: Collection[str],
    languages: Mapping[str, str],
    check: Callable[[str, str], str] = lambda key, text: text,
) -> tuple[dict[str, dict[str, str]], list[str]]:
    """The texts by language and key, and notes. `languages` maps codes to names; `check` vets each text."""
    columns = {code: (name, f"{name} {code}") for code, name in languages.items()}
    table = read_table(source, Layout({"key": (), **columns}, required=("key",)))
    present = [code for code in languages if code in table]
    if not present:
        raise InputError(
            f"{table.name} has no column for any of the study's languages: {listing(languages)}."
        )
    if others := [name for name in table.columns if name not in ("key", *present)]:
        table.notes.append(
            f"{table.name}: {listing(others)} is not a language of this study, and was not read."
        )
    known = {name_key(key): key for key in keys}
    texts: dict[str, dict[str, str]] = {code: {} for code in present}
    for index, row in table.records():
        if (key := known.get(name_key(row["key"]))) is None:
            raise table.error(
                index, "key", f"the study has no text with the key {with_nearest(row['key'], keys)}"
            )
        for code in filter(row.get, present):
            try:
                text = check(key, row[code].replace("\r\n", "\n"))
            except ValueError as error:
                raise table.error(index, code, str(error)) from error
            if texts[code].setdefault(key, text) != text:
                raise table.error(index, code, "this key has another text in an earlier row")
    return texts, table.notes

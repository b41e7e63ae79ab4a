"""Keeping the languages in step when the first language, or a text in it, changes."""

from typing import Any

from surveyapp.studies.definition import Definition
from surveyapp.studies.wording import source_texts, texts_in


def with_first_language(definition: Definition, languages: list[str]) -> dict[str, Any]:
    """States are described in the first language, so a translation into a new one takes their place."""
    data, former = definition.model_dump(), definition.languages[0]
    translated = data["wording"].get(languages[0], {}) if languages[0] != former else {}
    for state in data["states"]:
        if text := translated.pop(key := f"description.{state['name']}", ""):
            data["wording"].setdefault(former, {})[key], state["description"] = state["description"], text
            languages = list(dict.fromkeys([*languages, former]))
    return data | {"languages": languages}


def in_step(old: Definition, new: Definition) -> Definition:
    """`new`, with the translations marked whose original has changed since `old`."""
    first = new.languages[0]
    if first != old.languages[0]:
        return new
    before, after = source_texts(old), source_texts(new)
    own, former_own = new.wording.get(first, {}), old.wording.get(first, {})
    # A question edited in its own form must not stay hidden behind an earlier rewording of it.
    hiding = {key for key in _changed(before, after) if key in own and own[key] == former_own.get(key)}
    if hiding:
        kept = {key: text for key, text in own.items() if key not in hiding}
        new = new.model_copy(update={"wording": new.wording | {first: kept}})

    before, after = texts_in(old, first), texts_in(new, first)
    changed = _changed(before, after)
    outdated = {}
    for language in new.languages[1:]:
        texts, earlier = new.wording.get(language, {}), old.wording.get(language, {})
        rewritten = {key for key in before if texts.get(key) != earlier.get(key)}
        marked = {*changed, *new.outdated.get(language, ())} - rewritten
        if keys := sorted(marked & set(texts) & set(after)):
            outdated[language] = keys
    return new.model_copy(update={"outdated": outdated})


def _changed(before: dict[str, str], after: dict[str, str]) -> set[str]:
    return {key for key, text in before.items() if after.get(key, text) != text}

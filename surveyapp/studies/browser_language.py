"""Which of some languages a browser asks for."""

from collections.abc import Sequence

from django.utils.translation.trans_real import parse_accept_lang_header

# Browsers name a region where our codes name a script, and some still send older codes.
_OUR_CODES = {
    "zh": "zh-hans",
    "zh-cn": "zh-hans",
    "zh-sg": "zh-hans",
    "zh-my": "zh-hans",
    "zh-tw": "zh-hant",
    "zh-hk": "zh-hant",
    "zh-mo": "zh-hant",
    "no": "nb",
    "iw": "he",
    "in": "id",
}
_MOST_PARTS = 3  # language, script and region


def preferred_language(header: str, offered: Sequence[str]) -> str | None:
    """The best match for an Accept-Language header. None if it asks for none of them, or is malformed."""
    wishes = parse_accept_lang_header(header)  # in lower case, the strongest first
    refused = {_OUR_CODES.get(tag, tag) for tag, strength in wishes if strength == 0}
    candidates = [code for code in offered if code not in refused]
    for tag, strength in wishes:
        if strength == 0:
            break
        found = closest_language(tag, candidates)
        if found:
            return found
    return None


def closest_language(tag: str, codes: Sequence[str]) -> str | None:
    """For pt-BR or pt_BR that is pt-br, else pt, else any other Portuguese."""
    parts = tag.strip().lower().replace("_", "-").split("-")[:_MOST_PARTS]
    for length in range(len(parts), 0, -1):
        shortened = "-".join(parts[:length])
        for code in (shortened, _OUR_CODES.get(shortened)):
            if code in codes:
                return code
    for code in codes:
        if code.partition("-")[0] == parts[0]:
            return code
    return None

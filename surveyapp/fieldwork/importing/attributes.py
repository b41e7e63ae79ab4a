"""Which of an imported file's other columns are kept, and in what form."""

import re
from typing import Any

import numpy as np

from analysis.errors import listing
from analysis.names import StateNames, header_key
from analysis.tables.comparisons import Comparisons
from surveyapp.fieldwork.importing.ticked_options import ticked_options
from surveyapp.jobs.models import Job
from surveyapp.studies.definition import Definition, is_reserved
from surveyapp.studies.models import Study

_MAX_LEVELS = 120
# Whole words, with the forms that headers run together: "reference" is no part of "preference".
_IDENTIFYING = re.compile(
    r"""\b(
        \w*e[ ]?mail\w* | \w*names? | name(first|last|full) | \w*(latitude|longitude)
        | (tele|cell|mobile|home|work|contact|recipient)?phones?(number|num|no|nr)?
        | \w*addr(ess|esses)?(line)?
        | (external|ext|customer)?(data)?references?(number|num|no|nr|code)?
        | (date|day|month|year|place)?(of)?birth(date|day|month|year|place|dt|yr)?
        | \w*(post[ ]?code|postalcode|zipcode)s? | postal | \w*(comment|remark)s?(text|box)?
        | \w*worker[ ]?id | ip | p?s?id | rid | zip | dob
    )\b""",
    re.VERBOSE,
)
_WORD_BOUNDARY = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|(?<=\D)(?=\d)|(?<=\d)(?=\D)")
_NUMBER = re.compile(r"-?\d{1,12}(\.\d+)?")


def imported_attributes(study: Study) -> dict[str, Any]:
    """Each one's kind: a number, unless some import has text in it."""
    kinds: dict[str, str] = {}
    for job in Job.objects.filter(kind="import", scope=study.pk, status=Job.Status.DONE).order_by("pk"):
        for name, kind in sorted(job.result["attributes"].items()):
            if name in kinds and kinds[name] != kind:
                kinds[name] = "category"
            else:
                kinds[name] = kind
    return kinds


def kept_attributes(data: Comparisons, definition: Definition) -> dict[str, np.ndarray]:
    """The attributes worth keeping, under names that the exports can use."""
    own = {question.key for question in definition.questions}
    derived = {question.attribute for question in definition.questions} - own
    kept: dict[str, np.ndarray] = {}
    left_out = data.headers_of("varying", "personal")
    for name, values in data.attributes.items():
        key = re.sub("[^a-z0-9]+", "_", header_key(name)).strip("_")[:24]
        if not key[:1].isalpha():
            key = f"column_{len(kept) + 1}"
        if name in own:
            key = name
        is_personal = sounds_identifying(name) or _singles_people_out(values)
        is_taken = key in kept or is_reserved(key) or key in derived
        is_wanted = key in own or not is_personal
        if is_wanted and not is_taken:
            kept[key] = values
        elif key not in ("cohort", "language"):  # screening has used those columns
            left_out.append(name)
    if left_out:
        data.notes.append(
            "Not imported, since they could identify people, "
            f"vary between a respondent's rows or are columns of our own: {listing(left_out, 30)}."
        )
    return kept


def sounds_identifying(header: str) -> bool:
    spellings = (header, _WORD_BOUNDARY.sub(" ", header))  # "DoB" is one word, "IPAddress" two
    return any(_IDENTIFYING.search(header_key(spelling)) for spelling in spellings)


def is_numeric(values: np.ndarray) -> bool:
    return all(_NUMBER.fullmatch(value) for value in set(values) - {""})


def _singles_people_out(values: np.ndarray) -> bool:
    filled = values[values != ""]
    distinct = len(set(filled))
    if distinct > _MAX_LEVELS:
        return True
    is_mostly_unique = distinct > max(5, len(filled) / 2)
    return is_mostly_unique and not is_numeric(filled)


def as_number(text: str) -> float:
    if "." in text:
        return float(text)
    return int(text)


def typed_details(details: dict[str, str], definition: Definition) -> dict[str, Any]:
    """Values under one of the study's own questions are stored as that question would store them."""
    typed: dict[str, Any] = dict(details)
    for question in definition.questions:
        value = details.get(question.key, "")
        if question.kind == "number" and _NUMBER.fullmatch(value):
            typed[question.key] = as_number(value)
        elif question.kind == "single" and value:
            typed[question.key] = StateNames(question.levels).get(value) or value
        elif question.kind == "multiple" and value:
            typed[question.key] = ticked_options(value, question.options) or [value]
    return typed

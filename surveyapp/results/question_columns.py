"""The answers to a study's own questions, as columns."""

from collections.abc import Callable
from functools import partial
from typing import Any

from analysis.formats.exporting import Variable
from surveyapp.fieldwork.importing.ticked_options import ticked_options
from surveyapp.fieldwork.models import Respondent, RespondentSource
from surveyapp.studies.definition import REFUSED, Question
from surveyapp.studies.versions import definition_of

Field = tuple[Variable, Callable[[Respondent], Any]]


def answer_fields(question: Question) -> list[Field]:
    """The answer under the question's key, and its group if it has groups."""
    if question.kind == "single":
        variable = Variable(question.key, question.label, "category", question.levels)
    elif question.kind == "number":
        variable = Variable(question.key, question.label, "number")
    else:
        variable = Variable(question.key, question.label)
    fields: list[Field] = [(variable, partial(_answer, question))]
    if question.bands:
        grouped = Variable(question.attribute, f"Grouped: {question.label}", "category", question.levels)
        fields.append((grouped, partial(_group, question)))
    return fields


def _answer(question: Question, respondent: Respondent) -> Any:
    value = respondent.details.get(question.key)
    if question.kind == "number" and value == REFUSED:
        return None
    if isinstance(value, list):
        return "; ".join(value)
    return value


def _group(question: Question, respondent: Respondent) -> str:
    return question.level_of(respondent.details.get(question.key))


def restating_fields(question: Question) -> list[Field]:
    """Columns for what the answer's one cell cannot tell apart."""
    fields: list[Field] = []
    if question.kind == "multiple":
        for number, option in enumerate(question.options, 1):
            label = f"1 if “{option}” was ticked: {question.label}"
            variable = Variable(f"{question.key}_{number}", label, "number")
            fields.append((variable, partial(_was_ticked, question, option)))
    # A single choice shows a refusal as one of its levels.
    hides_refusal = question.can_refuse and question.kind != "single"
    if hides_refusal or not question.required:
        label = f"Answered, skipped or refused: {question.label}"
        variable = Variable(f"{question.key}_status", label, "category", ("answered", "skipped", "refused"))
        fields.append((variable, partial(_status, question)))
    return fields


def _status(question: Question, respondent: Respondent) -> str | None:
    if question.key not in respondent.details:
        return None
    value = respondent.details[question.key]
    if value in (None, "", []):
        return "skipped"
    was_only_typed = question.kind == "text" and not question.can_refuse
    if value in (REFUSED, [REFUSED]) and not was_only_typed:
        return "refused"
    return "answered"


def _was_ticked(question: Question, option: str, respondent: Respondent) -> int | None:
    ticked = respondent.details.get(question.key)
    if not isinstance(ticked, list) or ticked == [REFUSED]:
        return None
    if respondent.origin_id:
        # An imported cell may have been cut at a semicolon inside an option.
        ticked = ticked_options("; ".join(ticked), question.options)
        if ticked is None:
            return None
    elif respondent.source == RespondentSource.PILOT and not _was_offered(question.key, option, respondent):
        return None
    return int(option in ticked)


def _was_offered(key: str, option: str, respondent: Respondent) -> bool:
    """A pilot's options may have been edited since."""
    questions = definition_of(respondent.version_id).questions
    return any(question.key == key and option in question.options for question in questions)

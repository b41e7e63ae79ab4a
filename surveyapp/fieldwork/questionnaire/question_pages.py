"""The questions before or after the pairs, on as many pages as their follow-ups need.

Each page carries what was sent for the earlier ones, and all is checked again with the last. So nothing is
stored until the answers fit together, whichever page the browser's Back has led to.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from django.http import QueryDict

from surveyapp.fieldwork.questionnaire.forms import QuestionsForm
from surveyapp.studies.definition import Question
from surveyapp.studies.definition.asking import pages_of_questions


@dataclass(frozen=True)
class QuestionPage:
    number: int  # from 0
    form: QuestionsForm
    earlier: str  # the fields of the pages before it, URL-encoded


@dataclass(frozen=True)
class Progress:
    answers: dict[str, Any]
    pages: list[QuestionPage]  # as far as they have come
    is_complete: bool

    def page(self, number: str) -> QuestionPage:
        """That one if they have come so far, or else the one that is due."""
        for page in self.pages:
            if str(page.number) == number:
                return page
        return self.pages[-1]


def progress_through(
    questions: Sequence[Question], known: Mapping[str, Any], text: Mapping[str, str], sent: QueryDict | None
) -> Progress:
    """`known` has the answers that are stored already."""
    answers: dict[str, Any] = {}
    pages: list[QuestionPage] = []
    earlier: dict[str, list[str]] = {}
    for number, on_page in enumerate(pages_of_questions(questions)):
        shown = [question for question in on_page if question.is_shown_after({**known, **answers})]
        if not shown:
            continue
        form = QuestionsForm(shown, text, _sent_for(number, sent))
        pages.append(QuestionPage(number, form, urlencode(earlier, doseq=True)))
        if not form.is_valid():
            return Progress(answers, pages, is_complete=False)
        answers |= form.answers
        earlier |= form.own_data()
    return Progress(answers, pages, is_complete=True)


def _sent_for(number: int, sent: QueryDict | None) -> QueryDict | None:
    """None for a page that they have yet to see."""
    if sent is None:
        return None
    part = sent.get("part", "0")
    if not part.isdecimal() or len(part) > 3 or number > int(part):
        return None
    if number == int(part):
        return sent
    return QueryDict(sent.get("earlier", ""))

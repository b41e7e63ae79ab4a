"""The study's own questions, and population shares."""

from typing import Any

from django.http import Http404, HttpResponse

from analysis.tables.population import POPULATION, parse_population
from analysis.tables.reader import read_table
from surveyapp.dashboard.desk import Desk, saved, study_page
from surveyapp.dashboard.forms import UploadForm
from surveyapp.dashboard.forms.questions import PopulationForm, QuestionForm
from surveyapp.studies import editing
from surveyapp.studies.models import Role
from surveyapp.studies.presets import STANDARD_QUESTIONS


@study_page("questions", read=Role.EDITOR)
def questions(desk: Desk) -> HttpResponse:
    if desk.action == "standard":
        desk.revise(
            "Added the standard questions", lambda d: editing.with_added_questions(d, STANDARD_QUESTIONS)
        )
        return desk.done("Added the standard questions.")
    if desk.action == "up":
        desk.revise(
            "Reordered the questions",
            lambda d: editing.with_question_moved_up(d, desk.request.POST.get("key", "")),
        )
        return desk.done()
    present = {question.key for question in desk.definition.questions}
    return desk.render(
        "questions",
        "Questions about the respondent",
        lacks_standard=any(q["key"] not in present for q in STANDARD_QUESTIONS),
    )


@study_page("questions", read=Role.EDITOR)
def question(desk: Desk, key: str | None = None) -> HttpResponse:
    found = next((question for question in desk.definition.questions if question.key == key), None)
    if key and found is None:
        raise Http404
    if desk.action == "delete":
        desk.revise(
            f"Removed the question {key}",
            lambda d: {"questions": editing.replaced(d.questions, "key", key, None)},
        )
        return desk.done("Removed the question.")
    form = desk.form(QuestionForm, found)
    if saved(form, lambda values: desk.revise(f"Saved the question {values['key']}", form.change)):
        return desk.done("Saved the question.")
    return desk.render(
        "form",
        "Edit a question" if key else "Add a question",
        form=form,
        removal=key and "Remove this question",
        next_page=None,
    )


@study_page("questions", read=Role.EDITOR)
def population(desk: Desk) -> HttpResponse:
    form = desk.form(PopulationForm, desk.definition)
    upload = desk.form(
        UploadForm, "Columns: attribute, level, share. They replace the present shares.", action="upload"
    )
    notes: list[str] = []

    def store(shares: dict[str, Any]) -> None:
        desk.revise("Set the population shares", lambda _: {"population": shares})

    def load(_: object) -> None:
        table = read_table(upload.source(), POPULATION)
        store(editing.spelled_as_asked(desk.definition, parse_population(table)))
        notes.extend(table.notes)

    others = {
        name: levels
        for name, levels in desk.definition.population.items()
        if all(q.attribute != name for q in form.questions)
    }
    if saved(form, lambda _: store(others | form.shares)) or saved(upload, load):
        return desk.done("Saved the population shares.", desk.url("population"), notes)
    return desk.render(
        "population", "Population shares", form=form, upload=upload, others=others, next_page=None
    )

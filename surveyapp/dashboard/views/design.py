"""The questionnaire, the study's own questions, population shares and the sample size."""

from typing import Any

from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404

from analysis.errors import counted
from analysis.tables.population import POPULATION, parse_population
from analysis.tables.reader import read_table
from analysis.tables.states import PAIR_SETS, parse_pair_sets
from surveyapp.dashboard.desk import Desk, saved, study_page
from surveyapp.dashboard.downloads import send_stored
from surveyapp.dashboard.forms import UploadForm
from surveyapp.dashboard.forms.design import (
    DesignForm,
    GenerateSetsForm,
    PlanForm,
    PopulationForm,
    QuestionForm,
)
from surveyapp.jobs.files import files_of
from surveyapp.results.planning import latest_plan, queue_plan
from surveyapp.studies import editing
from surveyapp.studies.models import Role
from surveyapp.studies.presets import STANDARD_QUESTIONS


@study_page("design", read=Role.EDITOR)
def design(desk: Desk) -> HttpResponse:
    form, generate = desk.form(DesignForm, desk.definition), desk.form(GenerateSetsForm, action="generate")
    upload = desk.form(
        UploadForm,
        "Columns: set, first, second. List a repeated pair twice. They replace the present sets.",
        action="upload",
    )
    notes: list[str] = []

    def load_sets(_: object) -> None:
        table = read_table(upload.source(), PAIR_SETS)
        sets = parse_pair_sets(table, desk.definition.state_numbers)
        notes.extend(table.notes)
        desk.revise(
            f"Uploaded {counted(len(sets), 'fixed set')}",
            lambda d: {"design": d.design.model_dump() | {"fixed_sets": sets, "use_fixed_sets": True}},
        )

    if desk.study.frozen_at:
        form.freeze()
    if (
        saved(form, lambda _: desk.revise("Changed the questionnaire", form.change))
        or saved(upload, load_sets)
        or saved(
            generate,
            lambda values: desk.revise(
                "Generated fixed sets",
                lambda d: editing.with_generated_sets(d, values["sets"], desk.study.slug),
            ),
        )
    ):
        return desk.done("Saved.", notes=notes)
    return desk.render("design", "Questionnaire", form=form, upload=upload, generate=generate)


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


@study_page("plan", read=Role.EDITOR)
def plan(desk: Desk) -> HttpResponse:
    job, definition = latest_plan(desk.study), desk.definition
    pairs = definition.design.pairs - len(definition.design.repeat_positions)
    initial = (
        job.payload
        if job
        else {
            "states": len(definition.states) or None,
            "anchors": len(definition.anchors) or None,
            "pairs": pairs,
        }
    )
    form = desk.form(PlanForm, initial=initial)
    if saved(form, lambda values: queue_plan(desk.study, **values)):
        return desk.done()
    return desk.render("plan", "Sample size", form=form, job=job)


@study_page("plan", read=Role.EDITOR)
def plan_file(desk: Desk, name: str) -> FileResponse:
    if (job := latest_plan(desk.study)) is None:
        raise Http404
    return send_stored(get_object_or_404(files_of(job), name=name), inline=name.endswith(".svg"))

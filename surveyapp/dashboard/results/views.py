"""Analysis runs: starting one, reading it, and fetching its files."""

from functools import partial
from typing import Any

from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404

from analysis.errors import InputError
from surveyapp.dashboard.access import study_page
from surveyapp.dashboard.desk import Desk, saved
from surveyapp.dashboard.downloads import send, send_stored
from surveyapp.dashboard.results.burden import burden_page
from surveyapp.dashboard.results.forms import RefreshForm, RunForm
from surveyapp.dashboard.results.shown import (
    beyond_the_first_table,
    differences_first,
    new_states_by_group,
    shown_sections,
    weight_rows,
    weights_context,
)
from surveyapp.fieldwork.counting import count_people
from surveyapp.fieldwork.models import real_respondents
from surveyapp.jobs.files import files_of
from surveyapp.jobs.models import Job
from surveyapp.jobs.queue import cancel
from surveyapp.results.analysis_plan.freshness import changes_since
from surveyapp.results.analysis_plan.standings import Standings, runs_of, why_out_of_date
from surveyapp.results.answers.raking_weights import WEIGHTS_FILE
from surveyapp.results.exports.bundle import write_bundle
from surveyapp.results.models import Refresh, Run
from surveyapp.results.runs.burden import added_files
from surveyapp.results.runs.findings import (
    FINDINGS_FILE,
    command_of,
    documents_of,
    early_findings,
    findings_of,
    refuse_until_scrubbed,
)
from surveyapp.results.runs.keeping import SCHEDULED_RUNS_KEPT, delete_run, keep_run, why_it_stays
from surveyapp.results.runs.starting import options_to_repeat, run_plan, set_refresh, start_run
from surveyapp.studies.models import Study
from surveyapp.studies.versions import log

CHAPTERS = {
    "results": "Weights",
    "diagnostics": "Diagnostics",
    "comparisons": "Comparisons",
    "burden": "Burden",
    "record": "Record and files",
}


_LISTED_RUNS = 100
_CITED = ("manuscript.docx", "supplement.docx", "bundle.zip")  # a paper may come to rest on their run


def run_or_404(study: Study, number: object, *, done: bool = False) -> Run:
    digits = str(number)
    if not digits.isdecimal():
        raise Http404
    candidates = runs_of(study)
    if done:
        candidates = candidates.filter(job__status=Job.Status.DONE)
    # A longer number would not fit the database's integers.
    return get_object_or_404(candidates, number=int(digits[:9]))


@study_page("runs")
def runs(desk: Desk) -> HttpResponse:
    if desk.action == "defaults":
        return desk.done(url=desk.url("run", run_plan(desk.study, desk.user).number))
    standings = Standings(desk.study)
    like = desk.request.GET.get("like")
    options = standings.planned
    if like:
        options = options_to_repeat(run_or_404(desk.study, like))
    form = desk.form(RunForm, desk.study, options)
    started: list[Run] = []

    def start(_: object) -> None:
        started.append(start_run(desk.study, desk.user, form.options()))

    if saved(form, start):
        return desk.done(url=desk.url("run", started[0].number))
    hours = Refresh.objects.filter(study=desk.study).values_list("hours", flat=True).first()
    refresh = desk.form(RefreshForm, action="refresh", initial={"hours": hours or 0})
    if saved(refresh, lambda values: set_refresh(desk.study, desk.user, values["hours"])):
        return desk.done("Saved the schedule.")
    listed = list(runs_of(desk.study)[:_LISTED_RUNS])
    return desk.render(
        "runs",
        "Results",
        form=form,
        refresh=refresh,
        is_form_open=bool(like or form.errors),
        planned=standings.planned,
        plan=standings.words.summary(standings.planned),
        result=standings.result,
        changes=standings.result and why_out_of_date(standings.result),
        runs=[(run, standings.of(run)) for run in listed],
        finished=[run for run in listed if run.job.status == Job.Status.DONE],
        included=count_people(real_respondents(desk.study)).included,
    )


@study_page("runs")
def run(desk: Desk, number: int, chapter: str = "results") -> HttpResponse:
    if desk.study.deleted_runs.filter(number=min(number, 10**9)).exists():
        raise InputError(
            f"Run {number} has been deleted. The log says by whom, unless it was an old scheduled run."
        )
    found = run_or_404(desk.study, number)
    if chapter not in CHAPTERS:
        raise Http404
    if desk.action == "cancel":
        cancel(found.job)
        log(desk.study, desk.user, f"Cancelled run {number}")
        return desk.done(url=desk.request.path)
    if desk.action == "keep":
        keep_run(found, desk.user)
        return desk.done(f"Run {number} is kept.", desk.request.path)
    if desk.action == "delete":
        desk.refuse_other_than_shown(f"whether run {number} is kept", found.is_temporary)
        delete_run(found, desk.user)
        return desk.done(f"Deleted run {number}.")
    if desk.action == "again":
        new_run = start_run(desk.study, desk.user, options_to_repeat(found))
        return desk.done(url=desk.url("run", new_run.number))
    context: dict[str, Any] = {"run": found, "job": found.job, "chapter": chapter, "chapters": CHAPTERS}
    context["subtabs"] = []  # the run's own parts take their place
    standings = Standings(desk.study)
    standing = standings.of(found)
    context |= {"standing": standing, "result": standings.result}
    context |= {"why_it_stays": why_it_stays(found), "scheduled_runs_kept": SCHEDULED_RUNS_KEPT}
    early = early_findings(found)
    if early:
        context |= weights_context(early)
    if found.job.status == Job.Status.DONE:
        findings = findings_of(found)
        context |= _chapter_context(findings, chapter, desk.request.GET.get("show", ""))
        context["changes"] = why_out_of_date(found) if standing.is_result else changes_since(found)
        if standing.is_side_analysis and standings.result and chapter == "results":
            context["beside"] = _new_states_beside(context["weights"], standings.result)
        context["by_group"] = new_states_by_group(findings, found.choices)
        context["documents"] = documents_of(found)
        if chapter == "burden":
            return burden_page(desk, found, findings, context)
        if chapter == "record":
            files = files_of(found.job).exclude(name__startswith="scrubbed/")
            context["files"] = files.exclude(name=FINDINGS_FILE).order_by("name")
            context["command"] = command_of(found)
    return desk.render("run", found.titled(f"Run {number}"), **context)


def _new_states_beside(weights: list[dict[str, Any]], result: Run) -> list[tuple[Any, ...]]:
    rows = weight_rows(findings_of(result)["weights"], weights)
    return [row for row in rows if row[2] and row[2].get("is_new")]


def _chapter_context(findings: dict[str, Any], chapter: str, chosen_key: str) -> dict[str, Any]:
    context = weights_context(findings)
    checks = findings["chapters"]["diagnostics"]
    context["checks"] = checks
    context["to_check"] = sum(section["needs_attention"] for section in checks)
    sections = beyond_the_first_table(findings["chapters"].get(chapter, []))
    if chapter == "comparisons":
        choices = differences_first(sections, findings["summary"])
        chosen = [section for section in choices if section["key"] == chosen_key]
        sections = chosen or choices[:1]
        context["choices"] = choices
    context["sections"] = shown_sections(sections, findings)
    return context


@study_page("runs")
def run_file(desk: Desk, number: int, name: str) -> FileResponse:
    found = run_or_404(desk.study, number, done=True)
    holds_answers = name in ("bundle.zip", WEIGHTS_FILE) or name.startswith("input/")
    if holds_answers:
        refuse_until_scrubbed(found)
    prefix = found.file_prefix
    is_figure = name.endswith(".svg")
    is_viewed = "view" in desk.request.GET
    if name == "bundle.zip":
        response = send(prefix + name, partial(write_bundle, found))
    else:
        files = files_of(found.job).exclude(name__startswith="scrubbed/")
        file = added_files(found).filter(name=name).first() or get_object_or_404(files, name=name)
        response = send_stored(file, prefix, inline=is_viewed)
    if name in _CITED:
        keep_run(found, desk.user)
    # A figure that a page shows is no download.
    if not (is_figure and is_viewed):
        log(desk.study, desk.user, f"Downloaded {name} of run {number}")
    return response

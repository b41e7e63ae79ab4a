"""Planning the sample size."""

from typing import Any

from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404

from analysis.design.forecast import Forecast, to_recruit
from analysis.errors import InputError
from surveyapp.dashboard.desk import Desk, saved, study_page
from surveyapp.dashboard.downloads import send_stored
from surveyapp.dashboard.editor.plan_forms import PlanForm, SketchForm
from surveyapp.jobs.files import files_of
from surveyapp.jobs.models import Job
from surveyapp.results.planning import fits_study, forecast_of, latest_plan, queue_plan, queue_study_plan
from surveyapp.studies.definition import Definition
from surveyapp.studies.designing import plan_for, plan_for_one_fit, with_plan
from surveyapp.studies.models import Role
from surveyapp.studies.proposing import reported_respondents


@study_page("plan", read=Role.EDITOR)
def plan(desk: Desk) -> HttpResponse:
    job = latest_plan(desk.study)
    definition = desk.definition
    if desk.action == "keep":
        return _keep(desk, job)

    is_sketch = not (definition.anchors and definition.new_states)
    kind = SketchForm if is_sketch else PlanForm
    queue = queue_plan if is_sketch else queue_study_plan
    form = desk.form(kind, initial=_initial(definition, job))
    if saved(form, lambda values: queue(desk.study, **values)):
        return desk.done()

    context: dict[str, Any] = {"form": form, "job": job, "is_sketch": is_sketch}
    forecast = forecast_of(job)
    if job and forecast:
        context |= _answer(definition, job, forecast)
        context |= _for_groups(definition, forecast)
        context["forecast"] = forecast
        context["fits_study"] = fits_study(job, definition)
    return desk.render("plan", "Sample size", **context)


def _initial(definition: Definition, job: Job | None) -> dict[str, Any]:
    # None leaves a box empty, where 0 would be refused.
    initial = {
        "respondents": definition.plan.respondents and reported_respondents(definition),
        "states": len(definition.states) or None,
        "anchors": len(definition.anchors) or None,
        "method": definition.method,
        "pairs": definition.design.pairs - len(definition.design.repeat_positions),
    }
    if job:
        return initial | job.payload
    return initial


def _respondents_asked_for(job: Job, forecast: Forecast) -> int | None:
    if job.payload.get("width"):
        return forecast.respondents_for(job.payload["width"])
    return job.payload.get("respondents")


def _answer(definition: Definition, job: Job, forecast: Forecast) -> dict[str, Any]:
    try:
        respondents = _respondents_asked_for(job, forecast)
        if respondents is None:
            return {}
        answer = plan_for_one_fit(definition, forecast, respondents)
    except InputError as error:
        return {"no_answer": str(error)}
    return {"answer": answer, "offered": answer, "recruit": to_recruit(respondents, job.payload["dropout"])}


def _for_groups(definition: Definition, forecast: Forecast) -> dict[str, Any]:
    """Their plan follows from their targets, whatever number was tried on the page."""
    if not definition.planned_groups:
        return {}
    try:
        return {"offered": plan_for(definition, forecast, reported_respondents(definition))}
    except InputError as error:
        return {"no_answer": str(error), "offered": None}


def _keep(desk: Desk, job: Job | None) -> HttpResponse:
    forecast = forecast_of(job)
    respondents = None
    if job and forecast and str(job.pk) == desk.request.POST.get("job") and fits_study(job, desk.definition):
        respondents = sum(desk.definition.planned_groups.values()) or _respondents_asked_for(job, forecast)
    if forecast is None or respondents is None:
        raise InputError("Nothing was kept: the study or its simulation has changed. Simulate again.")
    kept = plan_for(desk.definition, forecast, respondents)
    desk.revise(f"Planned {respondents:,} usable respondents", lambda old: with_plan(old, kept))
    return desk.done("This is now the study's plan.")


@study_page("plan", read=Role.EDITOR)
def plan_file(desk: Desk, name: str) -> FileResponse:
    job = latest_plan(desk.study)
    if job is None:
        raise Http404
    file = get_object_or_404(files_of(job), name=name)
    return send_stored(file, inline=name.endswith(".svg"))

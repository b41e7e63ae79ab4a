"""Planning the sample size."""

from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404

from analysis.design.forecast import LEAST_ANCHOR_NOISE, LEVELS, MAX_RESPONDENTS, Forecast, to_recruit
from analysis.errors import InputError
from analysis.limits import MAX_STATES
from surveyapp.dashboard.access import study_page
from surveyapp.dashboard.desk import Desk, saved
from surveyapp.dashboard.downloads import send_stored
from surveyapp.dashboard.forms import Details, Form, Percentage, WholeNumbers, same, side_by_side
from surveyapp.jobs.files import files_of
from surveyapp.jobs.models import Job
from surveyapp.results.sample_size.requests import (
    USUAL_DROPOUT,
    fits_study,
    forecast_of,
    latest_plan,
    queue_plan,
    queue_study_plan,
)
from surveyapp.studies.definition import MAX_PAIRS, Definition
from surveyapp.studies.designing import plan_for, plan_for_one_fit, with_plan
from surveyapp.studies.models import Role
from surveyapp.studies.proposing import reported_respondents


class PlanForm(Form):
    respondents = forms.IntegerField(
        label="Usable respondents",
        min_value=2,
        max_value=MAX_RESPONDENTS,
        required=False,
        help_text="To see the interval that they give.",
    )
    width = forms.FloatField(
        label="Or the interval’s width",
        min_value=0.001,
        max_value=1,
        required=False,
        help_text=f"Such as 0.1, for a state that weighs {LEVELS['moderate']}. To see the sample it takes.",
    )
    dropout = Percentage("Expected to leave or be excluded", initial=USUAL_DROPOUT)
    sizes = WholeNumbers(
        label="Numbers of people in the table",
        required=False,
        help_text="Such as 200, 500, 1000. Leave empty for a usual range.",
    )
    method = forms.ChoiceField(label="Method", choices=same(("loess", "monotone", "linear")))
    anchor_noise = forms.FloatField(
        label="How far anchors are off, in logits",
        min_value=LEAST_ANCHOR_NOISE,
        max_value=5,
        initial=LEAST_ANCHOR_NOISE,
        help_text="0.5 suits descriptions taken from the reference study. Take 0.7 to 0.9 for a very "
        "different population, or for descriptions that only resemble the reference's.",
    )

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.get("respondents") and self.cleaned_data.get("width"):
            self.add_error("width", "Give either the respondents or the width, and leave the other empty.")
        if self.cleaned_data.get("dropout") == 1:
            self.add_error("dropout", "Somebody has to stay. Give less than 100%.")
        return self.cleaned_data

    def layout(self) -> Layout:
        return Layout(
            "respondents", "width", "dropout", Details("Assumptions", "method", "anchor_noise", "sizes")
        )


class SketchForm(PlanForm):
    """For a study that has no anchors or no new states yet."""

    states = forms.IntegerField(label="States", min_value=3, max_value=MAX_STATES)
    anchors = forms.IntegerField(label="Anchors", min_value=3)
    pairs = forms.IntegerField(
        label="Pairs per respondent", min_value=1, max_value=MAX_PAIRS, help_text="Without repeats."
    )

    def layout(self) -> Layout:
        return Layout(side_by_side("states", "anchors"), "pairs", super().layout())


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
        "respondents": _budget(definition),
        "states": len(definition.states) or None,
        "anchors": len(definition.anchors) or None,
        "method": definition.method,
        "pairs": definition.design.pairs - len(definition.design.repeat_positions),
    }
    if job is None:
        return initial
    if job.payload.get("respondents") or job.payload.get("width"):
        return initial | job.payload
    return initial | job.payload | {"respondents": _budget(definition)}


def _respondents_asked_for(definition: Definition, job: Job, forecast: Forecast) -> int | None:
    if job.payload.get("width"):
        return forecast.respondents_for(job.payload["width"])
    return job.payload.get("respondents") or _budget(definition)


def _budget(definition: Definition) -> int | None:
    """Read anew each time, since it can change after the simulation."""
    return definition.plan.respondents and reported_respondents(definition)


def _answer(definition: Definition, job: Job, forecast: Forecast) -> dict[str, Any]:
    try:
        respondents = _respondents_asked_for(definition, job, forecast)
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
        in_groups = sum(desk.definition.planned_groups.values())
        respondents = in_groups or _respondents_asked_for(desk.definition, job, forecast)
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

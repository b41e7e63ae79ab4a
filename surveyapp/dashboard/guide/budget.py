"""Step 4: who will answer, and what their numbers give; or the reverse."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse

from analysis.design.detecting import WEIGHT, Detection
from analysis.design.forecast import LEVELS, Forecast, to_recruit
from analysis.errors import InputError
from analysis.phrases import counted, listing
from surveyapp.dashboard.desk import Desk
from surveyapp.dashboard.edits import edit_form
from surveyapp.dashboard.guide.budget_forms import BudgetForm
from surveyapp.dashboard.guide.steps import ANCHORS, BUDGET, Guide, guide_page
from surveyapp.jobs.models import Job
from surveyapp.results.sample_size.requests import (
    USUAL_DROPOUT,
    fits_study,
    forecast_of,
    latest_plan,
    queue_study_plan,
)
from surveyapp.studies.designing import detection_for, plan_for
from surveyapp.studies.proposing import (
    better_anchor_count,
    planned_respondents,
    reported_respondents,
    with_anchor_count,
)
from surveyapp.studies.references import load_reference


@guide_page(BUDGET)
def budget(guide: Guide) -> HttpResponse:
    desk = guide.desk
    reference = load_reference(desk.study, guide.progress.reference)
    job = forecast_job(desk, retry=desk.action == "retry")
    if desk.action == "retry":
        return desk.done()
    forecast = forecast_of(job)
    form = edit_form(desk, BudgetForm, forecast, actions=("save", "show", "adjust"))
    if form.is_saved:
        if form.emptied:
            messages.info(desk.request, f"Removed the cohort {listing(map(form.names.get, form.emptied))}.")
        count = better_anchor_count(desk.definition, reference)
        if desk.action == "adjust" and count:
            if desk.request.POST.get("advised", str(count)) != str(count):
                return desk.done(
                    "Saved the budget.", notes=[f"It suits {count} anchors instead. Yours are as they were."]
                )
            desk.revise(f"Went to {count} anchors", lambda old: with_anchor_count(old, reference, count))
            return _after_adjusting(desk)
        values = form.cleaned_data
        # What a new budget leads to is shown once before the guide moves on.
        is_news = form.touched and (count or form.emptied or desk.definition.planned_groups)
        if desk.action == "save" and not (values["width"] or values["difference"] or is_news):
            return guide.go_on()
        address = desk.url(BUDGET.route)
        if values["difference"]:
            address += f"?difference={values['difference']}"
        return desk.done("Saved the budget. See what it gives, then press Next.", address)
    respondents = planned_respondents(desk.definition)
    return guide.render(
        form=form,
        job=job,
        respondents=respondents,
        recruited=to_recruit(respondents, USUAL_DROPOUT),
        loss=USUAL_DROPOUT,
        better_count=better_anchor_count(desk.definition, reference),
        **_expectation(desk, forecast),
    )


def forecast_job(desk: Desk, *, retry: bool = False) -> Job:
    """The planner's job for the present design, which is queued if there is none."""
    job = latest_plan(desk.study)
    if retry or job is None or not fits_study(job, desk.definition):
        queue_study_plan(desk.study)
        job = latest_plan(desk.study)
    assert job is not None
    return job


def _after_adjusting(desk: Desk) -> HttpResponse:
    message = f"You now have {counted(len(desk.definition.anchors), 'anchor')}."
    if all(state.description for state in desk.definition.states):
        return desk.done(f"{message} Step 3 lists them.")
    return desk.done(f"{message} Describe the new ones.", desk.url(ANCHORS.route))


def _expectation(desk: Desk, forecast: Forecast | None) -> dict[str, Any]:
    if forecast is None:
        return {}
    definition = desk.definition
    try:
        plan = plan_for(definition, forecast, planned_respondents(definition))
    except InputError as error:
        return {"problem": str(error)}
    respondents = reported_respondents(definition)
    sizes = [size for size in (respondents // 2, respondents, 2 * respondents) if size >= forecast.fewest]
    detection = detection_for(definition, forecast)
    return {
        "width": forecast.width(respondents),
        "levels": LEVELS,
        "reported": respondents,
        "table": [(size, forecast.widths(size).values()) for size in sizes],
        "narrowest": forecast.narrowest(),
        "sentence": plan.sentence,
        "detection": detection,
        "weight": WEIGHT,
        "needs": _needs(detection, desk.request.GET.get("difference")),
    }


def _needs(detection: Detection | None, asked: str | None) -> dict[str, Any]:
    try:
        difference = BudgetForm.base_fields["difference"].clean(asked)
    except forms.ValidationError:
        return {}
    if detection is None or difference is None:
        return {}
    return {
        "weight": round(WEIGHT + difference, 3),
        "each": detection.each_needs(difference),
        "other": detection.other_needs(difference),
    }

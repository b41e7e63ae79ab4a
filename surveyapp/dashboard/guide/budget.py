"""Step 4: from a number of respondents to the expected interval, or the reverse."""

from typing import Any

from django import forms
from django.http import HttpResponse

from analysis.design.forecast import LEVELS, MAX_RESPONDENTS, Forecast, to_recruit
from analysis.errors import InputError, counted
from surveyapp.dashboard.desk import Desk, saved
from surveyapp.dashboard.forms import Form
from surveyapp.dashboard.guide.steps import ANCHORS, BUDGET, Guide, guide_page
from surveyapp.jobs.models import Job
from surveyapp.results.planning import USUAL_DROPOUT, fits_study, forecast_of, latest_plan, queue_study_plan
from surveyapp.studies.definition import Plan
from surveyapp.studies.designing import plan_for
from surveyapp.studies.proposing import better_anchor_count, planned_respondents, with_anchor_count
from surveyapp.studies.references import load_reference


class BudgetForm(Form):
    respondents = forms.IntegerField(
        label="Usable respondents",
        min_value=2,
        max_value=MAX_RESPONDENTS,
        required=False,
        help_text="Those who finish and pass the quality checks.",
    )
    width = forms.FloatField(
        label="Or the interval width that you need",
        min_value=0.001,
        max_value=1,
        required=False,
        help_text=f"For a weight of {LEVELS['moderate']}, such as 0.12. We then fill in the respondents.",
    )

    def respondents_with(self, forecast: Forecast | None) -> int:
        width = self.cleaned_data["width"]
        if width and forecast is None:
            raise InputError("A width can be worked out once the simulation has finished. Try again then.")
        if width and forecast:
            return forecast.respondents_for(width)
        if self.cleaned_data["respondents"] is None:
            raise InputError("Give a number of respondents, or a width.")
        return self.cleaned_data["respondents"]


@guide_page(BUDGET)
def budget(guide: Guide) -> HttpResponse:
    desk = guide.desk
    reference = load_reference(desk.study, guide.progress.reference)
    job = forecast_job(desk, retry=desk.action == "retry")
    if desk.action == "retry":
        return desk.done()
    forecast = forecast_of(job)
    earlier = planned_respondents(desk.definition)
    form = BudgetForm(initial={"respondents": earlier})
    if desk.action in ("save", "show", "adjust"):
        form = BudgetForm(desk.request.POST)
    if saved(form, lambda _: store_plan(desk, forecast, form.respondents_with(forecast))):
        count = better_anchor_count(desk.definition, reference)
        if desk.action == "adjust" and count:
            desk.revise(f"Went to {count} anchors", lambda old: with_anchor_count(old, reference, count))
            return _after_adjusting(desk)
        # What a new budget leads to is shown once before the guide moves on.
        is_new = planned_respondents(desk.definition) != earlier
        if desk.action == "save" and not (is_new and (count or form.cleaned_data["width"])):
            return guide.go_on()
        return desk.done("Saved the budget.")
    respondents = planned_respondents(desk.definition)
    return guide.render(
        form=form,
        job=job,
        respondents=respondents,
        recruited=to_recruit(respondents, USUAL_DROPOUT),
        loss=USUAL_DROPOUT,
        better_count=better_anchor_count(desk.definition, reference),
        **_expectation(forecast, respondents),
    )


def forecast_job(desk: Desk, *, retry: bool = False) -> Job:
    """The planner's job for the present design, which is queued if there is none."""
    job = latest_plan(desk.study)
    if retry or job is None or not fits_study(job, desk.definition):
        queue_study_plan(desk.study, respondents=planned_respondents(desk.definition))
        job = latest_plan(desk.study)
    assert job is not None
    return job


def store_plan(desk: Desk, forecast: Forecast | None, respondents: int) -> None:
    plan = Plan(respondents=respondents)
    if forecast:
        plan = plan_for(desk.definition, forecast, respondents)
    desk.revise(f"Planned for {counted(respondents, 'respondent')}", lambda _: {"plan": plan.model_dump()})


def _after_adjusting(desk: Desk) -> HttpResponse:
    message = f"You now have {counted(len(desk.definition.anchors), 'anchor')}."
    if all(state.description for state in desk.definition.states):
        return desk.done(f"{message} Step 3 lists them.")
    return desk.done(f"{message} Describe the new ones.", desk.url(ANCHORS.route))


def _expectation(forecast: Forecast | None, respondents: int) -> dict[str, Any]:
    if forecast is None:
        return {}
    try:
        widths = forecast.widths(respondents)
    except InputError as error:
        return {"problem": str(error)}
    sizes = [size for size in (respondents // 2, respondents, 2 * respondents) if size >= forecast.fewest]
    return {
        "width": widths["moderate"],
        "levels": LEVELS,
        "table": [(size, forecast.widths(size).values()) for size in sizes],
        "narrowest": forecast.narrowest(),
        "sentence": forecast.sentence(respondents),
    }

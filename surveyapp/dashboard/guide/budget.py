"""Step 4: from a number of respondents to the expected interval, or the reverse."""

from typing import Any

from django import forms
from django.http import HttpResponse

from analysis.design.forecast import LEVELS, MAX_RESPONDENTS, Forecast, to_recruit
from analysis.errors import InputError, counted
from surveyapp.dashboard.desk import Desk
from surveyapp.dashboard.edits import EditForm, edit_form
from surveyapp.dashboard.guide.steps import ANCHORS, BUDGET, Guide, guide_page
from surveyapp.jobs.models import Job
from surveyapp.results.planning import USUAL_DROPOUT, fits_study, forecast_of, latest_plan, queue_study_plan
from surveyapp.studies.definition import Definition, Plan
from surveyapp.studies.designing import plan_for
from surveyapp.studies.proposing import better_anchor_count, planned_respondents, with_anchor_count
from surveyapp.studies.references import load_reference
from surveyapp.studies.screens import Edition


class BudgetForm(EditForm):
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

    def __init__(self, edition: Edition, forecast: Forecast | None, **kwargs: Any) -> None:
        super().__init__(initial={"respondents": planned_respondents(edition.definition)}, **kwargs)
        self.forecast = forecast

    def key_of(self, name: str) -> str:
        return "respondents"  # a width is another way to give them

    def clean(self) -> None:
        if self.errors:
            return
        self.planned = self.cleaned_data["respondents"]
        try:
            if self.cleaned_data["width"]:
                self.planned = self._respondents_for(self.cleaned_data["width"])
        except InputError as error:
            self.add_error("width", str(error))
            return
        if self.planned is None:
            self.add_error("respondents", "Give a number of respondents, or a width.")
        else:
            self.log_entry = f"Planned for {counted(self.planned, 'respondent')}"

    def _respondents_for(self, width: float) -> int:
        if self.forecast is None:
            raise InputError("A width can be worked out once the simulation has finished. Try again then.")
        return self.forecast.respondents_for(width)

    def change(self, definition: Definition) -> dict[str, Any]:
        return budget_plan(definition, self.forecast, self.planned)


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
        count = better_anchor_count(desk.definition, reference)
        if desk.action == "adjust" and count:
            if desk.request.POST.get("advised", str(count)) != str(count):
                return desk.done(
                    "Saved the budget.", notes=[f"It suits {count} anchors instead. Yours are as they were."]
                )
            desk.revise(f"Went to {count} anchors", lambda old: with_anchor_count(old, reference, count))
            return _after_adjusting(desk)
        # What a new budget leads to is shown once before the guide moves on.
        if desk.action == "save" and not (form.cleaned_data["width"] or (form.touched and count)):
            return guide.go_on()
        return desk.done("Saved the budget. See what it gives, then press Next.")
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


def budget_plan(definition: Definition, forecast: Forecast | None, respondents: int) -> dict[str, Any]:
    plan = Plan(respondents=respondents)
    if forecast:
        plan = plan_for(definition, forecast, respondents)
    return {"plan": plan.model_dump()}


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

"""The monitor: how fieldwork is going."""

import time
from collections.abc import Callable
from typing import Any

from django.core.cache import cache
from django.http import HttpResponse

from surveyapp.dashboard.desk import Desk, study_page
from surveyapp.dashboard.fieldwork.pilot import shown_respondents, shows_pilot
from surveyapp.dashboard.fieldwork.progress_plot import progress_plot
from surveyapp.fieldwork import monitoring
from surveyapp.fieldwork.signs import count_signs
from surveyapp.jobs.models import Job
from surveyapp.results.freshness import changes_since
from surveyapp.results.models import Run
from surveyapp.results.options import default_options
from surveyapp.results.runs import latest_results, options_to_repeat, runs_of, start_run
from surveyapp.results.stopping import PLANNED_AT, latest_precision, room_to_include, verdict


@study_page("monitor")
def monitor(desk: Desk) -> HttpResponse:
    if desk.action == "run":
        return _run_again(desk)
    people = shown_respondents(desk)
    definition = desk.definition
    counts = monitoring.head_count(people)
    figures: dict[str, Callable[[], Any]] = {
        "over_time": lambda: monitoring.completes_over_time(people, definition.schedule.zone),
        "leaving": lambda: monitoring.leaving_points(people),
        "times": lambda: monitoring.completion_times(people),
        "retest": lambda: monitoring.retest_figures(people),
        "signs": lambda: count_signs(desk.study, pilot=shows_pilot(desk)),
        "coverage": lambda: monitoring.coverage(people, definition),
        "cohorts": lambda: monitoring.cohort_rows(people, definition),
    }
    # A new version or an erasure makes the kept figures wrong at once.
    key = f"{desk.study.version_id}/{desk.study.erasures}/{shows_pilot(desk)}"
    shown = {}
    if counts["started"]:
        for name, compute in figures.items():
            shown[name] = _sparingly(f"{key}/{name}", compute)
        target = None
        if not shows_pilot(desk):
            target = definition.plan.respondents
            shown |= _stopping(desk, counts["included"], key)
        shown["plot"] = progress_plot(shown["over_time"], target)
    return desk.render(
        "monitor",
        "Monitor",
        counts=counts,
        quotas=monitoring.quota_rows(desk.study),
        is_pilot=shows_pilot(desk),
        **shown,
    )


def _stopping(desk: Desk, included: int, key: str) -> dict[str, Any]:
    precision = latest_precision(desk.study, desk.definition)
    changes = []
    if precision:
        changes = _sparingly(f"{key}/changes/{precision.run.number}", lambda: changes_since(precision.run))
    return {
        "precision": precision,
        "planned_at": PLANNED_AT,
        "changes": changes,
        "verdict": verdict(desk.definition.plan, included, precision, room_to_include(desk.study)),
        "newer_run": _run_without_results(desk),
    }


def _run_without_results(desk: Desk) -> Run | None:
    """The last run started, if it is under way or has failed."""
    run = runs_of(desk.study).first()
    if run and (run.job.is_unfinished or run.job.status == Job.Status.FAILED):
        return run
    return None


def _run_again(desk: Desk) -> HttpResponse:
    """With the settings of the run that the monitor shows, so that the widths stay comparable."""
    options = default_options(desk.definition)
    shown = latest_results(desk.study)
    if shown and not shown.cohort_names:
        options = options_to_repeat(shown).model_copy(update={"cohorts": []})
    run = start_run(desk.study, desk.user, options)
    return desk.done(f"Started run {run.number}.")


def _sparingly(key: str, compute: Callable[[], Any]) -> Any:
    """A slow figure is kept for 200 times as long as it took, so an open monitor never competes
    with respondents."""
    value = cache.get(key)
    if value is not None:
        return value
    started = time.monotonic()
    value = compute()
    elapsed = time.monotonic() - started
    if elapsed > 0.25:
        cache.set(key, value, 200 * elapsed)
    return value

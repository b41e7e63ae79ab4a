"""Cohorts: their settings, links, quotas and panels, and the ways in that need a login."""

import io
from typing import Any

from django.http import FileResponse, Http404, HttpResponse
from django.middleware.csrf import get_token

from analysis.errors import InputError
from surveyapp.dashboard.desk import Desk, saved, study_page
from surveyapp.dashboard.downloads import send
from surveyapp.dashboard.forms.cohorts import (
    ACCESS,
    CohortForm,
    PanelForm,
    QuotaGroupsForm,
    QuotasForm,
    with_cohort,
)
from surveyapp.fieldwork.models import Source
from surveyapp.fieldwork.quality import apply_new_quotas
from surveyapp.fieldwork.views.entry import Visit, welcome
from surveyapp.studies.checklist import launch_checklist, why_not_askable
from surveyapp.studies.definition import Cohort
from surveyapp.studies.editing import replaced
from surveyapp.studies.models import Role
from surveyapp.studies.presets import PANELS
from surveyapp.studies.wording import missing_keys


def cohort_links(desk: Desk) -> list[dict[str, Any]]:
    return [
        {
            "cohort": cohort,
            "url": _link(desk, cohort),
            "access": ACCESS[cohort.access],
            "missing": len(missing_keys(desk.definition, cohort.language)),
        }
        for cohort in desk.definition.cohorts
    ]


def _link(desk: Desk, cohort: Cohort) -> str:
    if cohort.access == "interviewer":
        return desk.public_url("interview", cohort.key)
    return desk.public_url("survey", *[cohort.key] * (cohort != desk.definition.cohorts[0]))


def _cohort(desk: Desk, key: str) -> Cohort:
    if (cohort := desk.definition.cohort(key)) is None:
        raise Http404
    return cohort


@study_page("cohorts", read=Role.EDITOR)
def cohorts(desk: Desk) -> HttpResponse:
    return desk.render("cohorts", "Cohorts", links=cohort_links(desk))


@study_page("cohorts", read=Role.EDITOR)
def cohort(desk: Desk, key: str | None = None) -> HttpResponse:
    found = _cohort(desk, key) if key else None
    if found and desk.action == "delete":
        if len(desk.definition.cohorts) == 1:
            raise InputError("A study needs at least one cohort.")
        desk.revise(
            f"Removed the cohort {found.name}", lambda d: {"cohorts": replaced(d.cohorts, "key", key, None)}
        )
        return desk.done("Removed the cohort.")
    form = desk.form(CohortForm, desk.definition, found)
    if found and desk.study.frozen_at:
        form.freeze(["language", "min_age", "max_age", "asks_equivalence"])
    if saved(form, lambda values: desk.revise(f"Saved the cohort {values['name']}", form.change)):
        return desk.done("Saved the cohort.")
    removal = found and not desk.study.frozen_at and "Remove this cohort"
    return desk.render(
        "form", "Edit a cohort" if found else "Add a cohort", form=form, removal=removal, next_page=None
    )


@study_page("cohorts", read=Role.EDITOR)
def quotas(desk: Desk, key: str) -> HttpResponse:
    found = _cohort(desk, key)
    form = desk.form(QuotasForm, desk.definition, found, desk.request.GET.getlist("by"))
    if saved(
        form,
        lambda _: desk.revise(
            f"Set the quotas of {found.name}", lambda d: with_cohort(d, key, {"quotas": form.quotas()})
        ),
    ):
        apply_new_quotas(desk.study, key)
        return desk.done("Saved the quotas.")
    return desk.render(
        "quotas",
        f"Quotas for {found.name}",
        form=form,
        groups=QuotaGroupsForm(desk.definition),
        next_page=None,
    )


@study_page("cohorts", read=Role.EDITOR)
def panel(desk: Desk, key: str) -> HttpResponse:
    found, preset = _cohort(desk, key), desk.request.GET.get("preset", "")

    def store(settings: dict[str, Any] | None) -> None:
        desk.revise(
            f"{'Set' if settings else 'Removed'} the panel of {found.name}",
            lambda d: with_cohort(d, key, {"panel": settings}),
        )

    if desk.action == "delete":
        store(None)
        return desk.done("Removed the panel.")
    shown = (
        PANELS[preset] | {"name": preset} if preset in PANELS else found.panel and found.panel.model_dump()
    )
    form = desk.form(PanelForm, shown) if shown else None
    if form and saved(form, lambda _: store(form.panel())):
        return desk.done(
            "Saved the panel.",
            notes=[item.text for item in launch_checklist(desk.definition) if item.page == "cohorts"],
        )
    return desk.render(
        "panel", f"Panel for {found.name}", form=form, presets=PANELS, cohort=found, next_page=None
    )


@study_page("overview", read=Role.FIELDWORKER)
def qr_code(desk: Desk, key: str) -> FileResponse:
    import segno

    image = io.BytesIO()
    segno.make(_link(desk, _cohort(desk, key)), error="m", micro=False).save(image, "png", scale=16)
    return send(f"{desk.study.slug}-{key}.png", image.getvalue(), inline=True)


@study_page("overview", write=Role.VIEWER)
def preview(desk: Desk, key: str) -> HttpResponse:
    if problem := why_not_askable(desk.definition):
        page = "launch" if desk.membership.allows(Role.EDITOR) else "overview"
        return desk.done(url=desk.url(page), notes=[f"There is nothing to preview yet. {problem}"])
    return welcome(
        desk.request,
        Visit(desk.study, _cohort(desk, key), Source.PREVIEW),
        csrf_token=get_token(desk.request),
    )


@study_page("overview", read=Role.FIELDWORKER, write=Role.FIELDWORKER)
def interview(desk: Desk, key: str) -> HttpResponse:
    if (found := _cohort(desk, key)).access != "interviewer":
        raise Http404
    visit = Visit(desk.study, found, Source.INTERVIEW)
    visit.pages.context["next_url"] = desk.request.path
    return welcome(desk.request, visit, csrf_token=get_token(desk.request))

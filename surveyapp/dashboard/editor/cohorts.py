"""Cohorts: their settings, quotas and panels."""

from typing import Any

from django.http import Http404, HttpResponse

from analysis.errors import InputError
from surveyapp.dashboard.desk import Desk, saved, study_page
from surveyapp.dashboard.editor.cohorts_forms import (
    CohortForm,
    PanelForm,
    QuotaGroupsForm,
    QuotasForm,
    with_cohort,
)
from surveyapp.dashboard.editor.links import cohort_links, cohort_or_404
from surveyapp.dashboard.edits import edit_form
from surveyapp.dashboard.merging import Data
from surveyapp.fieldwork.quality import apply_new_quotas
from surveyapp.studies.checklist import launch_checklist
from surveyapp.studies.editing import replaced
from surveyapp.studies.models import Role
from surveyapp.studies.presets import PANELS
from surveyapp.studies.quota_room import quota_advice
from surveyapp.studies.versions import Edition


@study_page("cohorts", read=Role.EDITOR)
def cohorts(desk: Desk) -> HttpResponse:
    return desk.render("cohorts", "Cohorts", links=cohort_links(desk))


@study_page("cohorts", read=Role.EDITOR)
def cohort(desk: Desk, key: str | None = None) -> HttpResponse:
    if key is None:
        return _new_cohort(desk)
    if desk.action == "delete":
        if len(desk.definition.cohorts) == 1:
            raise InputError("A study needs at least one cohort.")
        desk.revise(
            f"Removed the cohort {cohort_or_404(desk.latest, key).name}",
            lambda d: {"cohorts": replaced(d.cohorts, "key", key, None)},
        )
        return desk.done("Removed the cohort.")

    def build(edition: Edition, data: Data | None) -> CohortForm:
        form = CohortForm(edition.definition, cohort_or_404(edition, key), data=data)
        if edition.is_frozen:
            form.freeze(["language", "min_age", "max_age", "asks_equivalence"])
        return form

    edit = edit_form(desk, build, lambda form: _save_cohort(desk, form))
    if edit.is_saved:
        return desk.done("Saved the cohort.")
    removal = ""
    if not desk.study.frozen_at and not desk.stays_as_opened:
        removal = "Remove this cohort"
    return desk.render("form", "Edit a cohort", form=edit.form, removal=removal, next_page=None)


def _new_cohort(desk: Desk) -> HttpResponse:
    form = desk.form(CohortForm, desk.definition, None)
    if saved(form, lambda _: _save_cohort(desk, form)):
        return desk.done("Saved the cohort.")
    return desk.render("form", "Add a cohort", form=form, next_page=None)


def _save_cohort(desk: Desk, form: CohortForm) -> None:
    desk.revise(f"Saved the cohort {form.cleaned_data['name']}", form.change)


@study_page("cohorts", read=Role.EDITOR)
def quotas(desk: Desk, key: str) -> HttpResponse:
    name = cohort_or_404(desk.opened, key).name

    def build(edition: Edition, data: Data | None) -> QuotasForm:
        by = desk.request.GET.getlist("by")
        return QuotasForm(edition.definition, cohort_or_404(edition, key), by, data=data)

    def save(form: QuotasForm) -> None:
        desk.revise(f"Set the quotas of {name}", lambda d: with_cohort(d, key, {"quotas": form.quotas()}))

    edit = edit_form(desk, build, save)
    if edit.is_saved:
        apply_new_quotas(desk.study, key)
        return desk.done("Saved the quotas.", notes=quota_advice(desk.definition))
    groups = QuotaGroupsForm(desk.definition)
    return desk.render("quotas", f"Quotas for {name}", form=edit.form, groups=groups, next_page=None)


@study_page("cohorts", read=Role.EDITOR)
def panel(desk: Desk, key: str) -> HttpResponse:
    found = cohort_or_404(desk.opened, key)
    preset = desk.request.GET.get("preset", "")

    def build(edition: Edition, data: Data | None) -> PanelForm:
        stored = cohort_or_404(edition, key).panel
        if stored:
            return PanelForm(stored.model_dump(), data=data)
        if found.panel:  # someone else has removed it since the page was opened
            raise Http404
        return PanelForm({}, data=data)

    def store(settings: dict[str, Any] | None) -> None:
        verb = "Set" if settings else "Removed"
        desk.revise(f"{verb} the panel of {found.name}", lambda d: with_cohort(d, key, {"panel": settings}))

    if desk.action == "delete":
        store(None)
        return desk.done("Removed the panel.")
    form = None
    if preset in PANELS and not desk.action:
        form = PanelForm(PANELS[preset] | {"name": preset})
    elif found.panel or desk.action:
        edit = edit_form(desk, build, lambda form: store(form.panel()))
        if edit.is_saved:
            notes = [item.text for item in launch_checklist(desk.definition) if item.page == "cohorts"]
            return desk.done("Saved the panel.", notes=notes)
        form = edit.form
    return desk.render(
        "panel", f"Panel for {found.name}", form=form, presets=PANELS, cohort=found, next_page=None
    )

"""The weights that are used today for the new states."""

from django.http import HttpResponse

from surveyapp.dashboard.desk import Desk, study_page
from surveyapp.dashboard.editor.today_forms import TodayForm
from surveyapp.dashboard.edits import edit_form
from surveyapp.studies.models import Role
from surveyapp.studies.references import load_reference, reference_in_use


@study_page("anchors", read=Role.EDITOR)
def today(desk: Desk) -> HttpResponse:
    key = reference_in_use(desk.study, desk.definition)
    form = edit_form(desk, TodayForm, load_reference(desk.study, key) if key else None)
    if form.is_saved:
        return desk.done("Saved. The next run compares with these weights.", desk.url("today"))
    return desk.render("today", "Weights used today", form=form, next_page=None)

"""The welcome page and the dates."""

from django.http import HttpResponse

from surveyapp.dashboard.desk import Desk, study_page
from surveyapp.dashboard.editor.basics_forms import BasicsForm
from surveyapp.dashboard.edits import edit_form
from surveyapp.studies.models import Role


@study_page("basics", read=Role.EDITOR)
def basics(desk: Desk) -> HttpResponse:
    form = edit_form(desk, BasicsForm)
    if form.is_saved:
        return desk.done("Saved.")
    return desk.render("form", "Welcome and dates", form=form)

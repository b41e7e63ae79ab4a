"""The welcome page and the dates."""

from django.contrib import messages
from django.http import HttpResponse

from surveyapp.dashboard.desk import Desk, study_page
from surveyapp.dashboard.editor.basics_forms import BasicsForm
from surveyapp.dashboard.editor.launch import phase_in_words
from surveyapp.dashboard.edits import edit_form
from surveyapp.dashboard.merging import Data
from surveyapp.studies import lifecycle
from surveyapp.studies.models import Role, Study
from surveyapp.studies.versions import Edition


@study_page("basics", read=Role.EDITOR)
def basics(desk: Desk) -> HttpResponse:
    def build(edition: Edition, data: Data | None) -> BasicsForm:
        if data is None:
            return BasicsForm(edition)
        return BasicsForm(edition, data=data, files=desk.request.FILES)

    def save(form: BasicsForm) -> None:
        earlier_phase = lifecycle.phase(desk.study)
        desk.revise("Changed the welcome page or dates", form.change)
        Study.objects.filter(pk=desk.study.pk).update(name=form.cleaned_data["name"])
        if lifecycle.phase(desk.study) != earlier_phase:
            messages.warning(desk.request, phase_in_words(desk))

    edit = edit_form(desk, build, save)
    if edit.form.errors and "logo" in desk.request.FILES and "logo" not in edit.form.errors:
        edit.form.add_error("logo", "Choose the logo again: a browser does not keep a chosen file.")
    if edit.is_saved:
        return desk.done("Saved.")
    return desk.render("form", "Welcome and dates", form=edit.form)

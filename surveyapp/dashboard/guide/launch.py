"""Step 5: who runs the study, its consent text, a preview and the launch."""

from typing import Any

from crispy_forms.layout import Layout
from django.contrib import messages
from django.http import HttpResponse

from analysis.errors import InputError
from surveyapp.dashboard.desk import Desk, saved
from surveyapp.dashboard.editor.about_forms import AboutForm
from surveyapp.dashboard.editor.launch import phase_in_words
from surveyapp.dashboard.edits import up_to_date
from surveyapp.dashboard.forms import text_area
from surveyapp.dashboard.guide.budget import forecast_job, store_plan
from surveyapp.dashboard.guide.steps import LAUNCH, Guide, guide_page
from surveyapp.dashboard.merging import Data, touched_values
from surveyapp.jobs.models import Job
from surveyapp.results.planning import forecast_of
from surveyapp.studies.checklist import Item, launch_checklist
from surveyapp.studies.definition import MAX_TEXT, Definition
from surveyapp.studies.lifecycle import move_study
from surveyapp.studies.models import Study
from surveyapp.studies.proposing import planned_respondents
from surveyapp.studies.versions import Edition
from surveyapp.studies.wording import texts_to_show, with_texts


class WhoForm(AboutForm):
    consent = text_area(
        "Consent text",
        5,
        max_length=MAX_TEXT,
        help_text="This is our general one. Put in the text that your ethics board approved.",
    )

    def __init__(self, definition: Definition, **kwargs: Any) -> None:
        texts = texts_to_show(definition, definition.languages[0])
        super().__init__(definition, initial={"consent": texts["consent"]}, **kwargs)
        if "consent" in definition.wording.get(definition.languages[0], {}):
            self.fields["consent"].help_text = ""

    def layout(self) -> Layout:
        return Layout(super().layout(), "consent")

    def change(self, definition: Definition) -> dict[str, Any]:
        texts = {}
        if "consent" in touched_values(self):
            texts["consent"] = self.cleaned_data["consent"].replace("\r\n", "\n")
        return with_texts(definition, {definition.languages[0]: texts}) | super().change(definition)


@guide_page(LAUNCH)
def launch(guide: Guide) -> HttpResponse:
    desk = guide.desk
    job = forecast_job(desk)

    def build(edition: Edition, data: Data | None) -> WhoForm:
        files = None
        if data is not None:
            files = desk.request.FILES
        return WhoForm(edition.definition, data=data, files=files)

    if desk.action in ("save", "preview", "launch"):
        with desk.locked():
            form = up_to_date(desk, build, desk.request.POST)
            is_saved = saved(form, lambda _: desk.revise("Said who runs the study", form.change))
        if is_saved:
            return _after_saving(desk, job)
    else:
        form = build(desk.latest, None)
    return guide.render(form=form, items=_checklist(desk, form))


def _checklist(desk: Desk, form: WhoForm) -> list[tuple[Item, str]]:
    """Each item with its link, which stays on this page if the box is here."""
    linked = []
    for item in launch_checklist(desk.definition, desk.origin):
        if item.page == "plan":
            continue  # launching from here renews the plan
        link = desk.url(item.page)
        if item.field in form.fields:
            link = f"#{form[item.field].auto_id}"
        linked.append((item, link))
    return linked


def _after_saving(desk: Desk, job: Job) -> HttpResponse:
    if desk.action == "preview":
        return desk.done(url=desk.url("preview", desk.definition.cohorts[0].key))
    if desk.action == "save":
        return desk.done("Saved.")
    notes = []
    try:
        if job.is_unfinished:
            notes.append("The simulation had not finished, so the plan has no width. See Sample size.")
        # The anchors may have changed since the budget was saved.
        store_plan(desk, forecast_of(job), planned_respondents(desk.definition))
        move_study(desk.study, desk.user, Study.Status.OPEN)
    except InputError as error:
        messages.error(desk.request, f"What you typed is saved. {error}")
        return desk.done()
    return desk.done(phase_in_words(desk), desk.url("overview"), notes)

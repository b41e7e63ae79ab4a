"""The study's own questions about the respondent."""

from django.http import Http404, HttpResponse

from surveyapp.dashboard.desk import Desk, study_page
from surveyapp.dashboard.editor.questions_forms import QuestionForm
from surveyapp.dashboard.edits import edit_form
from surveyapp.dashboard.merging import Data
from surveyapp.studies import editing
from surveyapp.studies.models import Role
from surveyapp.studies.presets import STANDARD_QUESTIONS
from surveyapp.studies.versions import Edition


@study_page("questions", read=Role.EDITOR)
def questions(desk: Desk) -> HttpResponse:
    if desk.action == "standard":
        desk.revise(
            "Added the standard questions", lambda d: editing.with_added_questions(d, STANDARD_QUESTIONS)
        )
        return desk.done("Added the standard questions.")
    if desk.action == "up":
        desk.revise(
            "Reordered the questions",
            lambda d: editing.with_question_moved_up(d, desk.request.POST.get("key", "")),
        )
        return desk.done()
    present = {question.key for question in desk.definition.questions}
    return desk.render(
        "questions",
        "Questions about the respondent",
        lacks_standard=any(q["key"] not in present for q in STANDARD_QUESTIONS),
    )


@study_page("questions", read=Role.EDITOR)
def question(desk: Desk, key: str | None = None) -> HttpResponse:
    if key and desk.action == "delete":
        desk.revise(
            f"Removed the question {key}",
            lambda d: {"questions": editing.replaced(d.questions, "key", key, None)},
        )
        return desk.done("Removed the question.")

    def build(edition: Edition, data: Data | None) -> QuestionForm:
        for question in edition.definition.questions:
            if question.key == key:
                return QuestionForm(question, data=data)
        if key:
            raise Http404
        return QuestionForm(None, data=data)

    def save(form: QuestionForm) -> None:
        desk.revise(f"Saved the question {form.cleaned_data['key']}", form.change)

    edit = edit_form(desk, build, save)
    if edit.is_saved:
        return desk.done("Saved the question.")
    heading = "Edit a question" if key else "Add a question"
    removal = ""
    if key and not desk.stays_as_opened:
        removal = "Remove this question"
    return desk.render("form", heading, form=edit.form, removal=removal, next_page=None)

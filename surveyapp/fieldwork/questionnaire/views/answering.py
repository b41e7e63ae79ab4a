"""One address per respondent, which always shows their current page."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.urls import reverse

from surveyapp.fieldwork.erasure import GONE, erase
from surveyapp.fieldwork.hot_path import find_respondent
from surveyapp.fieldwork.models import UNCONSENTED, Respondent, RespondentSource
from surveyapp.fieldwork.questionnaire import flow
from surveyapp.fieldwork.questionnaire.forms import QuestionsForm, typed_number
from surveyapp.fieldwork.questionnaire.steps import Step
from surveyapp.fieldwork.questionnaire.views.about import about_of
from surveyapp.fieldwork.questionnaire.views.pages import Pages, banner_for, next_start_url, see_other
from surveyapp.fieldwork.questionnaire.views.step_pages import WITHDRAW_URL, pair_page, step_context
from surveyapp.fieldwork.recruitment.panels import exit_url
from surveyapp.fieldwork.refused_forms import forget_refused_form, keep_refused_form, refused_form_of
from surveyapp.studies.lifecycle import phase
from surveyapp.studies.models import Study
from surveyapp.studies.versions import current, definition_of
from surveyapp.studies.wording import has_own_text

Status = Respondent.Status
_CHOICES = {"first": 1, "second": 0}
_QUESTION_PAGES = ("before", "after")
_HAND_OVER_URL = "next/"
_AGAIN = "again"  # in the address of a page whose form was refused


def page(request: HttpRequest, slug: str, token: str) -> HttpResponse:
    respondent = _respondent(slug, token)
    if respondent.has_handed_over:
        return _to_the_start(respondent)
    is_post = request.method == "POST"
    if respondent.status != Status.STARTED:
        if is_post:
            return _next(request, respondent)
        return _end_page(respondent, _pages_with_links(respondent))
    if respondent.source != RespondentSource.PREVIEW and phase(respondent.study) == Study.Status.CLOSED:
        return _closed(request, respondent, _pages_with_links(respondent))
    if is_post and request.POST.get("step") != str(respondent.step):  # Back, a double tap or a retry
        return see_other(request.path)

    step = Step(*respondent.steps[respondent.step])
    if is_post:
        return _take_form(request, respondent, step)
    refused = None
    if _AGAIN in request.GET:
        refused = refused_form_of(respondent)
    return _step_page(respondent, step, refused)


def _take_form(request: HttpRequest, respondent: Respondent, step: Step) -> HttpResponse:
    if step.kind in _QUESTION_PAGES:
        form = _questions_form(respondent, step, request.POST)
        if not form.is_valid():
            return _ask_again(request, respondent)
        forget_refused_form(respondent)
        flow.submit(respondent, details=form.answers)
    else:
        value = _value(request, step)
        if value is None:
            return _ask_again(request, respondent)
        flow.submit(respondent, value)
    return _next(request, respondent)


def _ask_again(request: HttpRequest, respondent: Respondent) -> HttpResponse:
    keep_refused_form(respondent, request.POST)
    return see_other(f"{request.path}?{_AGAIN}")


def _questions_form(respondent: Respondent, step: Step, sent: QueryDict | None) -> QuestionsForm:
    questions = definition_of(respondent.version_id).asked(step.kind)
    return QuestionsForm(questions, _pages(respondent).text, sent)


def _step_page(respondent: Respondent, step: Step, refused: QueryDict | None) -> HttpResponse:
    pages = _pages_with_links(respondent)
    if step.kind == "pair" and refused is None:
        return pair_page(respondent, step, pages)
    if step.kind in _QUESTION_PAGES:
        context: dict[str, Any] = {
            "template": "questions",
            "form": _questions_form(respondent, step, refused),
        }
    else:
        context = step_context(respondent, step, pages.language)
    return pages.render(**context, step=respondent.step, has_errors=refused is not None, refused=refused)


def withdraw(request: HttpRequest, slug: str, token: str) -> HttpResponse:
    respondent = _respondent(slug, token)
    back = reverse("respondent", args=[slug, token])
    if respondent.has_handed_over:
        return _to_the_start(respondent)
    if respondent.status != Status.STARTED and _is_on_shared_device(respondent):
        return see_other(back)  # the browser's history may have led the next person here
    if request.method == "POST":
        url = None
        if respondent.status == Status.STARTED:
            url = _exit_url(respondent, "no_consent")  # before erasure takes their panel id
        erase(respondent)
        return see_other(url or back)
    if respondent.status in GONE:
        return see_other(back)
    pages = _pages(respondent)
    return pages.notice("withdraw", button=pages.text["withdraw_button"], back_url=back)


def next_respondent(request: HttpRequest, slug: str, token: str) -> HttpResponse:
    respondent = _respondent(slug, token)
    if respondent.status != Status.STARTED or respondent.has_handed_over:
        return _to_the_start(respondent)
    if request.method != "POST":
        pages = _pages(respondent)
        back = reverse("respondent", args=[slug, token])
        return pages.notice("hand_over", button=pages.text["next_respondent"], back_url=back)
    if _is_on_shared_device(respondent):
        flow.hand_over(respondent)
    return _to_the_start(respondent)


def _to_the_start(respondent: Respondent) -> HttpResponse:
    return see_other(reverse("survey", args=[respondent.study.slug, respondent.cohort]))


def _is_on_shared_device(respondent: Respondent) -> bool:
    return flow.cohort_of(respondent, current(respondent.study)).shared_device


def _respondent(slug: str, token: str) -> Respondent:
    respondent = find_respondent(token)
    if respondent is None or respondent.study.slug != slug:
        raise Http404
    return respondent


def _pages(respondent: Respondent, **context: Any) -> Pages:
    language = flow.language_of(respondent)
    return Pages(respondent.version_id, language, banner_for(respondent.study, respondent.source), **context)


def _pages_with_links(respondent: Respondent) -> Pages:
    """Call this only to show a page: an accepted answer is redirected, and needs no links."""
    cohort = flow.cohort_of(respondent, current(respondent.study))
    next_url = next_start_url(respondent.study, cohort, respondent.source)
    if next_url and respondent.status == Status.STARTED:
        next_url = _HAND_OVER_URL
    return _pages(respondent, withdraw_url=WITHDRAW_URL, next_url=next_url)


def _closed(request: HttpRequest, respondent: Respondent, pages: Pages) -> HttpResponse:
    """The way back to a panel is a button, not a link, because what it tells the panel must be recorded."""
    if not _exit_url(respondent, "quota_full"):
        return pages.notice("closed")
    if request.method != "POST":
        return pages.notice("closed", button=pages.text["return_to_panel"])
    flow.break_off(respondent)
    return _next(request, respondent)


def _value(request: HttpRequest, step: Step) -> int | None:
    if step.kind == "instruction":
        return 0
    if step.kind == "scale":
        number = typed_number(request.POST.get("value", ""))
        if isinstance(number, int) and 0 <= number <= 100:
            return number
        return None
    value = _CHOICES.get(request.POST.get("choice", ""))
    if step.kind == "practice" and step.is_wrong(value):
        return None
    return value


def _exit_url(respondent: Respondent, outcome: str = "") -> str | None:
    # From the current version, so that a corrected address reaches those already under way.
    panel = flow.cohort_of(respondent, current(respondent.study)).panel
    return exit_url(panel, respondent.panel_values, outcome or respondent.outcome)


def _next(request: HttpRequest, respondent: Respondent) -> HttpResponse:
    if respondent.status == Status.STARTED:
        return see_other(request.path)
    return see_other(_exit_url(respondent) or request.path)


def _end_page(respondent: Respondent, pages: Pages) -> HttpResponse:
    context: dict[str, Any] = {"exit_url": _exit_url(respondent)}
    # From the current version, since they may come back long after for a contact that still works.
    context["about"] = about_of(respondent.study.version_id, pages.language)
    if respondent.status in GONE:
        return pages.notice("withdrawn", withdraw_url="", **context)
    if _is_on_shared_device(respondent):
        context["withdraw_url"] = ""  # this page stays on the screen for the next person
        if respondent.status == Status.COMPLETE:
            context["message"] = _shared_farewell(pages)
    if respondent.status in UNCONSENTED:
        context["withdraw_url"] = ""
    return pages.notice(respondent.status, is_done=respondent.status == Status.COMPLETE, **context)


def _shared_farewell(pages: Pages) -> str:
    """Our usual text says to keep the address, which nobody can on a device that is not theirs."""
    definition = definition_of(pages.version)
    if has_own_text(definition, pages.language, "complete_shared"):
        return pages.text["complete_shared"]
    if has_own_text(definition, pages.language, "complete"):
        return pages.text["complete"]
    return pages.text["complete_shared"]

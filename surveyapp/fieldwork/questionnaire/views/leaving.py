"""The ways out: the last page, withdrawing, and handing the device on."""

from collections.abc import Mapping
from typing import Any

from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from surveyapp.fieldwork.erasure import erase
from surveyapp.fieldwork.models import GONE, UNCONSENTED, Respondent, RespondentSource
from surveyapp.fieldwork.questionnaire import flow
from surveyapp.fieldwork.questionnaire.views.about import about_of
from surveyapp.fieldwork.questionnaire.views.pages import (
    Pages,
    pages_of,
    pages_with_links,
    respondent_or_404,
    see_other,
)
from surveyapp.fieldwork.recruitment.panels import exit_url
from surveyapp.studies.definition import Panel
from surveyapp.studies.versions import current

Status = Respondent.Status


def withdraw(request: HttpRequest, slug: str, token: str) -> HttpResponse:
    respondent = respondent_or_404(slug, token)
    back = reverse("respondent", args=[slug, token])
    if respondent.has_handed_over:
        return to_the_start(respondent)
    url = _exit_on_withdrawing(request, respondent)  # before erasure takes their panel id
    if respondent.status != Status.STARTED and _is_on_shared_device(respondent):
        return see_other(url or back)  # the browser's history may have led the next person here
    if request.method == "POST":
        erase(respondent)
        return see_other(url or back)
    if respondent.status in GONE:
        return see_other(back)
    fields = []
    if url:
        fields.append(("exit", signing.dumps(url, salt=token)))
    pages = pages_of(respondent)
    return pages.notice("withdraw", button=pages.text["withdraw_button"], back_url=back, fields=fields)


def _exit_on_withdrawing(request: HttpRequest, respondent: Respondent) -> str | None:
    """The form carries it too, since a second tap finds their panel id erased."""
    if respondent.status == Status.STARTED:
        return exit_of(respondent, "no_consent")
    if respondent.outcome != "no_consent":
        return None  # they had finished, and their panel knows
    try:
        return signing.loads(request.POST.get("exit", ""), salt=respondent.token)
    except signing.BadSignature:
        return None


def next_respondent(request: HttpRequest, slug: str, token: str) -> HttpResponse:
    respondent = respondent_or_404(slug, token)
    if respondent.status != Status.STARTED or respondent.has_handed_over:
        return to_the_start(respondent)
    if request.method != "POST":
        pages = pages_of(respondent)
        back = reverse("respondent", args=[slug, token])
        return pages.notice("hand_over", button=pages.text["next_respondent"], back_url=back)
    if _is_on_shared_device(respondent):
        flow.hand_over(respondent)
    return to_the_start(respondent)


def to_the_start(respondent: Respondent) -> HttpResponse:
    return see_other(reverse("survey", args=[respondent.study.slug, respondent.cohort]))


def exit_of(respondent: Respondent, outcome: str = "") -> str | None:
    if "id" not in respondent.panel_values:
        return None
    return exit_url(_panel_of(respondent), respondent.panel_values, outcome or respondent.outcome)


def end_page(respondent: Respondent, link_values: Mapping[str, str] | None = None) -> HttpResponse:
    """`link_values` are from the panel's link, and stand in for those that an erasure took."""
    pages = pages_with_links(respondent)
    context: dict[str, Any] = {"exit_url": exit_of(respondent)}
    # From the current version, since they may come back long after for a contact that still works.
    context["about"] = about_of(respondent.study.version_id, pages.language, respondent.cohort)
    if respondent.status in GONE:
        panel = _panel_of(respondent)
        context["exit_url"] = exit_url(panel, link_values or {}, respondent.outcome)
        if panel and respondent.outcome in panel.urls and not context["exit_url"]:
            context["more"] = pages.text["incomplete_link"]
        return pages.notice("withdrawn", withdraw_url="", **context)
    if _is_on_shared_device(respondent):
        context["withdraw_url"] = ""  # this page stays on the screen for the next person
        if respondent.status == Status.COMPLETE:
            context["message"] = _shared_farewell(pages)
    if respondent.status in UNCONSENTED:
        context["withdraw_url"] = ""
    return pages.notice(respondent.status, is_done=respondent.status == Status.COMPLETE, **context)


def _panel_of(respondent: Respondent) -> Panel | None:
    """From the current version, so that a corrected address reaches those already under way."""
    if respondent.source == RespondentSource.PREVIEW:
        return None
    return flow.cohort_of(respondent, current(respondent.study)).panel


def _is_on_shared_device(respondent: Respondent) -> bool:
    return flow.cohort_of(respondent, current(respondent.study)).shared_device


def _shared_farewell(pages: Pages) -> str:
    """Our usual text says to keep the address, which nobody can on a device that is not theirs."""
    return pages.first_rewritten("complete_shared", "complete") or pages.text["complete_shared"]

"""The ways in: an open link, a panel, an invitation. GET changes nothing."""

import hmac
from dataclasses import dataclass

from django.conf import settings
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from surveyapp.fieldwork import flow
from surveyapp.fieldwork.invitations import set_opted_out
from surveyapp.fieldwork.models import Invitation, Respondent, Source
from surveyapp.fieldwork.panels import exit_url, panel_values
from surveyapp.fieldwork.throttle import may_start
from surveyapp.fieldwork.views.pages import Pages, banner_for, see_other
from surveyapp.studies.definition import Cohort
from surveyapp.studies.lifecycle import phase
from surveyapp.studies.models import Study, new_token
from surveyapp.studies.versions import current

COOKIE = "respondent"
_COOKIE_SECONDS = 180 * 24 * 3600


@dataclass
class Visit:
    study: Study
    cohort: Cohort
    source: str = Source.WEB
    invitation: Invitation | None = None

    def __post_init__(self) -> None:
        if self.study.status == Study.Status.PILOT and self.source != Source.PREVIEW:
            self.source = Source.PILOT
        self.pages = Pages(self.study.version_id, self.cohort.language, banner_for(self.study, self.source))

    def token_for(self, identity: str) -> str:
        """One identity, one respondent. A pilot does not use up a place in the real study."""
        return hmac.new(self.study.salt.encode(), f"{self.source}/{identity}".encode(), "sha256").hexdigest()[
            :32
        ]


def open_link(request: HttpRequest, slug: str, cohort: str | None = None) -> HttpResponse:
    study = get_object_or_404(Study, slug=slug)
    found = current(study).cohort(cohort) if cohort else current(study).cohorts[0]
    if found is None:
        raise Http404
    if found.access == "interviewer":
        return see_other(reverse("interview", args=[slug, found.key]))
    visit = Visit(study, found)
    if found.access == "invitation" and visit.source != Source.PILOT:
        return visit.pages.notice("invitation_only", 403)
    return welcome(request, visit, remembers=found.panel is None)


def invited(request: HttpRequest, slug: str, token: str) -> HttpResponse:
    return welcome(request, _invited_visit(slug, token))


def opt_out(request: HttpRequest, slug: str, token: str) -> HttpResponse:
    visit = _invited_visit(slug, token)
    assert visit.invitation is not None
    if request.method == "POST":
        visit.invitation.has_opted_out = "undo" not in request.POST
        set_opted_out(visit.invitation, visit.invitation.has_opted_out)
    if visit.invitation.has_opted_out:
        return visit.pages.notice(
            "opted_out", button=visit.pages.text["opt_in_button"], fields=[("undo", "1")]
        )
    return visit.pages.notice("opt_out", button=visit.pages.text["opt_out_button"])


def _invited_visit(slug: str, token: str) -> Visit:
    invitation = get_object_or_404(Invitation.objects.select_related("study"), token=token, study__slug=slug)
    definition = current(invitation.study)
    return Visit(
        invitation.study, definition.cohort(invitation.cohort) or definition.cohorts[0], invitation=invitation
    )


def welcome(
    request: HttpRequest, visit: Visit, *, remembers: bool = False, csrf_token: str = ""
) -> HttpResponse:
    """The consent page, and the start that follows it.

    `remembers` uses a cookie, where kept, for once-only.
    """
    pages, panel = (
        visit.pages,
        None if visit.source == Source.PREVIEW or visit.invitation else visit.cohort.panel,
    )
    values = panel_values(panel, request.GET.dict()) if panel else {}
    if values is None:
        return pages.notice("incomplete_link", 400)
    identity = (
        f"invitation/{visit.invitation.token}"
        if visit.invitation
        else values and f"panel/{visit.cohort.key}/{values['id']}"
    )
    known = visit.token_for(identity) if identity else request.COOKIES.get(COOKIE, "") if remembers else ""
    if known.isalnum() and _resumes(visit, known, by_cookie=not identity):
        return see_other(reverse("respondent", args=[visit.study.slug, known]))
    if closed := _closed_notice(visit):
        # To a panel "quota full" is final, so it is not said of a study that may open again soon.
        url = closed == "closed" and exit_url(panel, values, "quota_full")
        return see_other(url) if url else pages.notice(closed)

    consent = request.POST.get("consent")
    if consent == "no":
        url = exit_url(panel, values, "no_consent")
        return see_other(url) if url else _declined(visit)
    # A wording fix since the page was shown means that they have not read the consent we would record.
    if consent != "yes" or not _saw_this_consent(request, visit):
        return pages.render("welcome", nonce=new_token(), consent_mark=_consent_mark(visit), csrf=csrf_token)
    if not may_start(request):
        return pages.notice(
            "busy", 429, button=pages.text["retry_button"], fields=request.POST.dict().items()
        )
    # The page's nonce makes a double tap one respondent.
    token = visit.token_for(identity or f"nonce/{request.POST.get('nonce') or new_token()}")
    flow.start(
        visit.study, visit.cohort, visit.source, token, invitation=visit.invitation, panel_values=values
    )
    response = see_other(reverse("respondent", args=[visit.study.slug, token]))
    if remembers:
        response.set_cookie(
            COOKIE, token, _COOKIE_SECONDS, path=reverse("survey", args=[visit.study.slug]),
            secure=settings.BEHIND_TLS_PROXY, httponly=True, samesite="Lax",
        )  # fmt: skip
    return response


def _resumes(visit: Visit, token: str, *, by_cookie: bool) -> bool:
    found = Respondent.objects.filter(token=token, study=visit.study, source=visit.source)
    if by_cookie:  # someone who opened another cohort's link, and answered nothing, may still switch
        found = found.filter(
            Q(cohort=visit.cohort.key) | Q(step__gt=0) | ~Q(status=Respondent.Status.STARTED)
        )
    return found.exists()


def _declined(visit: Visit) -> HttpResponse:
    if visit.invitation is None or visit.invitation.has_opted_out:
        return visit.pages.notice("declined")
    text = visit.pages.text
    action = reverse("opt-out", args=[visit.study.slug, visit.invitation.token])
    return visit.pages.notice("declined", more=text["opt_out"], button=text["opt_out_button"], action=action)


def _consent_mark(visit: Visit) -> str:
    return visit.token_for(visit.pages.text["consent"])[:8]


def _saw_this_consent(request: HttpRequest, visit: Visit) -> bool:
    return request.POST.get("seen", _consent_mark(visit)) == _consent_mark(visit)


def _closed_notice(visit: Visit) -> str:
    if visit.source == Source.PREVIEW:
        return ""
    notices = {"draft": "not_open", "scheduled": "not_open", "paused": "paused", "closed": "closed"}
    return notices.get(phase(visit.study), "")

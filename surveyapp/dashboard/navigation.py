"""The tabs of a study, the pages under each, and who is shown which."""

from typing import Any

from django.urls import reverse

from surveyapp.studies.models import Membership, Role

SECTIONS = {
    "Overview": {"overview": "Overview"},
    "Build": {
        "states": "States",
        "anchors": "Anchors",
        "design": "Questionnaire",
        "questions": "Questions",
        "basics": "Welcome and dates",
        "cohorts": "Cohorts",
        "wording": "Languages",
        "delphi": "Delphi",
        "plan": "Sample size",
        "launch": "Launch",
    },
    "Fieldwork": {
        "monitor": "Monitor",
        "respondents": "Respondents",
        "quality": "Quality rules",
        "invitations": "Invitations",
        "imports": "Import answers",
    },
    "Results": {"runs": "Results", "analysis-plan": "Analysis plan"},
    "Export": {"exports": "Export"},
    "Team": {"team": "Members", "log": "Log"},
}
FOR_EDITORS = {*SECTIONS["Build"], "invitations", "imports"}
_BUILD_ORDER = ("states", "anchors", "design", "questions", "basics", "cohorts", "launch")


def navigation(membership: Membership, page: str) -> dict[str, Any]:
    def link(name: str, label: str, is_current: bool = False) -> dict[str, Any]:
        return {"url": reverse(name, args=[membership.study.slug]), "label": label, "is_current": is_current}

    def may_open(name: str) -> bool:
        if name == "overview":
            return True
        if name in FOR_EDITORS:
            return membership.allows(Role.EDITOR)
        return membership.allows(Role.VIEWER)

    tabs = []
    subtabs = []
    for title, pages in SECTIONS.items():
        names = [name for name in pages if may_open(name)]
        if not names:
            continue
        is_current = page in names
        tabs.append(link(names[0], title, is_current))
        if is_current and len(names) > 1:
            subtabs = [link(name, pages[name], name == page) for name in names]
    context: dict[str, Any] = {"tabs": tabs, "subtabs": subtabs}
    if page in _BUILD_ORDER[:-1] and membership.study.frozen_at is None:
        following = _BUILD_ORDER[_BUILD_ORDER.index(page) + 1]
        context["next_page"] = link(following, SECTIONS["Build"][following])
    return context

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
    "Results": {"runs": "Results"},
    "Export": {"exports": "Export"},
    "Team": {"team": "Members", "log": "Log"},
}
FOR_EDITORS = {*SECTIONS["Build"], "invitations", "imports"}
_BUILD_ORDER = ("states", "anchors", "design", "questions", "basics", "cohorts", "launch")


def navigation(membership: Membership, page: str) -> dict[str, Any]:
    def link(name: str, label: str, is_current: bool = False) -> dict[str, Any]:
        return {"url": reverse(name, args=[membership.study.slug]), "label": label, "is_current": is_current}

    def may_open(name: str) -> bool:
        return name == "overview" or membership.allows(Role.EDITOR if name in FOR_EDITORS else Role.VIEWER)

    sections = {
        title: {name: label for name, label in pages.items() if may_open(name)}
        for title, pages in SECTIONS.items()
    }
    siblings = next(pages for pages in sections.values() if page in pages)
    context: dict[str, Any] = {
        "tabs": [link(next(iter(pages)), title, page in pages) for title, pages in sections.items() if pages],
        "subtabs": [link(name, label, name == page) for name, label in siblings.items()]
        if len(siblings) > 1
        else [],
    }
    if page in _BUILD_ORDER[:-1] and membership.study.frozen_at is None:
        following = _BUILD_ORDER[_BUILD_ORDER.index(page) + 1]
        context["next_page"] = link(following, SECTIONS["Build"][following])
    return context

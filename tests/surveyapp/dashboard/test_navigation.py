import pytest

from surveyapp.dashboard.navigation import navigation
from surveyapp.studies.models import Membership
from tests.support.factories import make_study, url

pytestmark = pytest.mark.django_db


def labels(links):
    """The current one has a star."""
    return ", ".join(link["label"] + "*" * link["is_current"] for link in links)


@pytest.mark.parametrize(
    ("role", "page", "tabs", "subtabs"),
    [
        ("owner", "overview", "Overview*, Build, Fieldwork, Results, Export, Team", ""),
        ("editor", "log", "Overview, Build, Fieldwork, Results, Export, Team*", "Members, Log*"),
        (
            "viewer",
            "quality",
            "Overview, Fieldwork*, Results, Export, Team",
            "Monitor, Respondents, Quality rules*",
        ),
        ("fieldworker", "overview", "Overview*", ""),
    ],
)
def test_each_role_is_offered_what_it_may_open(role, page, tabs, subtabs):
    shown = navigation(Membership(study=make_study(), role=role), page)
    assert (labels(shown["tabs"]), labels(shown["subtabs"])) == (tabs, subtabs)


def test_only_a_draft_s_pages_lead_on_to_the_next():
    draft, launched = (make_study(status, status=status).memberships.get() for status in ("draft", "open"))
    assert navigation(draft, "states")["next_page"]["url"] == url("anchors", slug="draft")
    assert "next_page" not in navigation(launched, "states")

import pytest

from tests.support.factories import GENDER, latest, make_study, url
from tests.support.html_forms import PageForm

pytestmark = pytest.mark.usefixtures("owner")


def test_a_cohort_whose_name_has_no_latin_letter_still_gets_a_link(client):
    study = make_study(status="draft")
    PageForm(client.get(url("new-cohort")), "name").send({"name": "患者"})
    assert latest(study).cohorts[1].key == "cohort-2"


def test_a_quota_s_box_is_named_for_whom_it_counts(client):
    make_study(questions=[GENDER])
    labels = [box.label for box in client.get(url("quotas", "main"), {"by": "gender"}).context["form"]]
    assert labels[:3] == ["The whole cohort", "Female", "Male"]


def test_too_many_quotas_are_refused(client, monkeypatch):
    monkeypatch.setattr("surveyapp.dashboard.editor.cohorts_forms._MAX_CELLS", 2)
    make_study(questions=[GENDER])
    assert "at most 2 quotas" in client.get(url("quotas", "main"), {"by": "gender"}, follow=True).text


@pytest.mark.parametrize("status", ["draft", "open"])
def test_the_page_says_why_boxes_are_frozen(client, status):
    make_study(status=status)
    assert ("age limits and questions are frozen" in client.get(url("cohort", "main")).text) == (
        status == "open"
    )

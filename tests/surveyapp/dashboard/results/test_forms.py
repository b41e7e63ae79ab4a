"""What the analysis plan's page offers."""

import pytest

from tests.support.factories import GENDER, latest, make_study, url
from tests.support.html_forms import PageForm

pytestmark = pytest.mark.usefixtures("owner")
TWO = [{"key": key, "name": key.upper()} for key in "ab"]


def form_of(client, **settings):
    make_study(**settings)
    return client.get(url("analysis-plan")).context["form"]


def test_a_plain_study_is_offered_no_groups_languages_or_merging(client):
    form = form_of(client)
    assert [name for name, _ in form.fields["by"].choices] == ["cohort"]
    assert "primary group" not in form.fields["by"].help_text
    assert "shares" in form.fields["rake"].help_text
    assert "wuhan-2023" in dict(form.fields["anchors"].choices)


def test_groups_and_shares_change_what_the_boxes_say(client):
    form = form_of(
        client, cohorts=TWO, questions=[GENDER], population={"gender": {"Female": 0.5, "Male": 0.5}}
    )
    assert "within the primary group" in form.fields["by"].help_text
    assert "unweighted results" in form.fields["rake"].help_text


def test_choices_that_need_explaining_are_all_in_sight(client):
    form = form_of(client)
    assert [form[name].widget_type for name in ("method", "degree")] == ["radioselect", "select"]


def test_a_choice_that_was_not_sent_stays(client):
    study = make_study(analysis={"degree": 1})
    form = PageForm(client.get(url("analysis-plan")), "seed")
    form.send({"degree": "", "seed": "9"})
    assert (latest(study).analysis.degree, latest(study).analysis.seed) == (1, 9)

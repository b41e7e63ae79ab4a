import pytest

from tests.support.factories import GENDER, latest, make_study, url
from tests.support.html_forms import PageForm

pytestmark = pytest.mark.usefixtures("owner")
SHARES = {"gender": {"Female": 0.5, "Male": 0.5}}


def form_of(client):
    return PageForm(client.get(url("population")), "gender-0")


def test_the_shares_of_a_single_cohort_are_its_own(client):
    make_study(questions=[GENDER])
    assert "cohorts" not in form_of(client).values


def test_among_several_cohorts_the_shares_can_be_given_to_one(client):
    study = make_study(
        questions=[GENDER], population=SHARES, cohorts=[{"key": key, "name": key} for key in "ab"]
    )
    form_of(client).send({"cohorts": ["b"]})
    assert (latest(study).population_cohorts, latest(study).population) == (["b"], SHARES)


def test_a_share_that_a_colleague_changed_is_named_with_its_question(client):
    make_study(questions=[GENDER], population=SHARES)
    mine = form_of(client)
    form_of(client).send({"gender-0": "60", "gender-1": "40"})
    [summary] = mine.send({"gender-0": "30", "gender-1": "70"}).context["form"].non_field_errors()
    assert "gender" in summary

import pytest

from tests.support.factories import make_study, url
from tests.support.three_groups import DUTCH

pytestmark = pytest.mark.usefixtures("owner")


def texts_form(client, **cohort):
    cohorts = [{"key": "main", "name": "Main", **cohort}]
    make_study(status="draft", languages=["en", "nl"], wording=DUTCH, cohorts=cohorts)
    return client.get(url("cohort-texts", "main")).context["form"]


@pytest.mark.parametrize(
    ("cohort", "language", "others"),
    [
        ({"language": "nl"}, "nl", []),
        ({"language": "nl", "other_languages": ["en"]}, "en", ["nl"]),
        ({"language": "nl", "wording": {"en": {"complete": "Bye."}}}, "en", ["nl"]),
    ],
)
def test_a_cohort_s_texts_are_written_in_the_study_s_language_where_it_has_that(
    client, cohort, language, others
):
    form = texts_form(client, **cohort)
    assert (form.language, form.other_languages) == (language, others)


def test_each_box_says_what_stands_in_for_it(client):
    wording = {"nl": {"complete": "Dag.", "consent": "Ja?"}, "en": {"consent": "Yes?"}}
    form = texts_form(client, other_languages=["nl"], wording=wording)
    assert form["en-complete"].help_text == "The cohort has its own only in Dutch."
    assert form["en-consent"].help_text.startswith("The study’s: ")
    assert form["en-contact"].help_text == "The study has none."

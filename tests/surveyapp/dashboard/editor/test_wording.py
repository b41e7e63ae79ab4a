import pytest

from tests.support.factories import make_study, url
from tests.support.html_forms import followed
from tests.support.three_groups import DUTCH

pytestmark = pytest.mark.usefixtures("owner")


def test_a_removed_language_s_texts_are_said_to_be_kept_only_if_it_has_any(client):
    make_study(status="draft", languages=["en", "nl", "de"], wording=DUTCH)
    page = followed(client.post(url("wording"), {"first": "en"}))
    assert ("Your Dutch texts are kept" in page, "Your German texts" in page) == (True, False)


def test_a_language_that_was_offered_from_the_start_needs_no_note(client):
    make_study(status="draft")
    assert "Nobody is offered" not in followed(client.post(url("wording"), {"first": "nl", "others": ["nl"]}))


def test_a_language_that_is_gone_cannot_be_offered(client):
    make_study(status="draft")
    offer = {"action": "offer", "language": "nl", "cohort": "main"}
    assert "no longer in the study" in followed(client.post(url("wording"), offer))

import io

import openpyxl
import pytest

from surveyapp.studies.checklist import launch_checklist
from surveyapp.studies.versions import revise
from surveyapp.studies.wording import outdated_keys, texts_in
from tests.support.factories import AGE, body, latest, make_study, upload, url

KEY = "description.S000"


@pytest.fixture
def study(owner):
    dutch = {f"description.S00{number}": f"Toestand {number}." for number in range(8)}
    return make_study(status="draft", languages=["en", "nl"], wording={"nl": dutch}, questions=[AGE])


def to_check(study, language="nl"):
    return outdated_keys(latest(study), language)


def describe(client, description, name="S000"):
    return client.post(url("state") + "?name=S000", {"name": name, "description": description}, follow=True)


@pytest.mark.parametrize("remedy", [{"confirmed": KEY}, {f"text.{KEY}": "Is blind."}])
def test_a_translation_is_marked_until_it_is_corrected_or_confirmed(client, study, remedy):
    assert "Check 1 text in Dutch" in describe(client, "Is blind.").text
    assert any("in Dutch" in item.text for item in launch_checklist(latest(study)))
    assert "1 to check" in client.get(url("wording")).text
    client.post(url("language", "nl"), {"text.continue": "Door"})
    assert to_check(study) == [KEY]
    client.post(url("language", "nl"), remedy)
    assert to_check(study) == []


def test_the_mark_follows_a_renamed_state(client, study):
    describe(client, "Is blind.")
    describe(client, "Is blind.", "Blind")
    assert to_check(study) == ["description.Blind"]


def test_states_are_edited_in_a_new_first_language(client, study):
    english = latest(study).states[0].description
    client.post(url("wording"), {"first": "nl"})
    assert (latest(study).languages, latest(study).states[0].description) == (["nl", "en"], "Toestand 0.")
    describe(client, "Is doof.")
    assert [texts_in(latest(study), language)[KEY] for language in ("nl", "en")] == ["Is doof.", english]


def test_the_latest_edit_of_a_question_wins(client, study):
    client.post(url("language", "en"), {"text.question.age": "Age?"})
    revise(study, "tester", "Edited", lambda _: {"questions": [AGE | {"label": "Your age?"}]})
    assert texts_in(latest(study), "en")["question.age"] == "Your age?"


def test_a_returning_sheet_undoes_no_later_correction(client, study):
    book = openpyxl.load_workbook(io.BytesIO(body(client.get(url("wording-sheet")))))
    filled = io.BytesIO()
    client.post(url("language", "nl"), {f"text.{KEY}": "Verbeterd."})
    next(row for row in book.active if row[0].value == "description.S001")[2].value = "Vertaald."
    book.save(filled)
    page = client.post(url("wording"), {"action": "upload", "file": upload(filled.getvalue())}, follow=True)
    dutch = texts_in(latest(study), "nl")
    assert (dutch[KEY], dutch["description.S001"]) == ("Verbeterd.", "Vertaald.")
    assert "not a language" not in page.text

import io
import re

import openpyxl
import pytest

from surveyapp.studies.editing import with_question
from surveyapp.studies.versions import revise
from surveyapp.studies.wording.texts import source_texts
from tests.support.factories import AGE, body, latest, make_study, upload, url, visit
from tests.support.html_forms import PageForm, press

pytestmark = pytest.mark.usefixtures("owner")
KEY = "description.S000"
DUTCH = {f"description.S00{at}": f"Condition {at}. Toestand." for at in range(8)}
BOTH = [{"key": "main", "name": "Main", "other_languages": ["nl"]}]
OFFER = {"action": "offer", "language": "nl", "cohort": "main"}


def translated(**settings):
    return make_study(languages=["en", "nl"], wording={"nl": DUTCH}, **settings)


def load(client, content):
    return client.post(url("wording"), {"action": "upload", "file": upload(content)}, follow=True)


def test_ticking_a_language_leads_to_offering_it(client):
    study = make_study(status="draft")
    page = client.post(url("wording"), {"first": "en", "others": ["nl"]}, follow=True)
    assert "Nobody is offered Dutch yet" in page.text
    assert "Nobody is offered Dutch." in client.get(url("launch")).text
    PageForm(page, "language").send(cohort="main")
    assert latest(study).cohorts[0].languages == ["en", "nl"]
    assert "Nobody is offered" not in client.get(url("wording")).text
    assert "Nobody is offered" not in client.get(url("launch")).text
    client.post(url("wording"), {"first": "en"})
    assert latest(study).cohorts[0].languages == ["en"]


def test_after_launch_a_language_is_offered_once_complete_and_then_stays(client):
    study = make_study()
    client.post(url("wording"), {"first": "en", "others": ["nl"]})
    assert "no Dutch translation" in client.post(url("wording"), OFFER, follow=True).text
    assert latest(study).offered_languages == ["en"]
    client.post(url("language", "nl"), {f"text.{key}": text for key, text in DUTCH.items()})
    client.post(url("wording"), OFFER)
    assert "Toestand." in visit("/s/study/?lang=nl").go_on("pair").page.text
    form = PageForm(client.get(url("cohort", "main")), "name")
    assert "cannot be taken back" in form.send({"other_languages": []}).text
    assert "no Dutch translation" in client.post(url("language", "nl"), {f"text.{KEY}": ""}).text


def test_a_cohort_s_main_language_is_not_offered_twice(client):
    study = translated(status="draft", cohorts=BOTH)
    form = PageForm(client.get(url("cohort", "main")), "name")
    form.send({"language": "nl", "other_languages": ["en", "nl"]})
    assert latest(study).cohorts[0].languages == ["nl", "en"]


def test_a_back_translation_is_kept_beside_its_text(client):
    study = translated(cohorts=BOTH)
    book = openpyxl.load_workbook(io.BytesIO(body(client.get(url("wording-sheet")))))
    assert [cell.value for cell in book.active[1]][:4] == ["key", "en", "nl", "nl back-translation"]
    for key, _, _, back in book.active.iter_rows(max_col=4):
        if key.value in (*DUTCH, "progress"):
            back.value = "Back <again>"
    filled = io.BytesIO()
    book.save(filled)
    assert "not a language" not in load(client, filled.getvalue()).text
    page = client.get(url("language", "nl")).text
    assert page.count("Back &lt;again&gt;") == 9
    assert "earlier text" not in page
    assert "again&gt;" not in visit("/s/study/?lang=nl").go_on("pair").page.text
    assert latest(study).wording["nl"] == DUTCH
    assert study.version.number == 1

    load(client, f"key,nl\n{KEY},Anders.\n")  # a sheet without the column
    load(client, filled.getvalue())
    assert client.get(url("language", "nl")).text.count("of an earlier text") == 1
    book = openpyxl.load_workbook(io.BytesIO(body(client.get(url("wording-sheet")))))
    assert [cell.value for cell in book.active[2]][2:4] == ["Anders.", "Back <again>"]


def test_a_back_translation_follows_a_renamed_state_or_question(client):
    study = translated(status="draft", questions=[AGE])
    load(client, f"key,Back translation\n{KEY},One\nquestion.age,Two\n")
    client.post(url("state") + "?name=S000", {"name": "Blind", "description": "Is blind."})
    revise(study, "tester", "Renamed", lambda old: with_question(old, "age", AGE | {"key": "years"}))
    checks = latest(study).back_translations["nl"]
    assert {key: check.text for key, check in checks.items()} == {
        "description.Blind": "One",
        "question.years": "Two",
    }


def test_only_missing_outdated_and_unsaved_texts_are_unfolded(client):
    study = translated(status="draft", outdated={"nl": ["description.S001"]})
    client.post(url("language", "nl"), {f"text.{KEY}": ""})

    def unfolded(page):
        return re.findall(
            r'name="text\.(.*?)"', page.text.partition('id="texts"')[2].partition("<details")[0]
        )

    page = client.get(url("language", "nl"))
    assert unfolded(page) == ["description.S001", KEY]
    assert page.text.count("<textarea") == len(source_texts(latest(study)))
    refused = client.post(url("language", "nl"), {"text.progress": "Vraag", "text.continue": "Door"})
    assert unfolded(refused) == ["progress", "description.S001", KEY, "continue"]


def test_a_language_can_be_offered_to_one_cohort_after_another(client):
    study = translated(
        status="draft", cohorts=[{"key": key, "name": key.title()} for key in ("main", "late")]
    )
    for name in ("Main", "Late"):
        press(client.get(url("wording")), f"Offer Dutch to {name}")
    assert [cohort.languages for cohort in latest(study).cohorts] == [["en", "nl"]] * 2
    assert "Offer " not in client.get(url("wording")).text

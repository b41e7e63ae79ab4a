"""Wherever a researcher meets a group, it goes by the words of its question."""

import io
import re

import docx
import pytest

from surveyapp.dashboard.editor.cohorts_forms import limit_field
from surveyapp.studies.definition import Quota
from tests.support.factories import body, make_study, record_of, url, visit
from tests.support.html_forms import press

CHILDREN = "Do you have children?"
KIDNEY = "Kidney disease {{ 1|add:1 }} <b>ever</b>"
KIDNEY_IN_HTML = "Kidney disease {{ 1|add:1 }} &lt;b&gt;ever&lt;/b&gt;"


@pytest.fixture
def study(owner):
    questions = []
    quotas = [{"limit": 5}]
    for key, label in (("has_children", "A first try"), ("has_kidney_disease", KIDNEY)):
        questions.append({"key": key, "kind": "single", "label": label, "options": ["Yse", "No"]})
        quotas.append({"where": {key: "Yse"}, "limit": 9})
    fixed = {"question.has_children": CHILDREN}
    fixed |= {"option.has_children.Yse": "Yes", "option.has_kidney_disease.Yse": "Yes"}
    cohorts = [{"key": "main", "name": "Main", "quotas": quotas}]
    return make_study(questions=questions, cohorts=cohorts, wording={"en": fixed})


@pytest.mark.parametrize("page", [url("monitor"), url("launch")])
def test_quotas(client, study, page):
    visit("/s/study/").go_on()
    text = client.get(page).text
    assert f"{CHILDREN} Yes" in text
    assert f"{KIDNEY_IN_HTML} Yes" in text


def test_the_quotas_page_puts_each_box_under_its_question(client, study):
    page = client.get(url("quotas", "main"))
    under = re.findall(r'<legend dir="auto">(.*?)</legend>.*?<label.*?>\s*(\w+)', page.text, re.DOTALL)
    assert under == [(CHILDREN, "Yes"), (KIDNEY_IN_HTML, "Yes")]
    box = limit_field(Quota(where={"has_children": "Yse"}, limit=0))
    press(client.get(url("quotas", "main")), "Save quotas", {box: "1"})
    assert f"changed “{CHILDREN} Yes” while" in press(page, "Save quotas", {box: "2"}).text


def test_shares_subgroups_and_a_respondent_s_answers(client, study):
    person = record_of(visit("/s/study/").go_on())
    for page in (url("population"), url("runs"), url("respondent-detail", person.pk)):
        text = client.get(page).text
        assert CHILDREN in text
        assert KIDNEY_IN_HTML in text
        assert "has children" not in text.lower()


def test_the_questionnaire_in_word(client, study):
    document = docx.Document(io.BytesIO(body(client.get(url("document", 1, "en")))))
    cells = [cell.text for table in document.tables for row in table.rows for cell in row.cells]
    assert f"The whole cohort: 5\n{CHILDREN} Yes: 9\n{KIDNEY} Yes: 9" in cells

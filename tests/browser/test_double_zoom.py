"""A phone of 360 px at 200% zoom is 180 px wide."""

import pytest

from surveyapp.studies.presets import STANDARD_QUESTIONS
from tests.support.factories import make_study
from tests.support.pages import complete_survey, open_page

pytestmark = pytest.mark.usefixtures("transactional_db")
DESIGN = {
    "pairs": 1,
    "show_profiles": True,
    "equivalence_questions": 1,
    "equivalence_states": ["S003", "S004", "S005"],
    "scale_questions": 1,
    "scale_states": ["S006"],
    "marked_state": "S001",
}
PETS = {"key": "pets", "kind": "multiple", "label": "Pets?", "options": ["Cat", "Dog"], "required": False}
BROKEN_WORDS = """() => {
  const broken = [];
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    for (const word of texts.currentNode.data.matchAll(/\\p{L}+/gu)) {
      const range = new Range();
      range.setStart(texts.currentNode, word.index);
      range.setEnd(texts.currentNode, word.index + word[0].length);
      if (range.getClientRects().length > 1) broken.push(word[0]);
    }
  }
  return broken;
}"""
CROWDED_LABELS = """() => {
  const labels = [...document.querySelectorAll(".scale text:not(.mark), .ends span")];
  const shown = labels.filter(label => label.getBoundingClientRect().width);
  const touch = (a, b) =>
    a.left < b.right + 8 && b.left < a.right + 8 && a.top < b.bottom && b.top < a.bottom;
  return shown.filter(one => shown.some(
    other => one != other && touch(one.getBoundingClientRect(), other.getBoundingClientRect())
  )).map(label => label.textContent);
}"""


def test_no_word_breaks_and_no_labels_merge(live_server, chromium):
    make_study(design=DESIGN, questions=STANDARD_QUESTIONS)
    page = open_page(chromium, live_server.url, {"width": 180, "height": 320})
    page.goto("/s/study/")
    faults = []
    complete_survey(
        page, lambda _: faults.extend(page.evaluate(BROKEN_WORDS) + page.evaluate(CROWDED_LABELS))
    )
    assert faults == []


def test_hints_and_errors_stand_between_the_question_and_its_options(live_server, chromium):
    make_study(questions=[PETS | {"required": True}])
    page = open_page(chromium, live_server.url, {"width": 360, "height": 640})
    page.goto("/s/study/")
    for _ in range(2):
        with page.expect_navigation():
            page.locator("form button").first.click()
    question = page.locator("form fieldset")
    texts = ("Pets?", "Choose all that apply.", "Please answer this question.", "Cat")
    tops = [question.get_by_text(text).bounding_box()["y"] for text in texts]
    assert tops == sorted(tops)

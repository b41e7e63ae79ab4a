"""Each text stands where a respondent meets it. The appendix would otherwise take it without a word."""

import pytest
from docx.table import Table

from surveyapp.fieldwork.questionnaire.document.writing import questionnaire_document
from surveyapp.studies.languages.catalog import shipped_wording
from surveyapp.studies.models import Version
from surveyapp.studies.versions import revise
from surveyapp.studies.wording.texts import with_texts
from tests.support.factories import make_study
from tests.support.manuscripts import cells, opened, table_headed, words_of
from tests.support.pictures import about

pytestmark = pytest.mark.django_db
ENGLISH = shipped_wording("en")


def document_of(study, language="en"):
    study.refresh_from_db()
    return opened(questionnaire_document(study, Version.objects.get(pk=study.version_id), language))


def under(document, heading):
    """Paragraphs and cells, up to the next heading."""
    parts = {}
    texts = []
    for block in document.iter_inner_content():
        if isinstance(block, Table):
            texts += [text for row in cells(block) for text in row]
        elif block.style.name.startswith("Heading"):
            texts = parts[block.text] = []
        else:
            texts.append(block.text)
    return parts[heading]


def test_the_chapters_follow_the_questionnaire():
    document = document_of(make_study(about=about()))
    assert document.paragraphs[0].text == "Questionnaire: Study study"
    assert [one.text for one in document.paragraphs if one.style.name == "Heading 1"] == [
        "Welcome and consent",
        "The tasks, with an example of each",
        "The last page",
        "All descriptions",
        "Design",
        "Quality rules",
        "What is stored",
        "Appendix: all other texts",
    ]
    welcome = "\n".join(under(document, "Welcome and consent"))
    appendix = under(document, "Appendix: all other texts")
    for key in ("title", "welcome_heading", "introduction", "about_contact", "agree", "decline"):
        assert ENGLISH[key].splitlines()[0] in welcome
        assert key.replace("_", " ").capitalize() not in appendix[::2]
    assert "in braces" in appendix[0]
    assert under(document, "Instruction")[0] == ENGLISH["instruction_heading"]
    assert under(document, "The last page")[0] == ENGLISH["complete_heading"]
    assert "has 8 health states" in under(document, "All descriptions")[0]
    states = cells(table_headed(document, "State"))
    assert [row[:2] for row in states[2:4]] == [["S001", "Anchor, 0.036"], ["S002", "New"]]


def test_each_task_shows_its_example():
    design = {
        "practice": True,
        "attention_check": True,
        "show_profiles": True,
        "equivalence_questions": 1,
        "equivalence_states": ["S004", "S005", "S007"],
        "scale_questions": 1,
        "scale_states": ["S006"],
        "marked_state": "S000",
    }
    document = document_of(make_study(design=design))
    assert under(document, "Practice pair")[0] == ENGLISH["pair_heading"]
    assert under(document, "Practice pair")[-2:] == [ENGLISH["practice_well"], ENGLISH["practice_ill"]]
    assert under(document, "Attention check")[-2:] == [ENGLISH["attention_well"], ENGLISH["attention_ill"]]
    assert "Condition 4." in under(document, "Population health equivalence")[-1]
    heading, rated, mark, marked, label, *ends = under(document, "Visual analogue scale")
    assert [heading, label] == [ENGLISH["scale_heading"], ENGLISH["scale_label"]]
    assert rated.startswith("Condition 6.")
    assert rated.count("\n• ") == 6
    assert "78" in mark
    assert marked.startswith("Condition 0.")
    assert ends == ["0", "100", ENGLISH["scale_worst"], ENGLISH["scale_best"]]


def test_the_instruction_counts_the_pairs_of_a_fixed_set():
    design = {"use_fixed_sets": True, "fixed_sets": [[("S000", "S001"), ("S001", "S002")]]}
    assert "You will see 2 pairs" in words_of(
        document_of(make_study(states=3, status="draft", design=design))
    )


def test_a_question_shows_its_kind_limits_and_options():
    questions = [
        {"key": "kids", "kind": "number", "label": "Children?", "minimum": 0, "maximum": 12},
        {"key": "pets", "kind": "multiple", "label": "Pets?", "options": ["Cat", "Dog"], "can_refuse": True},
        {"key": "fun", "kind": "single", "label": "Fun?", "options": ["Yes", "No"]}
        | {"when": "after", "required": False},
    ]
    document = document_of(make_study(questions=questions))
    assert under(document, "Questions before the tasks") == [
        ENGLISH["questions_heading"],
        *("Children?", "A number, at least 0, at most 12, required."),
        *("Pets?", "Several answers, required.", "□  Cat", "□  Dog", f"□  {ENGLISH['prefer_not_to_say']}"),
    ]
    assert under(document, "Questions after the tasks")[1:] == [
        "Fun?",
        "One answer, optional.",
        "○  Yes",
        "○  No",
    ]


@pytest.mark.parametrize(
    ("settings", "footer"),
    [
        ({}, "wording version 1"),
        ({"status": "draft"}, "draft"),
        ({"is_simulated": True}, "wording version 1 · demonstration with simulated respondents"),
    ],
)
def test_the_front_page_and_the_footer_say_what_this_is(settings, footer):
    document = document_of(make_study(**settings))
    assert document.sections[0].footer.paragraphs[0].text == f"Study study · English · {footer} · page 1"
    assert ("This is a demonstration" in words_of(document)) == ("is_simulated" in settings)
    particulars = dict(cells(document.tables[0]))
    assert particulars["Institute"] == particulars["Contact"] == "Not given"
    assert particulars["Downloaded"].endswith("(UTC)")


def test_a_translation_whose_original_changed_is_counted():
    study = make_study(status="draft", languages=["en", "nl"])
    revise(study, "tester", "Translated", lambda old: with_texts(old, {"nl": {"description.S000": "Pijn."}}))
    assert "since changed" not in words_of(document_of(study, "nl"))
    revise(study, "tester", "Reworded", lambda old: with_texts(old, {"en": {"description.S000": "Itch."}}))
    assert "since changed: 1 text" in words_of(document_of(study, "nl"))

import io

import docx
import pytest

from surveyapp.studies.languages.catalog import shipped_wording
from surveyapp.studies.versions import revise
from surveyapp.studies.wording.texts import texts_to_show, with_texts
from tests.support.factories import AGE, GENDER, body, latest, make_study, url
from tests.support.manuscripts import cells, table_headed, words_of
from tests.support.pictures import about
from tests.support.three_groups import DOCTORS, DUTCH, PATIENTS, PATIENTS_TEXTS, PUBLIC, make_three_groups

pytestmark = pytest.mark.usefixtures("owner")
EVERY_TASK = {
    "pairs": 10,
    "repeat_positions": [10],
    "practice": True,
    "attention_check": True,
    "show_labels": True,
    "equivalence_questions": 2,
    "equivalence_states": ["S001", "S003", "S004"],
    "scale_questions": 1,
    "scale_states": ["S006"],
    "marked_state": "S000",
}
PANEL = {
    "id_parameter": "pid",
    "urls": {"complete": "https://panel.example/?code=secret"},
    "secret": "secret",
}


def download(client, number=1, code="en"):
    response = client.get(url("document", number, code))
    assert response.status_code == 200
    return docx.Document(io.BytesIO(body(response)))


def test_it_holds_every_text_that_a_respondent_can_meet(client):
    study = make_study(design=EVERY_TASK, questions=[AGE, GENDER | {"when": "after"}], about=about())
    document = download(client)
    words = words_of(document)
    for key, text in texts_to_show(latest(study), "en").items():
        if not key.startswith(("delphi_", "about_logo")):
            for line in text.splitlines():
                assert line.partition("{")[0] in words, key
    assert "You will see 11 pairs" in words
    assert "Example board, 26/104" in words
    assert latest(study).about.logo not in words
    assert len(document.inline_shapes) == 1
    headings = [paragraph.text for paragraph in document.paragraphs if paragraph.style.name == "Heading 2"]
    assert headings[:6] == [
        "Instruction",
        "Practice pair",
        "Paired comparison",
        "Attention check",
        "Population health equivalence",
        "Visual analogue scale",
    ]


def test_the_procedure_follows_the_settings_and_keeps_the_panel_s_key(client):
    make_study(slug="plain", quality={"drop_patterns": False})
    plain = words_of(docx.Document(io.BytesIO(body(client.get(url("document", 1, "en", slug="plain"))))))
    cohort = {"key": "main", "name": "Main", "panel": PANEL, "min_age": 18, "quotas": [{"limit": 1200}]}
    make_study(design=EVERY_TASK, quality={"min_seconds": 45}, cohorts=[cohort], questions=[AGE])
    full = words_of(download(client))
    for sentence in (
        "compares 10 pairs",
        "pair 2 comes back as pair 10",
        "less than 45 seconds",
        "always choose the same side",
        "fail the attention check",
        "answers 2 equivalence questions",
        "18 or older",
        "The whole cohort: 1,200",
        "from the panel's link: pid",
    ):
        assert sentence in full
        assert sentence not in plain
    assert "A cookie" in plain
    assert "A cookie" not in full
    cookie = client.post("/s/plain/", {"consent": "yes"}).cookies["respondent"]
    assert f"for {cookie['max-age'] // 86400} days" in plain
    assert "secret" not in full


def test_each_wording_version_keeps_its_own_consent(client):
    study = make_study(wording={"en": {"consent": "First consent."}})
    revise(study, "tester", "Changed", lambda old: {"quality": {"min_seconds": 33}})
    revise(study, "tester", "Changed", lambda old: with_texts(old, {"en": {"consent": "Second consent."}}))
    first = words_of(download(client, 1))
    second = words_of(download(client, 2))
    assert "First consent." in first
    assert "less than 33 seconds" in first
    assert "A later wording has replaced" in first
    assert "Second consent." in second
    assert "A later wording has replaced" not in second
    for page in ("launch", "wording"):
        assert url("document", 2, "en") in client.get(url(page)).text
    assert url("document", 1, "en") in client.get(url("documents")).text
    for number, code in ((0, "en"), (3, "en"), (1, "nl")):
        assert client.get(url("document", number, code)).status_code == 404


def test_a_draft_in_arabic_reads_from_the_right_and_says_what_is_missing(client):
    make_study(status="draft", languages=["en", "ar"], wording={"ar": {"consent": "هاتف 020 123 4567."}})
    document = download(client, 0, "ar")
    is_from_the_right = {paragraph.text: "<w:bidi/>" in paragraph._p.xml for paragraph in document.paragraphs}
    assert is_from_the_right[shipped_wording("ar")["consent_heading"]]
    assert is_from_the_right["هاتف \u200e020\u00a0123\u00a04567\u200e."]
    assert not is_from_the_right["Quality rules"]
    words = words_of(document)
    assert "shown in another language: 8 texts" in words
    assert "model-translated" in words
    assert "Draft, not yet launched" in words


def test_an_empty_study_says_what_it_lacks(client):
    make_study(status="draft", states=0)
    assert (
        "cannot be written out yet. Add at least three"
        in client.get(url("document", 0, "en"), follow=True).text
    )


def test_a_pair_from_a_fixed_set_has_a_row_for_each_dimension(client):
    states = []
    for name, profile in (("A", "111111"), ("B", "222222"), ("C", "311111")):
        states.append({"name": name, "description": f"Has {name}.", "profile": profile})
    design = {"show_profiles": True, "use_fixed_sets": True, "fixed_sets": [[("C", "A"), ("A", "B")]]}
    study = make_study(status="draft")
    revise(study, "tester", "Changed", lambda old: {"states": states, "anchors": [], "design": design})
    document = download(client, 0)
    rows = [[cell.text for cell in row.cells] for row in document.tables[1].rows]
    assert rows[1:3] == [["Has C.", "Has A."], ["Cannot get out of bed alone", "Gets about easily"]]
    assert len(rows) == 8
    assert "one of 1 fixed set of 2 pairs" in words_of(document)


def headed_parts(document):
    """The text under each heading, by that heading and the chapter that it is in."""
    parts = {}
    chapter = heading = ""
    for paragraph in document.paragraphs:
        if paragraph.style.name == "Heading 1":
            chapter = paragraph.text
        if paragraph.style.name.startswith("Heading"):
            heading = paragraph.text
        parts[chapter, heading] = parts.get((chapter, heading), "") + f"{paragraph.text}\n"
    return parts


def test_the_document_shows_what_each_cohort_meets(client):
    patients = PATIENTS | {"group": "Clinic", "wording": {"en": PATIENTS_TEXTS | {"declined": "No matter."}}}
    make_three_groups(cohorts=[PUBLIC, patients, DOCTORS])
    document = download(client)
    parts = headed_parts(document)
    own = parts["Welcome and consent", "For Patients"]
    shared = parts["Welcome and consent", "For Public; Doctors"]
    assert "Your care does not depend" in own
    assert "Clinic board 7" in own
    assert "Taking part is your own choice" in shared
    assert "University board 1" in shared
    assert "Please return the tablet." in parts["The last page", "For Patients"]
    words = words_of(document)
    assert "Public; Doctors: University board 1\nPatients: Clinic board 7" in words
    assert "Only for “Public” and “Patients”. Only after answering “Yes” to “Are you ill?”." in words
    assert "Only those who answer “Physician” may take part." in words
    assert "To take part in “Doctors”, people must answer “Physician” to" in words
    assert "Declined, for Patients\nNo matter." in words
    assert "meant for another group of people" in words
    _, _, patients_row, doctors_row = cells(table_headed(document, "Cohort"))
    assert patients_row[0] == "Patients\nGroup: Clinic"
    assert patients_row[2].endswith("Are you ill?\nFor how many years? (after certain answers)")
    assert doctors_row[1:] == [
        "None",
        "How old are you, in years?\nWhat is your job?",
        "“Physician” to “What is your job?”",
    ]


@pytest.mark.parametrize(
    ("offered", "note"),
    [
        (["nl"], "own consent text is not yet in Dutch"),
        ([], "Not offered in Dutch, and with texts of their own"),
    ],
)
def test_the_study_s_consent_never_passes_for_a_cohort_s(client, offered, note):
    cohorts = [PUBLIC | {"language": "nl"}, PATIENTS | {"other_languages": offered}]
    make_three_groups(questions=[], languages=["en", "nl"], wording=DUTCH, cohorts=cohorts)
    words = words_of(download(client, code="nl"))
    assert note in words
    assert ("For Patients" in words) == bool(offered)

"""An ethics board reads this part, so it says what a setting does exactly when the setting is on."""

import pytest

from analysis.formats.word import WordDocument
from benchmarks.harness.robot import numbered_states
from surveyapp.fieldwork.questionnaire.document.procedure import write_differences, write_procedure
from surveyapp.studies.definition import parse_definition
from tests.support.factories import AGE, GENDER
from tests.support.manuscripts import between, cells, opened, table_headed, words_of

MAIN = {"key": "main", "name": "Main"}
PANEL = {"name": "Acme", "id_parameter": "pid"}
EQUIVALENCE = {"equivalence_questions": 1, "equivalence_states": ["S001"]}
SETS = [[("S000", "S001")], [("S001", "S002"), ("S000", "S002")]]


def procedure(**settings):
    word = WordDocument("Title", "Footer")
    definition = parse_definition({"states": numbered_states(8), **settings})
    write_differences(word, definition)
    write_procedure(word, definition)
    return opened(word.to_bytes())


def design(**settings):
    return {"design": settings}


def cohort(**settings):
    return {"cohorts": [MAIN | settings], "questions": [AGE]}


@pytest.fixture(scope="module")
def plain():
    return procedure()


@pytest.mark.parametrize(
    ("settings", "said", "unsaid"),
    [
        (design(favoured_states=["S002"]), "put into more pairs: S002", "about equally often"),
        (design(use_fixed_sets=True, fixed_sets=SETS), "2 fixed sets of 1 to 2 pairs", "compares 15 pairs"),
        (design(repeat_positions=[9], repeat_share=0.2), "as pair 9 for 20% of respondents", None),
        (design(show_labels=True), "see each state's name", "descriptions only"),
        (design(show_profiles=True), "profile of six dimensions", None),
        (design(practice=True), "A practice pair comes first", None),
        (design(attention_check=True), "obvious answer checks attention", None),
        (design(scale_questions=1, scale_states=["S003"]), "from 0 to 100: S003", None),
        (design(**EQUIVALENCE) | cohort(asks_equivalence=False), "cohorts are not asked: Main", None),
        ({"schedule": {"closes": "2031-05-04T17:00"}}, "closes on 04 May 2031 at 17:00 (UTC)", None),
        (cohort(panel=PANEL), "A panel: Acme", "An open link"),
        (cohort(panel=PANEL), "Of a panel member who declines", "Nothing is stored of someone who"),
        (cohort(shared_device=True), "An open link, on a shared device", "A cookie"),
        (cohort(shared_device=True), "who has finished must ask the researchers", None),
        (cohort(access="invitation"), "A personal link by e-mail", "A cookie"),
        (cohort(max_age=65), "0 to 65", "Any"),
        (cohort(min_age=18), "No answers are kept of someone outside the age limits", None),
        (cohort(quotas=[{"limit": 9}]), "finish after their quota has filled", None),
        (cohort(group="Clinic"), "What each cohort meets", None),
        (cohort(wording={"en": {"consent": "Ours."}}), "What each cohort meets", None),
        ({"questions": [AGE, GENDER]}, "The answers to: age, gender.", None),
        ({"questions": [{"key": "why", "kind": "text", "label": "Why?"}]}, "could identify someone", None),
        ({"questions": [GENDER | {"eligible": ["Female"]}]}, "one of them screens out", None),
    ],
)
def test_a_setting_brings_its_sentence(plain, settings, said, unsaid):
    words = words_of(procedure(**settings))
    assert said in words
    assert said not in words_of(plain)
    if unsaid:
        assert unsaid in words_of(plain)
        assert unsaid not in words


def test_a_setting_without_effect_is_not_claimed():
    words = words_of(procedure(**design(repeat_positions=[9], repeat_share=0), questions=[AGE, GENDER]))
    for claim in ("comes back", "fail the attention check", "Free text", "screens out"):
        assert claim not in words


def test_every_study_says_who_is_left_out_what_is_kept_and_how_to_withdraw(plain):
    assert between(plain, "Design", "Quality rules")[0].startswith("Each respondent compares 15 pairs")
    assert cells(table_headed(plain, "Cohort"))[1] == [
        "Main sample",
        "An open link",
        "English",
        "Any",
        "None",
    ]
    rules = between(plain, "Quality rules", "What is stored")
    assert "answers are kept" in rules[0]
    assert "by hand" in rules[-1]
    assert "E-mail address" in [row[0] for row in cells(table_headed(plain, "What"))]
    not_stored = " ".join(between(plain, "What is not stored", "Withdrawing"))
    for subject in ("no IP address", "invitee who declines", "only a count"):
        assert subject in not_stored
    link, deleted, kept = [paragraph.text for paragraph in plain.paragraphs[-3:]]
    assert "personal link" in link
    assert "answers and panel id are then deleted" in deleted
    assert "backups and downloaded files are not changed" in kept


def test_a_cohort_with_nothing_of_its_own_says_so():
    document = procedure(cohorts=[MAIN | {"group": "Clinic"}])
    assert cells(document.tables[0])[1][1:] == ["None", "None", "No screening"]

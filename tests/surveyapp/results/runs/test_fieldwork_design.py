"""What the paper's methods take from the study's design."""

import pytest

from analysis.tables.reference_sets import load_reference_set
from analysis.tables.states import StateRow
from surveyapp.results.runs.fieldwork_record import fieldwork_record
from surveyapp.results.runs.fieldwork_words import anchor_choice, question_and_time_frame, translations_of
from surveyapp.studies.definition import Definition, parse_definition
from surveyapp.studies.designing import designed_definition
from surveyapp.studies.languages.catalog import shipped_wording
from surveyapp.studies.proposing import with_anchor_count, with_proposal, with_swapped_anchors
from surveyapp.studies.reference_search import addable
from tests.support.factories import AGE, GENDER, analysed, make_filled_study

DUTCH = load_reference_set("netherlands-2024")


def test_the_methods_say_which_anchors_were_drawn():
    drawn = designed_definition([StateRow("New", "Coughs.")], DUTCH, 100)
    count = len(drawn.anchors)
    assert "they were drawn at random, one from each stratum" in anchor_choice(drawn)
    assert anchor_choice(parse_definition(with_anchor_count(drawn, DUTCH, count + 6))) == anchor_choice(drawn)

    by_hand = addable(DUTCH, drawn)[:1]
    swapped = parse_definition(with_swapped_anchors(drawn, [drawn.anchors[0].state], by_hand, DUTCH))
    assert f"{count - 1} were drawn at random" in anchor_choice(swapped)
    assert "1 was chosen by us [To add: why]" in anchor_choice(swapped)

    leaving = [anchor.state for anchor in drawn.anchors]
    picked = parse_definition(with_swapped_anchors(drawn, leaving, by_hand, DUTCH))
    assert anchor_choice(picked) == ""
    assert anchor_choice(parse_definition(with_proposal(picked, DUTCH))) == anchor_choice(drawn)


def asked(languages=("en",), wording=None, own=None):
    cohorts = [
        {"key": "public", "name": "Public", "language": languages[0]},
        {"key": "ward", "name": "Ward", "language": languages[0], "wording": own or {}},
    ]
    states = [{"name": "A", "description": "Coughs."}]
    definition = Definition(languages=languages, states=states, cohorts=cohorts, wording=wording or {})
    return question_and_time_frame(definition, definition.cohorts)


@pytest.mark.parametrize("languages", [["en"], ["nl"], ["nl", "en"]])
def test_the_supplied_question_and_time_frame_are_given_in_english(languages):
    known = asked(languages)
    assert known["question"] == "Who do you think is healthier?"
    assert known["time_frame"].startswith("Respondents were asked to imagine")
    assert "for the rest of their life" in known["time_frame"]


def test_a_study_s_own_wording_is_quoted_and_no_time_frame_is_claimed():
    wording = {
        "en": {"pair_heading": "Who is better off?", "instruction": "See {total} pairs.\n\nFor a year."}
    }
    assert asked(wording=wording) == {
        "question": "Who is better off?",
        "time_frame": "The instruction read: “See 15 pairs. For a year.”",
    }


def test_a_cohort_s_own_wording_is_given_for_that_cohort():
    time_frame = asked(own={"en": {"pair_heading": "Who is fitter?", "instruction": "For a week."}})[
        "time_frame"
    ]
    assert time_frame.startswith("In Ward, it was “Who is fitter?” In Public: Respondents were asked")
    assert time_frame.endswith("In Ward: The instruction read: “For a week.”")


@pytest.mark.usefixtures("owner", "no_figures")
def test_the_record_names_quotas_by_their_question_and_the_anchors_left_out():
    question = {
        "key": "has_lc",
        "kind": "single",
        "label": "Do you have long COVID?",
        "options": ["Yes", "No"],
    }
    quotas = [{"where": {"has_lc": "Yes", "gender": "Male"}, "limit": 500}]
    study = make_filled_study(
        30, questions=[AGE, GENDER, question], cohorts=[{"key": "a", "name": "A", "quotas": quotas}]
    )
    record = fieldwork_record(
        analysed(study, draws=20, method="linear", left_out_anchors=["S001"]), [], "", {}
    )
    assert sorted(record.cohorts[0].quotas[0].split(" by ")) == ["gender", "“Do you have long COVID?”"]
    assert (record.left_out_anchors, record.measures) == (["S001"], ["age"])


@pytest.mark.parametrize(("rewritten", "share"), [(0, "all"), (1, "part"), (None, "none")])
def test_the_methods_say_how_much_of_the_fixed_wording_is_model_translated(rewritten, share):
    own = {key: f"Eigen: {text}" for key, text in list(shipped_wording("nl").items())[:rewritten]}
    definition = Definition(languages=["en", "nl"], wording={"nl": own})
    assert [one.model_translated for one in translations_of(definition, ["en", "nl"])] == ["none", share]


def test_the_methods_count_the_back_translations_and_those_that_are_outdated():
    wording = {"nl": {"title": "Jicht", "complete": "Dank u"}}
    checks = {
        "title": {"text": "Gout", "made_from": "Jicht"},
        "complete": {"text": "Thanks", "made_from": "Bedankt"},
        "consent": {"text": "I agree", "made_from": "Akkoord"},
        "introduction": {"text": "", "made_from": ""},
    }
    definition = Definition(languages=["en", "nl"], wording=wording, back_translations={"nl": checks})
    english, dutch = translations_of(definition, ["en", "nl"])
    assert (english.is_original, dutch.is_original) == (True, False)
    assert (dutch.back_translated, dutch.changed_since) == (3, 2)

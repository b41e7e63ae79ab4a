"""A sentence of the paper or the supplement stands exactly where what it says is true of the run."""

import copy
import json

import numpy as np
import pandas as pd
import pytest

from analysis import estimate_weights
from analysis.comparison.today import compare_with_today
from analysis.tables.fieldwork_record import FIELDWORK_FORMAT, Fieldwork
from analysis.tables.states import StateRow
from analysis.tables.weights import Weight, WeightSet
from tests.support.files import source
from tests.support.groups import ANCHORS, LOGITS, STATES, group
from tests.support.reports import report_of, text_of_paper

ANSWERS = group("public", 100)
IS_KNOWN = ANSWERS.index >= 150
PARTLY_KNOWN = ANSWERS.assign(sides_known=IS_KNOWN, respondent_known=IS_KNOWN)
PARTLY_KNOWN["respondent"] = ANSWERS["respondent"].where(IS_KNOWN, ANSWERS.index.astype(str))
KNOWN = WeightSet("anchors.csv", [Weight(*row) for row in ANCHORS.to_numpy()])
TRUTH = WeightSet(
    "other.csv",
    [Weight(state, 1 / (1 + np.exp(-logit))) for state, logit in zip(STATES, LOGITS, strict=True)],
)
NEVER_LOST = pd.DataFrame(
    {"respondent": "public0", "first": ["Well"], "second": "S15", "choice": "first", "role": "public"}
)


def analysed(answers=ANSWERS, anchors=ANCHORS, **options):
    return estimate_weights(answers, anchors, **{"method": "linear", "draws": 20} | options)


ESTIMATE = analysed()


def all_said(estimate=ESTIMATE, **context):
    report = report_of(copy.deepcopy(estimate), **{"anchors": KNOWN} | context)
    sections = [section.as_text() for section in report.sections]
    return text_of_paper(report) + json.dumps(sections, ensure_ascii=False)


@pytest.fixture(scope="module")
def plain():
    return all_said()


def surveyed(cohort=None, **more):
    own = {"key": "main", "name": "Main", "access": "link", "answered": 100, "finished": 100}
    own |= {"without_answers": {}, "declined": 0}
    record = {"questionnaire": {"pairs": 15}, "cohorts": [own | (cohort or {})], **more}
    return all_said(fieldwork=Fieldwork(format=FIELDWORK_FORMAT, **record))


@pytest.fixture(scope="module")
def by_link():
    return surveyed()


@pytest.mark.parametrize(
    ("cohort", "more", "said", "unsaid"),
    [
        (
            {"access": "invitation", "invited": 400, "declined": 3},
            {},
            ["Each personal link gave one", "Of 400 invited, 100 consented (25.0%)", "declined 3 times"],
            "A cookie, set at consent",
        ),
        ({"access": "panel", "panel": "Acme"}, {}, ["Each panel id gave one", "(Acme)"], "did not register"),
        ({"shared_device": True}, {}, [], "A cookie, set at consent"),
        ({"languages": ["English", "Dutch"]}, {}, ["who translated the questionnaire"], None),
        ({}, {"pilot_respondents": 12}, ["A pilot had 12 respondents"], None),
        ({}, {"rules": {"drop_failed_attention": True}}, ["failed the attention check"], None),
    ],
)
def test_the_fieldwork_s_sentences(by_link, cohort, more, said, unsaid):
    text = surveyed(cohort, **more)
    for sentence in said:
        assert sentence in text
        assert sentence not in by_link
    if unsaid:
        assert unsaid in by_link
        assert unsaid not in text


@pytest.mark.parametrize(
    ("run", "said"),
    [
        (
            lambda: analysed(PARTLY_KNOWN),
            [
                "whose sides are not known",
                "whose respondent is not known",
                "The respondent was not known for",
            ],
        ),
        (
            lambda: analysed(ANSWERS.assign(choice=ANSWERS["choice"].mask(ANSWERS.index < 3))),
            ["3 skips and 0 ties"],
        ),
        (lambda: analysed(pd.concat([ANSWERS, NEVER_LOST])), ["a weak ridge penalty was added"]),
        (lambda: analysed(anchors=ANCHORS.iloc[::4]), ["too few anchors to test one against the others"]),
        (
            lambda: analysed(anchors=ANCHORS.iloc[[0, -1]], method="two-point", intervals="analytic"),
            ["No intervals were computed"],
        ),
    ],
)
def test_the_analysis_s_sentences(plain, run, said):
    text = all_said(run())
    for sentence in said:
        assert sentence in text
        assert sentence not in plain


def test_too_few_anchors_are_not_said_to_be_searched_for_outliers(plain):
    assert "Outlying anchors were sought" in plain
    assert "Outlying anchors were sought" not in all_said(analysed(anchors=ANCHORS.iloc[::4]))


@pytest.mark.parametrize(
    ("context", "said"),
    [
        ({"references": [TRUTH]}, "Over 16 shared states, Spearman’s correlation"),
        ({"cases": source("state,cases,lower,upper\nS03,100,50,200")}, "and of the case numbers"),
        ({"states": [StateRow("S03", family="Itch")]}, "No family has two states"),
        (
            {"states": [StateRow("S03", family="Itch", level=1), StateRow("S12", family="Itch", level=2)]},
            "weighs more in 0 of 1 pair",
        ),
        (
            {
                "references": [TRUTH],
                "states": [StateRow(name, symptoms=["pain"] * (name < "S08")) for name in STATES],
            },
            "regressed on symptoms",
        ),
    ],
)
def test_the_sentences_on_further_files(plain, context, said):
    assert said in all_said(**context)
    assert said not in plain


def test_many_weights_in_use_are_counted_by_where_they_lie():
    estimate = analysed(anchors=ANCHORS.iloc[::2])
    ours = estimate.weights.set_index("state")["weight"]
    in_use = [0.0001] * 3 + [0.999] * 2 + ours[estimate.new_states[5:]].tolist()
    today = WeightSet("today", [Weight(*row) for row in zip(estimate.new_states, in_use, strict=True)])
    estimate.summary["today"] = compare_with_today(estimate.columns, today)
    text = all_said(estimate, today=today)
    assert (
        "Of 10 states with a weight in use, that weight lay below our 95% interval for 3, and above it for 2"
        in text
    )
    assert "Weights that are now in use were set against" in text


def test_a_total_over_the_reference_s_states_is_explained():
    text = all_said(cases=source("state,cases\nS00,100\nS03,100"))
    assert "Total of states with a reference weight" in text
    assert "The reference lacks some states, so a further total leaves those out" in text


def test_no_further_total_is_spoken_of_where_the_reference_has_every_state():
    assert "a further total" not in all_said(cases=source("state,cases\nS00,100\nS01,100"))


GROUPS = pd.concat([ANSWERS, group("patients", 100, LOGITS + 1.5 * (STATES == "S09"))]).rename(
    columns={"role": "cohort"}
)
RATINGS = pd.DataFrame({"state": "S03", "value": [40, 70]})
EXPERTS = pd.DataFrame({"expert": ["a", "b"], "state": "S00", "rating": 4, "authority": 0.8, "round": 1})
LEVELS = [StateRow("S03", family="Itch", level=1), StateRow("S12", family="Itch", level=2)]


@pytest.mark.parametrize(
    ("run", "context", "said"),
    [
        (
            lambda: analysed(anchors=None),
            {"anchors": None},
            ["We aimed to rank 16 health states", "Probit regression ranked the states.", "ranks them all."],
        ),
        (
            lambda: analysed(GROUPS, primary="public"),
            {},
            [
                "and to compare them between groups.",
                "The model was refitted by group",
                "To test differences, each group’s",
                "Differences were taken from the public.",
                "No anchor had to be set aside.",
                "entered the models of their own groups",
                "from mildest to most severe, in the public",
                "finds every state worse",
            ],
        ),
        (
            lambda: analysed(PARTLY_KNOWN),
            {},
            [
                "The order of presentation was not known for 150",
                "This leaves out 150 answers whose respondent is not known",
                "Each answer whose respondent is not known counts as one",
                "ordered pair. This leaves out 150 answers whose sides",
            ],
        ),
        (
            lambda: ESTIMATE,
            {"cases": source("state,cases\nS03,100")},
            ["to estimate the burden that follows", "the burden was", "not adjusted for comorbidity, so"],
        ),
        (
            lambda: ESTIMATE,
            {"scale": RATINGS},
            ["as (100 − rating)/100 (Table S", '"Mode", "Lowest", "Highest"'],
        ),
        (lambda: ESTIMATE, {"delphi": EXPERTS}, ["in a Delphi exercise (Table S"]),
        (
            lambda: ESTIMATE,
            {"states": LEVELS},
            [
                "compared by Wald tests",
                "Of 1 pair of states within one family, 1 clearly",
                '"State", "Level"',
            ],
        ),
        (lambda: ESTIMATE, {"references": [TRUTH]}, ["although 12 of them were anchors"]),
        (
            lambda: analysed(anchors=ANCHORS.iloc[::2], method="monotone"),
            {},
            ["With loess, the weights changed by 0.0"],
        ),
    ],
)
def test_a_part_of_the_run_brings_its_sentences(plain, run, context, said):
    text = all_said(run(), **context)
    assert [sentence for sentence in said if sentence not in text or sentence in plain] == []


def test_a_plain_run_names_its_new_states_its_respondents_and_its_limits(plain):
    for sentence in (
        "of which 4 were new: S03, S06, S09 and S12",
        "We analysed 100 respondents.",
        "inherit the level",
    ):
        assert sentence in plain
    assert "We analysed" not in all_said(analysed(ANSWERS.drop(columns="respondent")))


@pytest.mark.parametrize(
    ("run", "facts"),
    [
        (
            lambda: analysed(anchors=None),
            ["100 included respondents", "16 states", "no anchors, so a ranking and no weights"],
        ),
        (
            lambda: analysed(GROUPS, primary="public"),
            [
                "200 included respondents",
                "weights from the 100 in public",
                "16 states",
                "12 anchors",
                "linear anchoring",
            ],
        ),
    ],
)
def test_the_report_s_first_line_has_the_run_s_facts(run, facts):
    assert report_of(run()).facts[:-2] == facts

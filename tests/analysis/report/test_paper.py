"""The paper, for groups whose true weights are known. To patients, S09 is 1.5 logits worse."""

import copy
import re

import numpy as np
import pandas as pd
import pytest

from analysis import estimate_weights
from analysis.cautions import GRAVITY_OF, Caution, input_notes
from analysis.comparison.today import compare_with_today
from analysis.report.columns import Kind, written
from analysis.report.model import Heading, Paragraph, Picture, Table
from analysis.report.prose.limitations import SENTENCES
from analysis.report.prose.words import group_name, named
from analysis.tables.fieldwork_record import Fieldwork
from analysis.tables.reference_sets import REFERENCE_SETS
from analysis.tables.states import StateRow
from analysis.tables.weights import Weight, WeightSet
from tests.support.groups import ANCHORS, LOGITS, STATES, WRONG_ANCHORS, group
from tests.support.reports import report_of, table_named

NEW = ["S03", "S06", "S09", "S12"]
SHIFT = 1.5 * (STATES == "S09")
ANSWERS = pd.concat(
    [group("public", 500), group("patients", 400, LOGITS + SHIFT), group("nurses", 300, LOGITS - SHIFT)]
).rename(columns={"role": "cohort"})
KNOWN = WeightSet("anchors.csv", [Weight(*row, None, None) for row in ANCHORS.to_numpy()])


def analysed(answers=ANSWERS, anchors=ANCHORS, **options):
    return estimate_weights(answers, anchors, **{"draws": 200, "method": "monotone"} | options)


ESTIMATE = analysed(primary="public")
WEIGHTS = ESTIMATE.weights.set_index("state")


def paper_of(estimate=ESTIMATE, **context):
    return report_of(copy.deepcopy(estimate), **{"anchors": KNOWN} | context)


@pytest.fixture(scope="module")
def report():
    return paper_of()


def under(report, heading):
    """The paragraphs from a heading to the next of its level."""
    start = next(
        at for at, one in enumerate(report.paper) if isinstance(one, Heading) and one.text == heading
    )
    texts = []
    for block in report.paper[start + 1 :]:
        if isinstance(block, Heading) and block.level <= report.paper[start].level:
            break
        if isinstance(block, Paragraph):
            texts.append(f"{block.lead} {block.text}".strip())
    return texts


def text_of(report, heading=None):
    if heading:
        return " ".join(under(report, heading))
    return " ".join(block.text for block in report.paper if isinstance(block, Paragraph))


def shown(state, cohort=""):
    suffix = cohort and f"[cohort={cohort}]"
    return [f"{WEIGHTS.loc[state, part + suffix]:.3f}" for part in ("weight", "lower", "upper")]


def test_it_has_a_paper_s_parts_and_few_exhibits_each_of_which_is_cited(report):
    headings = [one.text for one in report.paper if isinstance(one, Heading) and one.level == 1]
    assert headings == [
        "Abstract",
        "Introduction",
        "Methods",
        "Results",
        "Discussion",
        "Declarations",
        "References",
    ]
    exhibits = [one for one in report.paper if isinstance(one, Table | Picture)]
    assert [one.name for one in exhibits] == ["sample", "flow", "new-states", "new-states", "anchoring"]
    assert all(one.label in text_of(report, "Results") for one in exhibits)
    in_supplement = {one.label for one in report.supplement if isinstance(one, Table | Picture)}
    assert set(re.findall(r"(?:Table|Figure) S\d+", text_of(report))) <= in_supplement


def test_the_abstract_has_the_weights_and_the_finding(report):
    _, _, results, _ = under(report, "Abstract")
    assert results.startswith(
        "Results. We analysed 1,200 respondents (public: 500; nurses: 300; patients: 400)."
    )
    assert (
        "In the public, the disability weight was {} (95% interval {}–{}) for S03".format(*shown("S03"))
        in results
    )
    public, patients, nurses = (shown("S09", cohort)[0] for cohort in ("public", "patients", "nurses"))
    assert (
        f"For S09, the weight was lighter in nurses than in the public ({nurses} against {public}; diff"
        in results
    )
    assert f"heavier in patients than in the public ({patients} against {public}; difference 0." in results
    assert results.endswith(
        "p < 0.001). No other tested difference was clear. Differences were read off one common curve."
    )


def test_the_results_open_with_who_was_analysed_and_then_give_each_state_in_each_group(report):
    who, opening, *by_state = under(report, "Results")[:6]
    assert "not exactly the gap" in opening
    assert who.startswith("We analysed the answers of 1,200 respondents (public: 500; nurses: 300;")
    for state, text in zip(NEW, by_state, strict=True):
        assert text.startswith(f"{state} weighed {shown(state)[0]} (")
        assert "{} ({}–{}) in patients".format(*shown(state, "patients")) in text
        assert ("no clear difference between nurses and the public (" in text) == (state != "S09")
    for direction, cohort in (("heavier", "patients"), ("lighter", "nurses")):
        found = re.search(
            rf"{direction} in {cohort} than in the public \(difference (\S+), (\S+) to (\S+);", by_state[2]
        )
        assert "-" not in found[0]  # after which a line could break
        tested = ESTIMATE.differences.set_index(["state", "level"]).loc["S09", cohort]
        figures = [float(text.replace("−", "-")) for text in found.groups()]
        assert figures == [round(tested[part], 3) for part in ("difference", "lower", "upper")]


def test_one_table_and_one_figure_show_just_that(report):
    table = table_named(report, "new-states").as_text()
    assert table["headers"][3] == "Difference from public (95% interval)"
    tests = ESTIMATE.differences.set_index(["state", "level"]).loc["S09", "patients"]
    assert table["rows"][6:9:2] == [
        ["S09", "public (n = 500)", "{} ({}–{})".format(*shown("S09")), "–", "–"],
        [
            "",
            "patients (n = 400)",
            "{} ({}–{})".format(*shown("S09", "patients")),
            f"{tests['difference']:.3f} ({tests['lower']:.3f} to {tests['upper']:.3f})",
            "<0.001",
        ],
    ]
    adjusted = ESTIMATE.differences.query("state == 'S03'")["p_adjusted_new"]
    assert [row[-1] for row in table["rows"][1:3]] == [written(p, Kind.P_VALUE) for p in adjusted]

    weights, differences = report.pictures[0].draw().axes
    assert weights.lines[2].get_xdata().tolist() == WEIGHTS.loc[NEW, "weight[cohort=patients]"].tolist()
    assert differences.lines[3].get_xdata()[2] == tests["difference"]
    assert differences.collections[2].get_segments()[2][:, 0].tolist() == [tests["lower"], tests["upper"]]


def test_without_a_primary_group_the_pooled_weight_leads_and_every_pair_is_given():
    estimate = analysed(by=["cohort"])
    report = paper_of(estimate)
    rows = table_named(report, "new-states").as_text()["rows"]
    assert [[row[0], row[1], row[3]] for row in rows[10:15]] == [
        ["S09", "All (n = 1,200)", ""],
        ["", "nurses (n = 300)", "patients"],
        ["", "", "public"],
        ["", "patients (n = 400)", "public"],
        ["", "public (n = 500)", ""],
    ]
    assert rows[10][2].startswith(f"{estimate.weights['weight'][9]:.3f}")
    assert "lighter in nurses than in patients" in text_of(report, "Results")
    assert "over all respondents" in text_of(report, "Results")


def test_what_the_plan_does_not_compare_stays_out_and_loess_stands_beside_monotone():
    report = paper_of(analysed())
    assert table_named(report, "new-states").as_text()["headers"][1:] == [
        "Weight (95% interval)",
        "By loess (95% interval)",
    ]
    assert "difference between" not in text_of(report)
    assert "Benjamini" not in text_of(report)


def test_a_further_comparison_of_the_plan_gets_a_sentence_and_a_table_in_the_supplement():
    answers = ANSWERS.assign(half=np.where(pd.factorize(ANSWERS["respondent"])[0] % 2, "odd", "even"))
    report = paper_of(analysed(answers, primary="public", by=["half"]))
    label = table_named(report, "subgroups-2-new-states").label
    assert label.startswith("Table S")
    assert text_of(report, "Subgroups").startswith(
        f"We compared 2 subgroups by half, within the public ({label}). No weight clearly"
    )


def test_many_states_are_summed_up():
    report = paper_of(analysed(anchors=ANCHORS.iloc[::2], primary="public", method="linear"))
    text = text_of(report, "Results")
    assert re.search(
        r"In the public, the disability weights of the 10 new states ranged from .* for S01 to .* for S15",
        text,
    )
    assert "For S09, the weight was lighter in nurses" in text


def test_groups_that_are_too_small_are_not_said_to_agree():
    few = pd.concat([group("public", 300), group("patients", 15)]).rename(columns={"role": "cohort"})
    report = paper_of(analysed(few, primary="public"))
    assert "could not be tested" in text_of(report, "Abstract")
    assert "clear" not in text_of(report)
    assert table_named(report, "new-states").as_text()["headers"] == [
        "State",
        "Group",
        "Weight (95% interval)",
    ]


@pytest.mark.parametrize(
    ("method", "credits"),
    [
        (
            "monotone",
            {"healthweights software": ["healthweights:"], "earlier studies": ["30,660", "Netherlands"]},
        ),
        (
            "loess",
            {"healthweights software": ["healthweights:"], "earlier studies": ["30,660", "Netherlands"]},
        ),
        ("linear", {}),
    ],
)
def test_each_method_is_credited_and_each_reference_is_cited(method, credits):
    report = paper_of(analysed(primary="public", method=method))
    text = text_of(report, "Methods")
    references = under(report, "References")
    for words, works in (credits | {"(GBD) studies": ["Study 2010", "2013 study"]}).items():
        numbers = re.search(rf"{re.escape(words)} \[([\d,]+)\]", text)[1].split(",")
        assert all(work in references[int(at) - 1] for work, at in zip(works, numbers, strict=True))
    cited = ",".join(re.findall(r"\[([\d,]+)\]", text)).split(",")
    assert list(dict.fromkeys(cited)) == [reference.split(".")[0] for reference in references]
    assert max(len(paragraph.split()) for paragraph in under(report, "Statistical analysis")) <= 120


@pytest.mark.parametrize(
    ("source", "said", "title", "reference"),
    [
        (
            REFERENCE_SETS["wuhan-2023"].citation,
            "the Wuhan disability weights",
            "Wuhan, 2023",
            "Liu X, Guo Y",
        ),
        (
            "IHME_GBD_2021_DISABILITY_WEIGHTS_Y2024.csv",
            "the Global Burden of Disease Study 2021 [",
            "GBD 2021",
            "IHME",
        ),
        ("ours [2].XLSX", "[To add: the study and reference for ours (2).XLSX]", "ours [2].XLSX", ""),
        (
            "Smith 2020;3:1; table 2",
            "Smith 2020;3:1; table 2 [To add: its full",
            "Smith 2020;3:1; table 2",
            "",
        ),
    ],
)
def test_the_anchors_go_by_their_study_s_name(source, said, title, reference):
    report = paper_of(anchor_source=source)
    assert f"12 anchors: states whose weights, from 0.013 to 0.731, were known from {said}" in text_of(report)
    assert table_named(report, "weights-side-by-side").spans[-1] == (title, 2)
    assert reference in under(report, "References")[3]


def test_the_record_fills_the_methods_on_the_anchors_and_the_question(report):
    blanks = ("how the anchors were chosen", "the wording of the question", "for how long the states")
    assert all(f"[To add: {what}" in text_of(report) for what in blanks)
    known = {"anchor_choice": "By lot", "question": "Who is fitter?", "time_frame": "For a year"}
    text = text_of(paper_of(fieldwork=Fieldwork(format=2, left_out_anchors=["S03"], **known)))
    assert not any(what in text for what in blanks)
    assert "By lot. This analysis treats S03 as new" in text
    assert "The question was “Who is fitter?” For a year." in text


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        (400, "We aimed for 400 usable respondents in patients [To add: the reason]."),
        (
            401,
            "[To add: the reason]. The analysis included 400 respondents, 1 fewer than planned [To add: why",
        ),
        (None, "[To add: the planned sample size in patients, and its reason]"),
    ],
)
def test_a_run_of_one_cohort_quotes_that_cohort_s_sample_size(target, expected):
    record = Fieldwork(
        format=2,
        planned_respondents=1200,
        sample_size_reason="The plan is for 1,200.",
        only_cohorts=["Patients"],
        cohorts=[{"key": "patients", "target": target}],
    )
    text = text_of(paper_of(analysed(cohorts=["patients"]), fieldwork=record), "Sample size")
    assert expected in text
    assert ("fewer" in text, "1,200" in text) == (target == 401, False)


def test_there_is_no_software_talk_and_no_quoted_label():
    estimate = copy.deepcopy(ESTIMATE)
    estimate.warn(*input_notes(["11 names matched apart from punctuation."]))
    estimate.warn(Caution("subgroup", "attribute", "“Few” is small.", "Leave those cohorts out of the run."))
    report = paper_of(estimate)
    supplement = " ".join(block.text for block in report.supplement if isinstance(block, Paragraph))
    assert not re.search(r"punctuation|\brun\b|“|--", f"{text_of(report)} {supplement}")
    assert "The checks gave 1 warning and 1 note" in text_of(report)


def test_the_limitations_follow_the_run_s_own_checks(report):
    usual = text_of(report, "Limitations")
    assert "Each interval is for the anchoring curve" in usual
    assert table_named(report, "weights-wider").label in usual
    assert "finds every state worse" in usual
    assert "not weighted to a population" in usual
    assert not re.search("disagreed|interim|open link", usual)

    record = Fieldwork(format=2, is_still_open=True, cohorts=[{"key": "public", "access": "link"}])
    wrong = text_of(paper_of(analysed(anchors=WRONG_ANCHORS), fieldwork=record), "Limitations")
    assert "The respondents’ ranking of S15 disagreed with the published weight" in wrong
    assert "interim" in wrong
    assert "open link" in wrong
    assert "finds every state worse" not in wrong


def test_every_warning_on_the_findings_has_its_limitation():
    warnings = {kind for kind, gravity in GRAVITY_OF.items() if gravity != "note"}
    assert warnings - set(SENTENCES) == {"simulated", "no_burden", "unsorted"}


def test_random_answers_are_told_on_the_first_page():
    estimate = copy.deepcopy(ESTIMATE)
    estimate.warn(Caution("random_answers", "run", "Random."))
    assert paper_of(estimate).paper[3] == Paragraph(SENTENCES["random_answers"], style="Lead")


def test_the_supplement_gives_the_new_states_a_wider_interval(report):
    table = table_named(report, "weights-wider")
    assert table in report.supplement
    assert table.frame["state"].tolist() == NEW
    assert (table.frame["wider_lower"] < table.frame["lower"]).all()
    assert (table.frame["wider_upper"] > table.frame["upper"]).all()


@pytest.mark.parametrize(
    ("names", "text"),
    [
        (["A", "B\nb"], "A and B b"),
        (["A", "B, mild", "C"], "A; B, mild; and C"),
        (list("ABCD"), "A, B, C and D"),
        (list("ABCDE"), "A, B, C and 2 others"),
    ],
)
def test_names_are_listed_without_quotation_marks(names, text):
    assert named(names, 3) == text


def test_a_group_that_was_not_tested_is_named_wherever_the_tests_are_told():
    few = group("physicians", 12).rename(columns={"role": "cohort"})
    report = paper_of(analysed(pd.concat([ANSWERS, few]), primary="public"))
    sentence = "The answers of physicians (n = 12) were too few or too inconsistent to be tested"
    for heading in ("Abstract", "Methods", "Results", "Limitations"):
        assert sentence in text_of(report, heading)
    assert sentence in table_named(report, "new-states").note


@pytest.mark.parametrize(
    ("edge", "factor", "said"),
    [
        ("lower", 1.01, "within our 95% interval"),
        ("lower", 0.99, "below our 95% interval, but within the wider one"),
        ("wider_lower", 0.99, "below our 95% interval, and also outside the wider one"),
        ("upper", 1.01, "above our 95% interval, but within the wider one"),
        ("wider_upper", 1.01, "above our 95% interval, and also outside the wider one"),
    ],
)
def test_today_s_weight_is_set_against_both_intervals(report, edge, factor, said):
    today = factor * table_named(report, "weights-wider").frame.set_index("state").loc["S09", edge]
    estimate = copy.deepcopy(ESTIMATE)
    estimate.summary["today"] = compare_with_today(estimate.columns, WeightSet("", [Weight("S09", today)]))
    paper = paper_of(estimate)
    assert f"we found {shown('S09')[0]} against the {today:.3f} now in use, which lay {said}" in text_of(
        paper
    )
    assert f"The weight now in use is {today:.3f} for S09." in text_of(paper, "Abstract")


def test_the_aim_names_the_condition_and_the_results_its_levels():
    states = [StateRow(name, family="Long COVID") for name in NEW]
    report = paper_of(states=states)
    assert "for 4 health states (Long COVID) and to compare them between groups." in text_of(
        report, "Abstract"
    )
    assert "Of 6 pairs of states within one family, 6 clearly differed" in text_of(report, "Results")
    assert "Long COVID" not in text_of(paper_of(states=states[1:]), "Abstract")


@pytest.mark.parametrize(("same", "is_named"), [(71, True), (72, False)])
def test_low_agreement_on_repeated_pairs_is_a_limitation(same, is_named):
    answers = group("public", 100)
    again = answers.groupby("respondent").head(1).reset_index(drop=True)
    answers = answers[
        ~answers[["respondent"]]
        .assign(pair=answers[["first", "second"]].apply(frozenset, axis=1))
        .duplicated()
    ]
    again.loc[same:, "choice"] = again["choice"].map({"first": "second", "second": "first"})
    text = text_of(paper_of(analysed(pd.concat([answers, again]))), "Limitations")
    assert ("Test–retest agreement (71.0%) was below" in text, "Test–retest" in text) == (is_named, is_named)


@pytest.mark.parametrize(
    ("label", "name"),
    [
        ("General public", "the general public"),
        ("Medical professionals", "medical professionals"),
        ("Dutch population", "the Dutch population"),
        ("Utrecht", "the Utrecht group"),
        ("Main", "the main group"),
        ("the general population", "the general population"),
    ],
)
def test_a_group_s_label_fits_into_a_sentence(label, name):
    assert group_name(label) == name


def test_the_results_say_which_new_weights_are_extrapolated():
    narrow = ANCHORS[ANCHORS["state"] <= "S10"]
    estimate = estimate_weights(group("public", 200), narrow, method="linear", draws=50)
    assert re.search(r"For S1\d, .*, the weight is extrapolated", text_of(paper_of(estimate), "Results"))
    assert "is extrapolated" not in text_of(paper_of(analysed(ANSWERS)), "Results")


@pytest.mark.parametrize(("cohort", "is_within"), [("public", True), ("patients", False)])
def test_further_subgroups_are_said_to_lie_within_the_primary_group_if_they_do(cohort, is_within):
    sex = np.where(ANSWERS["respondent"].str[-1] < "5", "Female", "Male")
    answers = ANSWERS.assign(sex=np.where(ANSWERS["cohort"] == cohort, sex, ""))
    results = text_of(paper_of(analysed(answers, primary="public", by=["sex"])), "Results")
    assert "We compared 2 subgroups by sex" in results
    assert ("by sex, within the public" in results) == is_within

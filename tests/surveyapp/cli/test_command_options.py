"""Every option of the analysis commands, and of `estimate_weights`, changes the result as it says."""

import inspect

import click
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit, logit

import analysis
from analysis.design.questionnaire import RepeatPlan
from analysis.design.simulation import Scenario, simulate
from analysis.estimation.loess import netlib_loess
from surveyapp.cli import main
from tests.support.cases import Cases
from tests.support.files import command, frame, printed, workbook
from tests.support.needs import need

STUDY = simulate(Scenario(respondents=100), 5, RepeatPlan(2, (15,)))
ANSWERS = STUDY.comparisons()
ANCHORS = STUDY.anchors()
ANALYSE = ("analyse", "comparisons.csv", "--anchors", "anchors.csv")
ANCHOR = ("anchor", "coefficients.csv", "--anchors", "anchors.csv")
cases = Cases(__file__)
cases.noticed_by("test_labels_set_the_order_of_levels_but_not_their_keys", "analyse labels")
cases.noticed_by("test_a_fieldwork_record_fills_the_blanks_if_it_fits_the_answers", "analyse fieldwork")
cases.noticed_by("test_anchored_coefficients_get_a_manuscript_too", "anchor fieldwork")
cases.noticed_by(
    "test_a_known_difference_is_found_and_the_other_states_are_left_alone", "estimate_weights by"
)
cases.noticed_by("test_later_runs_and_their_bundle_repeat_the_burden", "analyse cases")

cases.noticed_by(
    "test_design_follows_its_options",
    *(f"design {name}" for name in ("new_states", "reference", "respondents", "pairs", "seed", "out")),
)
cases.noticed_by("test_a_proposal_counts_once_it_is_confirmed", "anchor match")
cases.noticed_by("test_answers_and_cases_take_confirmed_matches", "analyse match")
cases.noticed_by(
    "test_the_median_excludes_from_python_and_the_command_line_and_the_manuscript_says_so",
    "analyse min_median_seconds",
    "estimate_weights min_median_seconds",
)
cases.noticed_by("test_design_takes_an_encoding_and_a_sheet", "design encoding", "design sheet")
cases.noticed_by("test_groups_become_cohorts_with_a_plan_to_compare_them", "design group")
cases.noticed_by("test_design_takes_the_names_of_columns", "design column")
cases.noticed_by("test_a_study_is_simulated_with_its_own_dealing_and_anchors", "simulate study")
cases.noticed_by("test_a_study_is_planned_in_both_directions", "plan study", "plan width")


def options(owners, names):
    combinations = []
    for owner in owners.split():
        for name in names.split():
            combinations.append(f"{owner} {name}")
    return combinations


def test_every_option_has_a_case():
    existing = [
        f"estimate_weights {name}" for name in inspect.signature(analysis.estimate_weights).parameters
    ]
    for name in ("analyse", "anchor", "design", "plan", "simulate"):
        for parameter in main.get_command(click.Context(main), name).params:
            existing.append(f"{name} {parameter.name}")
    cases.assert_cover(existing)


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ANSWERS.to_csv("comparisons.csv", index=False)
    ANCHORS.to_csv("anchors.csv", index=False)
    coefficients = {"state": STUDY.states, "coefficient": -logit(STUDY.truth) / 2, "se": 0.05}
    pd.DataFrame(coefficients).to_csv("coefficients.csv", index=False)


def flags(chosen):
    words = []
    for name, value in chosen.items():
        words.append("--" + name.replace("_", "-"))
        if value is not True:
            words.append(value)
    return words


def weights(caller, answers=ANSWERS, **chosen):
    chosen = {"draws": 50} | chosen
    if caller == "estimate_weights":
        return analysis.estimate_weights(answers, ANCHORS, **chosen).weights
    answers.to_csv("comparisons.csv", index=False)
    if caller == "analyse":
        return printed(*ANALYSE, *flags(chosen))
    return printed(*ANCHOR, *flags(chosen))


ALL = "analyse anchor estimate_weights"
FROM_ANSWERS = "analyse estimate_weights"


@cases.notices(*options(ALL, "anchors method intervals"), *options(FROM_ANSWERS, "comparisons"))
@cases.notices("anchor coefficients")
@pytest.mark.parametrize("caller", ALL.split())
def test_a_line_with_analytic_intervals_is_that_of_statsmodels(caller):
    table = weights(caller, method="linear", intervals="analytic")
    table = table.merge(ANCHORS, on="state", suffixes=("", "_known"))
    model = sm.OLS(logit(table["weight_known"]), sm.add_constant(table["coefficient"]))
    line = model.fit().get_prediction()
    assert table["weight"].tolist() == pytest.approx(expit(line.predicted), abs=1e-5)
    assert table["upper"].tolist() == pytest.approx(expit(line.predicted + 1.96 * line.se), abs=1e-5)


@cases.notices(*options(ALL, "span degree surface"))
@pytest.mark.parametrize("caller", ALL.split())
@pytest.mark.parametrize("chosen", [{"span": 0.8}, {"degree": 1}, {"surface": "interpolate"}], ids=str)
def test_the_curve_is_that_of_netlib_s_loess(caller, chosen):
    need(netlib_loess, "scikit-misc")
    table = weights(caller, **chosen).merge(ANCHORS, on="state", suffixes=("", "_known"))
    settings = {"span": 1, "degree": 2, "surface": "direct"} | chosen
    curve = netlib_loess(table["coefficient"].to_numpy(), logit(table["weight_known"].to_numpy()), **settings)
    curve.fit()
    assert table["curve_weight"].tolist() == pytest.approx(expit(curve.outputs.fitted_values), abs=1e-5)


@cases.notices(*options(ALL, "seed draws"))
@pytest.mark.parametrize("caller", ALL.split())
def test_the_seed_and_the_number_of_draws_decide_the_limits(caller):
    usual = weights(caller, method="linear")["upper"]
    assert usual.equals(weights(caller, method="linear")["upper"])
    assert not usual.equals(weights(caller, method="linear", seed=2)["upper"])
    assert not usual.equals(weights(caller, method="linear", draws=60)["upper"])


@cases.notices(*options(FROM_ANSWERS, "min_seconds drop_patterns keep_repeats"))
@pytest.mark.parametrize("caller", FROM_ANSWERS.split())
@pytest.mark.parametrize(
    ("chosen", "fitted"),
    [
        ({}, 100 * 14),
        ({"min_seconds": 60}, 90 * 14),
        ({"drop_patterns": True}, 95 * 14),
        ({"keep_repeats": True}, 100 * 15),
    ],
    ids=str,
)
def test_which_answers_are_fitted(caller, chosen, fitted):
    answers = ANSWERS.assign(seconds=np.where(ANSWERS["respondent"] <= 10, 1, 10))
    answers.loc[answers["respondent"] > 95, "choice"] = "first"
    assert weights(caller, answers, method="linear", **chosen)["comparisons"].sum() == 2 * fitted


@cases.notices(*options(FROM_ANSWERS, "reference_state"))
@pytest.mark.parametrize("caller", FROM_ANSWERS.split())
def test_the_reference_state_has_no_error_of_its_own(caller):
    widths = []
    for state in ("S001", "S002"):
        table = weights(caller, method="linear", intervals="published", reference_state=state, draws=500)
        widths.append(table["upper"][0] - table["lower"][0])
    assert widths[0] < widths[1]


cases.noticed_by("test_the_burden_is_that_of_the_primary_group", *options(FROM_ANSWERS, "primary"))
cases.noticed_by(
    "test_a_level_without_a_share_is_kept_excluded_or_refused", *options(FROM_ANSWERS, "without_share")
)
cases.noticed_by("test_the_results_the_burden_and_the_bundle_compare_with_today_s_weight", "analyse today")
cases.noticed_by("test_merged_levels_equal_a_file_recoded_by_hand", *options(FROM_ANSWERS, "merge"))
cases.noticed_by(
    "test_chosen_cohorts_equal_a_file_of_only_those", "analyse only_cohorts", "estimate_weights cohorts"
)
cases.noticed_by(
    "test_an_excluded_respondent_s_equivalence_answers_do_not_count", "estimate_weights equivalence"
)


cases.noticed_by(
    "test_raking_on_the_command_line_is_that_of_python",
    *options(FROM_ANSWERS, "rake trim"),
    "estimate_weights population",
)


@cases.notices("analyse equivalence")
def test_equivalence_answers_stand_in_for_anchors():
    STUDY.equivalence(10, 1).to_csv("trades.csv", index=False)
    table = printed("analyse", "comparisons.csv", "--equivalence", "trades.csv", "--draws", 50)
    assert np.corrcoef(table["weight"], STUDY.truth)[0, 1] > 0.8


@cases.notices("analyse by")
def test_a_subgroup_s_weights_are_those_of_its_own_answers():
    answers = ANSWERS.assign(site=np.where(ANSWERS["respondent"] <= 50, "north", "south"))
    chosen = {"method": "linear", "intervals": "analytic"}
    alone = weights("analyse", answers.query("site == 'north'"), **chosen)
    together = weights("analyse", answers, by="site", **chosen)
    assert together["weight[site=north]"].tolist() == pytest.approx(alone["weight"].tolist(), abs=1e-5)


@cases.notices(*options("analyse anchor", "column sheet encoding"))
@pytest.mark.parametrize(
    ("given", "column"), [(ANALYSE, "first"), (ANCHOR, "coefficient")], ids=["analyse", "anchor"]
)
def test_a_file_can_be_read_by_its_own_column_sheet_and_encoding(tmp_path, given, column):
    name, file, *rest = given
    rest += ["--method", "linear", "--draws", 50]
    expected = printed(name, file, *rest)
    table = pd.read_csv(file)

    table.rename(columns={column: "V1"}).to_csv("renamed.csv", index=False)
    assert printed(name, "renamed.csv", *rest, "--column", f"{column}=V1").equals(expected)

    rows = [list(table.columns), *table.to_numpy().tolist()]
    (tmp_path / "book.xlsx").write_bytes(workbook(rows[:3], rows))
    assert printed(name, "book.xlsx", *rest, "--sheet", "Sheet2")["state"].equals(expected["state"])

    # The same byte is another letter in each encoding.
    (tmp_path / "old.csv").write_bytes((tmp_path / file).read_bytes().replace(b"S001", b"S\xe8"))
    for encoding, state in (("cp1250", "Sč"), ("cp1252", "Sè")):
        assert state in set(printed(name, "old.csv", *rest, "--encoding", encoding)["state"])


@cases.notices("analyse choices", "analyse pairs")
def test_a_wide_file_is_read_by_its_own_codes_and_pairs():
    rng = np.random.default_rng(1)
    pairs = pd.DataFrame({"question": ["Q1", "Q2", "Q3"], "first": list("AAB"), "second": list("BCC")})
    pairs.to_csv("pairs.csv", index=False)
    codes = rng.choice([7, 3], (60, 3), p=[0.8, 0.2])
    pd.DataFrame(codes, columns=pairs["question"]).to_csv("wide.csv", index_label="respondent")
    pd.DataFrame({"state": ["A", "C"], "weight": [0.1, 0.5]}).to_csv("anchors.csv", index=False)
    chosen = {"anchors": "anchors.csv", "method": "two-point", "pairs": "pairs.csv"}
    table = printed("analyse", "wide.csv", *flags(chosen), "--choices", 7, 3)
    assert table.sort_values("coefficient")["state"].tolist() == ["C", "B", "A"]


@cases.notices(*options("analyse anchor", "out reference states vas delphi"), "analyse population")
@pytest.mark.parametrize("given", [ANALYSE, ANCHOR], ids=["analyse", "anchor"])
def test_each_further_file_gets_its_part_of_the_report(tmp_path, unsaved_figures, given):
    files = {  # option: a file, and what it adds
        "reference": (STUDY.true_weights().to_csv(index=False), "Against reference.csv"),
        "states": ("state,family,level\nS001,Gout,1\nS002,Gout,2\n", "Order of severity"),
        "vas": ("respondent,state,value\n1,S001,40\n2,S001,60\n", "Visual analogue scale"),
        "delphi": ("expert,state,rating\nA,S001,4\nB,S001,5\n", "Delphi check"),
    }
    if given is ANALYSE:
        ANSWERS.assign(site="north").to_csv("comparisons.csv", index=False)
        files["population"] = ("attribute,level,share\nsite,north,0.4\nsite,overseas,0.6\n", "overseas")
    for option, (content, _) in files.items():
        (tmp_path / f"{option}.csv").write_text(content, encoding="utf-8")
    file_flags = flags({option: f"{option}.csv" for option in files})
    printed(*given, *file_flags, "--method", "linear", "--out", "out")
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    for _, text in files.values():
        assert text in report


def simulated(**chosen):
    assert command("simulate", "--out", "made", *flags(chosen)).exit_code == 0
    return [pd.read_csv(f"made/{name}.csv") for name in ("comparisons", "anchors", "truth")]


@cases.notices(*options("simulate", "out states anchors pairs respondents equivalence anchor_noise"))
def test_a_simulation_has_the_design_that_was_asked_for():
    answers, anchors, truth = simulated(
        states=9, anchors=4, pairs=6, respondents=11, equivalence=2, anchor_noise=0
    )
    assert len(truth) == 9
    assert len(anchors) == 4
    assert answers.groupby("respondent").size().tolist() == [6] * 11
    assert len(pd.read_csv("made/equivalence.csv")) == 2 * 11
    anchored = truth[truth["state"].isin(anchors["state"])]
    assert anchors["weight"].tolist() == pytest.approx(anchored["weight"].tolist())


@cases.notices("simulate careless", "simulate seed")
def test_careless_simulated_respondents_answer_at_random():
    answers, _, truth = simulated(careless=1, respondents=200)
    weight = truth.set_index("state")["weight"]
    is_first_milder = answers["first"].map(weight) < answers["second"].map(weight)
    # Four standard errors of a share of 3,000 tosses.
    assert (is_first_milder == (answers["choice"] == "first")).mean() == pytest.approx(0.5, abs=0.037)
    _, _, other_truth = simulated(careless=1, respondents=200, seed=2)
    assert not truth.equals(other_truth)


def planned(**chosen):
    usual = {"size": 200, "runs": 2, "anchors": 8, "method": "linear"}
    table = printed("plan", *flags(usual | chosen))
    return table.iloc[0]


@pytest.fixture
def no_plot(monkeypatch):
    """Drawing takes most of a small plan's time."""
    monkeypatch.setattr(
        "analysis.report.figures.plan.plan_files", lambda plan: {"plan.csv": plan.to_csv().encode()}
    )


@cases.notices(*options("plan", "sizes dropout runs out"))
def test_a_plan_has_the_size_and_the_runs_that_were_asked_for(tmp_path, no_plot):
    row = planned(size=300, dropout=0.4, runs=1, out="plan")
    assert row["recruited"] == 300
    assert row["usable"] == 180
    assert row["width_low"] == row["width_high"]  # one run has no spread
    assert frame((tmp_path / "plan/plan.csv").read_bytes()).iloc[0].equals(row)


@cases.notices(*options("plan", "states anchors pairs anchor_noise careless method seed"))
def test_less_information_widens_the_plan_s_intervals(no_plot):
    usual = planned()
    for worse in ({"pairs": 2}, {"anchor_noise": 1.5}, {"careless": 0.8}):
        assert planned(**worse)["median_width"] > usual["median_width"], worse
    # These draw other true weights, or another curve, so that a width can move either way.
    for other in ({"states": 30}, {"anchors": 14}, {"method": "monotone"}, {"seed": 2}):
        assert planned(**other)["median_width"] != usual["median_width"], other


@cases.notices("analyse ignore", "estimate_weights ignore")
@pytest.mark.parametrize("caller", FROM_ANSWERS.split())
def test_an_ignored_column_excludes_nobody(caller):
    marked = ANSWERS.assign(excluded=ANSWERS["respondent"].isin(ANSWERS["respondent"].unique()[:30]))
    plain = weights(caller)["coefficient"].tolist()
    assert weights(caller, marked)["coefficient"].tolist() != plain
    assert weights(caller, marked, ignore="Excluded")["coefficient"].tolist() == plain


@cases.notices("anchor ignore")
def test_ignored_standard_errors_are_not_used():
    with_errors = weights("anchor")
    pd.read_csv("coefficients.csv").assign(se="unknown").to_csv("coefficients.csv", index=False)
    assert command(*ANCHOR).exit_code == 2
    assert weights("anchor", ignore="se")["coefficient"].equals(with_errors["coefficient"])


@cases.notices(*options("estimate_weights", "columns choices"))
def test_python_names_columns_and_codes():
    coded = ANSWERS.assign(choice=np.where(ANSWERS["choice"] == "first", 7, 3))
    coded = coded.rename(columns={"first": "links", "second": "rechts"})
    found = weights("estimate_weights", coded, columns={"first": "links", "second": "rechts"}, choices=[7, 3])
    assert found.equals(weights("estimate_weights"))


@cases.notices("estimate_weights pairs")
def test_python_takes_a_row_per_respondent():
    wide = pd.DataFrame({"Q1": list("AAAB"), "Q2": list("ABAB"), "Q3": list("ABBB")})
    pairs = pd.DataFrame({"question": list(wide), "first": list("pqr"), "second": list("qrp")})
    long = wide.reset_index(names="respondent").melt("respondent", var_name="question", value_name="choice")
    expected = analysis.estimate_weights(long.merge(pairs)).weights["coefficient"].tolist()
    assert analysis.estimate_weights(wide, pairs=pairs).weights["coefficient"].tolist() == expected
    named = wide.set_axis(["p vs q", "q vs r", "r vs p"], axis=1)
    assert analysis.estimate_weights(named).weights["coefficient"].tolist() == expected

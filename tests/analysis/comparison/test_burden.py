"""Expected values are worked out from draws whose distribution is known."""

import numpy as np
import pandas as pd
import pytest

from analysis import InputError, estimate_burden, estimate_weights
from analysis.design.simulation import Scenario, simulate
from tests.support.files import command, frame, printed

RISING = np.linspace(0, 1, 1001)  # its 2.5th percentile is 0.025


def draws(**weights):
    table = pd.DataFrame(weights).T.add_prefix("draw_")
    return table.rename_axis("state").reset_index()


DRAWS = draws(Asthma=0.2 * RISING, Blindness=0.2 * RISING[::-1], Cough=np.full(1001, 0.5))


def burden(text, reference=None, **options):
    return estimate_burden(DRAWS, frame(text.encode()), reference, **options)


def figures(result, scope, prefix=""):
    rows = result.table[result.table["scope"] == scope]
    return rows[[f"{prefix}yld", f"{prefix}lower", f"{prefix}upper"]].to_numpy()


def test_states_are_summed_within_each_draw():
    result = burden("state,cases,duration\nasthma,500,2\nBlindness,1000,1")
    assert figures(result, "state") == pytest.approx(np.array([[100, 5, 195]] * 2))
    assert figures(result, "total")[0] == pytest.approx([200, 200, 200])  # their errors cancel
    assert "Comorbidity is not adjusted for" in result.notes[0]


def test_strata_share_a_state_s_draws_and_add_up():
    result = burden("state,cases,sex,year\nAsthma,100,F,2020\nAsthma,300,M,2020\nCough,10,f,2021")
    strata = result.table[result.table["scope"] == "stratum"].set_index(["sex", "year"])["yld"]
    single = {("F", ""): 15, ("M", ""): 30, ("", "2020"): 40, ("", "2021"): 5}
    crossed = {("F", "2020"): 10, ("M", "2020"): 30, ("F", "2021"): 5}
    assert strata.to_dict() == pytest.approx(single | crossed)
    assert figures(result, "total")[0] == pytest.approx([45, 7, 83])
    assert result.warnings == []


def test_uneven_limits_of_cases_come_back_and_follow_the_seed():
    text = "state,cases,lower,upper\nCough,1000,800,2000"
    yld, lower, upper = figures(burden(text), "total")[0]
    assert yld == 500
    # Three standard errors of a 2.5th percentile of 1,001 normal draws are 13% of its distance.
    assert (500 - lower, upper - 500) == pytest.approx((100, 500), rel=0.13)
    assert burden(text).table.equals(burden(text).table)
    assert figures(burden(text, seed=2), "total")[0, 1] != lower


@pytest.mark.parametrize(
    ("figures_typed", "cases"),
    [
        (["900,000", "800,000", "1,200,000"], 900_000),
        (["900.000", "800.000", "1.200.000"], 900_000),
        (["1.200,5", "1.100", "1.300"], 1200.5),
        (["1,5", "1", "2,25"], 1.5),
    ],
)
def test_the_three_columns_together_show_what_a_mark_means(figures_typed, cases):
    table = pd.DataFrame([["Cough", *figures_typed]], columns=["state", "cases", "lower", "upper"])
    result = estimate_burden(DRAWS, table)
    assert result.table["cases"].iloc[-1] == cases
    assert result.warnings == []


def test_the_order_of_rows_changes_nothing():
    rows = ["Cough,10,5,20", "Asthma,70,60,90"]
    one, other = (burden("\n".join(["state,cases,lower,upper", *order])) for order in (rows, rows[::-1]))
    assert one.table.equals(other.table)


def test_a_partial_reference_is_compared_over_its_own_states_only():
    reference = pd.DataFrame({"state": ["cough"], "weight": [0.3], "lower": [0.2], "upper": [0.5]})
    result = burden("state,cases\nCough,100\nAsthma,100", reference)
    assert np.isnan(figures(result, "total", "reference_")).all()
    assert figures(result, "matched_total")[0, 0] == 50
    yld, lower, upper = figures(result, "matched_total", "reference_")[0]
    assert yld == 30
    assert (30 - lower, upper - 30) == pytest.approx((10, 20), rel=0.13)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("state,cases\nAstma,1", "row 1, column “state”.*nearest: “Asthma”"),
        ("state,cases\nCough,1\ncough,2", "row 2.*already in row 1"),
        ("state,cases\nCough,-1", "cannot be negative"),
        ("state,cases\nCough,\nAsthma,1", "cases is missing"),
        ("state,cases,lower,upper\nCough,5,6,9", "5 lies outside its limits, 6 to 9"),
        ("state,cases,lower\nCough,5,4", "both the lower and the upper"),
        ("state,cases,duration\nCough,5,365", "in years"),
        ("state,cases,sex\nCough,5,F\nCough,9,Both", "“sex”.*row 2.*count twice"),
    ],
)
def test_bad_cases_are_refused_with_their_place(text, message):
    with pytest.raises(InputError, match=message):
        burden(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("state,cases,days ill\nCough,5,14", "“days ill” holds numbers, but is used as a stratum"),
        ("state,cases\nCough,12.345", "“12.345” was read as about 12"),
        ('state,cases\nCough,"12,500"', "“12,500” was read as 12500"),
        ("state,cases,duration\nCough,5,\nAsthma,5,2", "counted as 1 year"),
    ],
)
def test_a_doubtful_reading_is_named(text, message):
    assert message in " ".join(burden(text).warnings)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pd.DataFrame({"state": ["Cough"], "weight": [0.1]}), "no columns draw_0"),
        (draws(Cough=[0.1, None]), "row 1, column “draw_1”: the draw is missing"),
        (draws(Cough=[10, 20]), "percentages"),
        (draws(Cough=[0.1, 0.2], cough=[0.1, 0.2]), "already in row 1"),
    ],
)
def test_bad_draws_are_refused(table, message):
    with pytest.raises(InputError, match=message):
        estimate_burden(table, pd.DataFrame({"state": ["Cough"], "cases": [1]}))


def test_a_simulated_result_stays_marked_and_has_its_reported_weights():
    study = simulate(Scenario(respondents=40), 1)
    result = estimate_weights(study.comparisons(), study.anchors(), method="linear", draws=20)
    cases = pd.DataFrame({"state": study.states, "cases": 10})
    for given in (result, result.draws):
        total = estimate_burden(given, cases).table.iloc[-1]
        assert total["source"] == "simulated"
        assert total["yld"] == pytest.approx(10 * result.weights["weight"].sum(), rel=1e-5)


def test_the_command_reads_the_most_draws_a_run_has_and_keeps_the_simulated_mark(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    draws(Cough=np.full(10_000, 0.5)).assign(source="simulated").to_csv("draws.csv", index=False)
    (tmp_path / "cases.csv").write_text("state;cases;source\nCough;10,5;register\n", encoding="utf-8")
    (tmp_path / "known.csv").write_text("state,weight\nCough,0.2\n", encoding="utf-8")
    table = printed("burden", "draws.csv", "cases.csv", "--reference", "known.csv", "--out", "out")
    total = table.iloc[-1]
    assert (total["state"], total["yld"], total["reference_yld"]) == ("Total", 5.25, 2.1)
    assert set(table["source"]) == {"simulated"}
    assert frame((tmp_path / "out/burden.csv").read_bytes()).equals(table)
    assert "Comorbidity" in (tmp_path / "out/burden-notes.txt").read_text(encoding="utf-8")


def test_the_command_takes_a_seed_and_spares_its_input(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    DRAWS.to_csv("draws.csv", index=False)
    text = "state,cases,lower,upper\nCough,10,5,20\n"
    (tmp_path / "burden.csv").write_text(text, encoding="utf-8")
    table = printed("burden", "draws.csv", "burden.csv", "--seed", 4)
    assert table["upper"].tolist() == pytest.approx(burden(text, seed=4).table["upper"].tolist())
    assert "would overwrite" in command("burden", "draws.csv", "burden.csv", "--out", ".").stderr

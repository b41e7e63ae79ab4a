"""The burden repeats what its run warned of, and the command line says what it found."""

import json

import pandas as pd
import pytest

import analysis
from tests.support.files import command, frame
from tests.support.groups import ANCHORS, LOGITS, STATES, WRONG_ANCHORS, group

ANSWERS = pd.concat([group("doctors", 200, LOGITS + 1.5 * (STATES == "S09")), group("public", 200)])
RARE = ANSWERS.head(2).assign(first="Rare", second="S07", choice=["first", "second"])
CASES = pd.DataFrame({"state": ["S09", "S15"], "cases": [1000, 100]})
ANALYSE = ["analyse", "answers.csv", "--anchors", "wrong.csv", "--method", "linear", "--draws", "200"]
WRONG = "The anchor “S15” disagrees"
AS_REFERENCE = "The reference weight of “S15”"


@pytest.fixture
def folder(tmp_path, monkeypatch, unsaved_figures):
    monkeypatch.chdir(tmp_path)
    for name, table in {"answers": ANSWERS, "wrong": WRONG_ANCHORS, "cases": CASES}.items():
        table.to_csv(f"{name}.csv", index=False)
    return tmp_path


def test_python_carries_the_warnings_that_concern_the_cases():
    result = analysis.estimate_weights(pd.concat([ANSWERS, RARE]), WRONG_ANCHORS, method="linear", draws=200)

    def said(cases=CASES, reference=None, draws=result):
        return " ".join(analysis.estimate_burden(draws, cases, reference).warnings)

    assert "Rare" not in said()
    assert "judged 1 state: “Rare”" in said(CASES.assign(state=["Rare", "S09"]))
    assert WRONG in said(CASES.head(1))  # it bends the curve for every state
    assert WRONG in said(draws=result.draws)
    assert AS_REFERENCE in said(reference=WRONG_ANCHORS)
    assert AS_REFERENCE not in said(reference=ANCHORS)
    assert AS_REFERENCE not in said(CASES.head(1), WRONG_ANCHORS)


def test_the_report_and_the_command_carry_them_but_not_those_of_other_draws(folder):
    command(*ANALYSE, "--cases", "cases.csv", "--out", "run")
    chapter = (folder / "run/report.html").read_text(encoding="utf-8").split("<h2>Burden</h2>")[1]
    assert WRONG in chapter
    assert AS_REFERENCE in chapter
    assert WRONG in command("burden", "run/draws.csv", "cases.csv").stderr

    draws = frame((folder / "run/draws.csv").read_bytes())
    draws.assign(draw_0=0.5).to_csv("run/draws.csv", index=False)
    summary = (folder / "run/summary.json").read_text(encoding="utf-8")
    for content in (summary, "[1]", "{", json.dumps(json.loads(summary) | {"cautions": 3})):
        (folder / "run/summary.json").write_text(content, encoding="utf-8")
        said = command("burden", "run/draws.csv", "cases.csv").stderr
        assert WRONG not in said
        assert "summary.json" in said


@pytest.mark.parametrize("out", [(), ("--out", "run")])
def test_the_command_says_whether_groups_differ_and_gives_the_total(folder, out):
    said = command(*ANALYSE, "--by", "role", "--cases", "cases.csv", *out).stderr
    assert "By Role: The groups differ in 1 of the 4 new states (p < 0.001): S09 weighs" in said
    assert "Burden: 1,100 cases give" in said
    assert AS_REFERENCE in said


def test_the_burden_takes_the_reported_weight_and_says_when_a_mean_stands_in():
    estimate = analysis.estimate_weights(group("public", 40), ANCHORS, method="monotone", draws=200)
    cases = pd.DataFrame({"state": ["S03"], "cases": [1000]})
    reported = estimate.weights["weight"][3]
    mean = estimate.draws.iloc[3, 1:].mean()
    assert mean != pytest.approx(reported, rel=1e-3)
    for draws in (estimate, estimate.draws):
        burden = analysis.estimate_burden(draws, cases)
        assert burden.table[["weight", "yld"]].iloc[0].tolist() == pytest.approx(
            [reported, 1000 * reported], rel=1e-5
        )
        assert "stands in" not in " ".join(burden.notes)

    alone = estimate.draws
    alone.attrs.clear()
    edited = estimate.draws
    edited.iloc[:, 1:] /= 10
    for draws, weight in ((alone, mean), (edited, mean / 10)):
        burden = analysis.estimate_burden(draws, cases)
        assert burden.table["yld"][0] == pytest.approx(1000 * weight)
        assert "the mean of each state's draws stands in" in burden.notes[-1]

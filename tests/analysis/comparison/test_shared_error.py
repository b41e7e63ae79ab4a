"""With draws that do not vary, the full interval of a state is that of the anchors at its severity."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, logit, ndtri

import analysis
from tests.support.files import command, frame, printed
from tests.support.groups import ANCHORS, group

CASES = pd.DataFrame({"state": ["S03", "S12"], "cases": [1000, 100]})
FULL = ["full_lower", "full_upper"]


def with_limits(anchors, reach):
    logits = logit(anchors["weight"])
    return anchors.assign(lower=expit(logits - reach), upper=expit(logits + reach))


def burden_of(draws, anchors=None, reference=None, method="monotone"):
    """Of 1,000 cases in each state."""
    table = pd.DataFrame({state: np.broadcast_to(values, 4000) for state, values in draws.items()})
    table = table.T.add_prefix("draw_").rename_axis("state").reset_index()
    if anchors is not None:
        table.attrs["summary"] = {"anchor_weights": anchors, "settings": {"method": method}}
    return analysis.estimate_burden(table, pd.DataFrame({"state": list(draws), "cases": 1000}), reference)


def anchor(at, reach):
    return expit([at, at - reach, at + reach]).tolist()


def test_one_shift_moves_all_states_by_the_anchors_limits_at_their_severity():
    logits = np.array([-5, -3, -1, 2])
    reaches = np.array([0.8, 0.65, 0.35, 0.2])  # level beyond the last anchors, and straight between them
    anchors = {"mild": anchor(-4, 0.8), "severe": anchor(0, 0.2), "bare": [0.1, None, None]}
    burden = burden_of(dict(zip("ABCD", expit(logits), strict=True)), anchors)
    by_state = 1000 * expit([logits - reaches, logits + reaches]).T
    assert burden.table[FULL].to_numpy() == pytest.approx(np.vstack([by_state, by_state.sum(0)]), rel=0.002)
    assert burden.table["lower"].tolist() == pytest.approx(burden.table["yld"].tolist())
    assert "wholly shared is the cautious case" in burden.notes[1]
    assert "2 of 3 anchors" in burden.notes[1]


def test_the_two_errors_add_as_variances():
    own = 0.3 / 1.96 * ndtri((np.arange(4000) + 0.5) / 4000)
    burden = burden_of({"A": expit(-2 + own)}, {"one": anchor(-2, 0.4)})
    limits = logit(burden.table[FULL].to_numpy()[-1] / 1000)
    assert limits == pytest.approx([-2.5, -1.5], abs=0.03)  # 0.3² + 0.4² = 0.5²


def test_a_limit_of_0_leaves_the_size_to_the_other_limit():
    burden = burden_of({"A": expit(-5)}, {"one": [expit(-5), 0, expit(-4)]})
    assert burden.table[FULL].to_numpy()[-1] == pytest.approx(1000 * expit([-6, -4]), rel=0.003)


@pytest.mark.parametrize(
    ("anchors", "method", "why"),
    [
        (None, "", "the draws do not say what limits"),
        ({"one": [0.1, None, None]}, "linear", "the anchors have no limits"),
        ({"one": [0.1, None, None]}, "equivalence", "equivalence answers"),
        ({"one": anchor(-2, 0.4)}, "two-point", "into the 95% interval already"),
    ],
)
def test_an_unknown_full_interval_is_empty_and_a_note_says_why(anchors, method, why):
    burden = burden_of({"A": 0.1}, anchors, method=method)
    assert burden.table[FULL].isna().all(axis=None)
    assert why in burden.notes[1]


def test_a_reference_stands_in_only_for_anchors_that_are_unknown():
    reference = with_limits(pd.DataFrame({"state": ["A"], "weight": [0.5]}), 1)
    alone = burden_of({"A": 0.5}, reference=reference)
    assert alone.table[FULL].to_numpy()[-1] == pytest.approx(1000 * expit([-1, 1]), rel=0.003)
    assert "the limits of reference stand in" in alone.notes[1]
    assert burden_of({"A": 0.5}, {"one": [0.1, None, None]}, reference).table[FULL].isna().all(axis=None)


def test_every_way_in_gives_the_same_figures(tmp_path, monkeypatch, unsaved_figures):
    monkeypatch.chdir(tmp_path)
    states = pd.DataFrame({"state": ["S03", "S12"], "family": "Gout"})
    tables = {"answers": group("public", 100), "anchors": with_limits(ANCHORS, 0.4), "cases": CASES}
    for name, table in (tables | {"states": states}).items():
        table.to_csv(f"{name}.csv", index=False)
    options = "--anchors anchors.csv --cases cases.csv --states states.csv --method linear --out run"
    said = command("analyse", "answers.csv", *options.split()).stderr
    assert "The 95% interval, which takes the anchors as exact" in said
    assert "The full 95% interval, which also allows for their own uncertainty" in said
    figures = ["yld", "lower", "upper", *FULL]
    written = frame((tmp_path / "run/burden.csv").read_bytes())
    assert written["scope"].tolist() == ["state", "state", "family", "total"]
    assert (written["full_lower"] < written["lower"]).all()
    assert (written["full_upper"] > written["upper"]).all()
    weights = frame((tmp_path / "run/weights.csv").read_bytes()).set_index("state")["weight"]
    assert written["yld"].iloc[-1] == pytest.approx(1000 * weights["S03"] + 100 * weights["S12"], abs=1e-6)
    summary = json.loads((tmp_path / "run/summary.json").read_bytes())
    assert summary["burden"]["full_upper"] == pytest.approx(written["full_upper"].iloc[-1])

    result = analysis.estimate_weights(tables["answers"], tables["anchors"], method="linear")
    others = [printed("burden", "run/draws.csv", "cases.csv", "--states", "states.csv")]
    others += [
        analysis.estimate_burden(given, CASES, states=states).table for given in (result, result.draws)
    ]
    for other in others:
        assert other[figures].to_numpy() == pytest.approx(written[figures].to_numpy(), rel=1e-5)

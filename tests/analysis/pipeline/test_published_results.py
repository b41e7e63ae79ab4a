"""The papers' tables and R's output, through the command line.

The tolerances are those of the data's README.
"""

import json

import pandas as pd
import pytest

from tests.support.files import command, printed
from tests.support.published_figures import write_cadmium, write_mercury


def assert_close(ours, expected, columns, tolerance):
    merged = ours.merge(pd.read_csv(expected), on="state", suffixes=("", "_expected"))
    assert len(merged) == len(ours)
    for column in columns:
        assert merged[column].tolist() == pytest.approx(
            merged[f"{column}_expected"].tolist(), abs=tolerance
        ), column


def test_cadmium(tmp_path, tmp_path_factory, unsaved_figures):
    folder = write_cadmium(tmp_path_factory.mktemp("cadmium"))
    arguments = (
        "anchor",
        folder / "coefficients.csv",
        "--anchors",
        folder / "anchors.csv",
        "--surface",
        "interpolate",
    )
    assert_close(printed(*arguments), folder / "expected.csv", ("weight", "lower", "upper"), 0.001)
    assert (
        "Loess has reversed"
        in command(*arguments, "--reference", folder / "china.csv", "--out", tmp_path).stderr
    )
    references = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))["references"]
    assert [(round(found["spearman"], 3), found["inside"]) for found in references.values()] == [
        (0.658, 5),
        (0.729, 10),
    ]


def test_mercury(tmp_path):
    folder = write_mercury(tmp_path)
    weights = printed(
        "anchor", folder / "coefficients.csv", "--anchors", folder / "anchors.csv", "--method", "two-point"
    )
    assert_close(weights, folder / "expected.csv", ["weight"], 0.001)


@pytest.mark.parametrize("name", ["vehicles", "national"])
def test_against_r(shared_data, name):
    folder = shared_data / name
    weights = printed(
        "analyse", folder / "comparisons.csv", "--anchors", folder / "anchors.csv", "--intervals", "published"
    )
    weights, expected = weights.rename(columns={"coefficient_se": "cluster_se"}), folder / "expected.csv"
    assert_close(weights, expected, ("coefficient", "model_se", "cluster_se", "curve_weight"), 1e-5)
    assert_close(weights, expected, ["weight"], 0.015)
    assert_close(weights, expected, ("lower", "upper"), 0.03)


def test_equivalence_against_r(shared_data, tmp_path, unsaved_figures):
    folder = shared_data / "national"
    command(
        "analyse",
        folder / "comparisons.csv",
        "--equivalence",
        folder / "equivalence.csv",
        "--method",
        "equivalence",
        "--out",
        tmp_path,
    )
    ours = pd.read_csv(tmp_path / "equivalence.csv")
    assert len(ours) == 28
    assert_close(ours, folder / "expected_equivalence.csv", ("logit_weight", "sigma"), 1e-4)

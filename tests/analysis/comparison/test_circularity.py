import json

import pandas as pd
import pytest

from tests.support.files import command


@pytest.mark.parametrize(("factor", "shared_with_anchors"), [(1, 11), (0.9, 0)])
def test_a_copy_of_the_anchors_is_no_independent_reference(
    tmp_path, unsaved_figures, factor, shared_with_anchors
):
    command("simulate", "--respondents", 60, "--out", tmp_path)
    anchors = pd.read_csv(tmp_path / "anchors.csv")
    anchors.assign(weight=anchors["weight"] * factor).to_csv(tmp_path / "other.csv", index=False)
    files = ["--anchors", tmp_path / "anchors.csv", "--reference", tmp_path / "other.csv"]
    command("analyse", tmp_path / "comparisons.csv", *files, "--draws", 20, "--out", tmp_path / "out")
    summary = json.loads((tmp_path / "out/summary.json").read_text(encoding="utf-8"))
    section = (tmp_path / "out/report.html").read_text(encoding="utf-8").split("Against other.csv")[1]
    assert summary["references"]["other.csv"]["anchors"] == shared_with_anchors
    assert ("no independent validation" in section) == bool(shared_with_anchors)

import json

import pytest

from analysis.design.simulation import Scenario, simulate
from analysis.errors import InputError
from analysis.formats.source import Source
from analysis.tables.labels import LABELS, parse_labels
from analysis.tables.reading.reader import read_table
from tests.support.files import command

HEADER = "attribute,level,label\n"
SCHOOLING = HEADER + "school_years,,Schooling\nschool_years,low,Little\nschool_years,high,Much\n"


def labels(text):
    return parse_labels(read_table(Source("labels.csv", text.encode()), LABELS))


def test_what_has_no_label_keeps_its_name_and_comes_last():
    known = labels(SCHOOLING)
    assert [known.attribute(name) for name in ("school_years", "age_group")] == ["Schooling", "Age group"]
    assert [known.level("School years", level) for level in ("LOW", "other")] == ["Little", "other"]
    assert known.in_order("school_years", ["", "high", "any", "low"]) == ["low", "high", "any", ""]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("sex,F,Woman", "already has the label “Female”"),
        ("sex,W,Female", "two levels"),
        ("sex,M,", "missing"),
    ],
)
def test_an_unclear_label_is_refused_with_its_row(row, cause):
    with pytest.raises(InputError, match=rf"row 3.*{cause}"):
        labels(f"{HEADER}sex,F,Female\n{row}\n")


def test_labels_set_the_order_of_levels_but_not_their_keys(tmp_path, unsaved_figures, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = simulate(Scenario(respondents=80), 1)
    answers = study.comparisons()
    answers["school_years"] = (answers["respondent"] % 2).map({0: "low", 1: "high"})
    answers.to_csv("answers.csv", index=False)
    study.anchors().to_csv("anchors.csv", index=False)
    (tmp_path / "labels.csv").write_text(SCHOOLING, encoding="utf-8")
    options = "--by school_years --labels labels.csv --draws 20 --out out"
    command("analyse", "answers.csv", "--anchors", "anchors.csv", *options.split())
    summary = json.loads((tmp_path / "out" / "summary.json").read_bytes())
    assert list(summary["subgroups"]["school_years"]["respondents"]) == ["low", "high"]

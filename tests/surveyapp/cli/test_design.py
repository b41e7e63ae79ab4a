import json
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from analysis.design.choosing import propose_anchors
from analysis.formats.source import Source
from analysis.tables.reference_sets import load_reference_set
from surveyapp.cli import main
from surveyapp.studies.studyfile import read_study_file
from tests.support.files import frame, printed

NEW = ["Itch", "Rash", "Sores"]


def run(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments])


def design(folder, *options, reference=None):
    out = folder / "study.json"
    reference = reference or folder / "known.csv"
    result = run("design", folder / "new.csv", "--reference", reference, "--out", out, *options)
    assert result.exit_code == 0, result.output
    return result, read_study_file(Source(out.name, out))[1]


def write_inputs(folder):
    (folder / "new.csv").write_text(
        "state,description\n" + "".join(f"{name},has {name}.\n" for name in NEW), encoding="utf-8"
    )
    rows = [f"D{n},has trouble {n}.,{0.003 * 1.07**n:.5f}\n" for n in range(80)]
    (folder / "known.csv").write_text("state,description,weight\n" + "".join(rows), encoding="utf-8")


@pytest.fixture(scope="module")
def designed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("designed")
    write_inputs(folder)
    result, definition = design(folder, "--respondents", 200)
    assert definition.plan.sentence in result.stdout
    return folder / "study.json", definition


def test_design_follows_its_options(designed, tmp_path):
    _, usual = designed
    assert usual.new_states == usual.design.favoured_states == NEW
    write_inputs(tmp_path)
    result, other = design(tmp_path, "--respondents", 5, "--pairs", 8, "--seed", 2, reference="wuhan-2023")
    first_seed = propose_anchors(load_reference_set("wuhan-2023"), len(other.anchors), seed=1)
    assert [anchor.state for anchor in other.anchors] != [row.state for row in first_seed]
    assert len(other.anchors) < len(usual.anchors)
    assert other.design.pairs == 8
    assert "wuhan-2023 has no descriptions" in result.stderr
    assert "would hardly be asked" in result.stderr
    assert other.plan.width is None


def test_design_keeps_its_inputs(tmp_path):
    write_inputs(tmp_path)
    known = tmp_path / "known.csv"
    result = run("design", tmp_path / "new.csv", "--reference", known, "--respondents", 99, "--out", known)
    assert "would overwrite the input file known.csv" in result.stderr


def test_a_study_is_simulated_with_its_own_dealing_and_anchors(designed, tmp_path):
    path, definition = designed
    assert run("simulate", "--study", path, "--out", tmp_path).exit_code == 0
    anchors = frame((tmp_path / "anchors.csv").read_text(encoding="utf-8")).set_index("state")["weight"]
    assert anchors.to_dict() == pytest.approx({anchor.state: anchor.weight for anchor in definition.anchors})
    answers = frame((tmp_path / "comparisons.csv").read_text(encoding="utf-8"))
    assert answers.groupby("respondent").size().tolist() == [15] * 200
    for _, own in answers.groupby("respondent"):
        pairs = [{first, second} for first, second in zip(own["first"], own["second"], strict=True)]
        assert pairs[1] == pairs[14]
    first_showings = answers.groupby("respondent").head(14)
    showings = pd.concat([first_showings["first"], first_showings["second"]]).value_counts()
    assert showings[NEW].min() > 2 * showings.drop(NEW).max()
    assert (
        "--pairs cannot go with" in run("simulate", "--study", path, "--pairs", 9, "--out", tmp_path).stderr
    )


def test_fixed_sets_are_simulated_as_they_are(tmp_path):
    study = {
        "format": "healthweights-study",
        "version": 1,
        "states": [{"name": name} for name in "ABC"],
        "design": {"use_fixed_sets": True, "fixed_sets": [[["A", "B"]], [["C", "B"], ["A", "C"]]]},
    }
    path = Path(tmp_path / "sets.json")
    path.write_text(json.dumps(study), encoding="utf-8")
    assert run("simulate", "--study", path, "--respondents", 10, "--out", tmp_path).exit_code == 0
    answers = frame((tmp_path / "comparisons.csv").read_text(encoding="utf-8"))
    assert (answers["first"] + answers["second"]).value_counts().to_dict() == {"AB": 5, "CB": 5, "AC": 5}


def test_a_study_is_planned_in_both_directions(designed):
    path, definition = designed
    table = printed("plan", "--study", path).set_index("usable")
    assert table["median_width"][200] == pytest.approx(definition.plan.width, abs=1e-4)
    quick = ("plan", "--study", path, "--method", "linear", "--runs", 3)
    assert printed(*quick, "--width", 0.1)["median_width"].tolist() == pytest.approx([0.0995], abs=0.0005)
    assert "No number of respondents" in run(*quick, "--width", 0.01).stderr


def test_groups_become_cohorts_with_a_plan_to_compare_them(tmp_path):
    write_inputs(tmp_path)
    groups = ["--group", "General public=400", "--group", "患者 = 150", "--group", "医生=111"]
    result, definition = design(tmp_path, *groups)
    assert [(one.key, one.name, one.target, one.min_age) for one in definition.cohorts] == [
        ("general-public", "General public", 400, 18),
        ("cohort", "患者", 150, 18),
        ("cohort-2", "医生", 111, 18),
    ]
    assert (definition.analysis.primary, definition.analysis.by) == ("general-public", ("cohort",))
    assert definition.plan.respondents == 661
    assert len(definition.anchors) == 35  # 4.15 · (400 · 12)^¼, as for the primary group alone
    assert definition.plan.sentence in result.stdout
    assert "80% power to detect a weight of 0." in result.stdout
    assert "With 400 usable respondents" in result.stdout
    assert not definition.has_stale_plan

    run("simulate", "--study", tmp_path / "study.json", "--out", tmp_path / "trial")
    answers = pd.read_csv(tmp_path / "trial" / "comparisons.csv")
    sizes = answers.groupby("cohort")["respondent"].nunique().to_dict()
    assert sizes == {"general-public": 400, "cohort": 150, "cohort-2": 111}


def test_one_group_is_compared_with_nothing(tmp_path):
    write_inputs(tmp_path)
    result, definition = design(tmp_path, "--group", "Patients=40", "--pairs", 8)
    assert [(cohort.key, cohort.target) for cohort in definition.cohorts] == [("patients", 40)]
    assert definition.analysis is None
    assert result.stdout.startswith("With 40 usable respondents")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "either --respondents, or --group"),
        (["--respondents", 99, "--group", "A=99"], "either --respondents, or --group"),
        (["--group", "Patients"], "“Patients” must be a name and a number"),
        (["--group", "=50"], "“=50” must be a name and a number"),
        (["--group", "A=1"], "“A=1” must be a name and a number from 2"),
        (["--group", "A=many"], "“A=many” must be a name and a number"),
        (["--group", f"{'A' * 101}=50"], "at most 100 printable characters"),
        (["--group", "A=50", "--group", "a=60"], "names “a” twice"),
        (["--group", "A=600000", "--group", "B=600000"], "at most 1,000,000 respondents in all"),
    ],
)
def test_groups_that_cannot_be_planned_are_refused(tmp_path, options, message):
    write_inputs(tmp_path)
    out = tmp_path / "study.json"
    result = run(
        "design", tmp_path / "new.csv", "--reference", tmp_path / "known.csv", "--out", out, *options
    )
    assert message in result.stderr
    assert not out.exists()

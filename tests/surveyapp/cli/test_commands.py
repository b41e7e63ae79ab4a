import subprocess
import sys

import pytest

from benchmarks.harness.services import own_environment
from tests.support.files import command, printed, workbook


@pytest.fixture
def files(tmp_path):
    command("simulate", "--out", tmp_path, "--respondents", 60)
    return tmp_path


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.csv --anchors anchors.csv", "missing.csv cannot be opened"),
        ("comparisons.csv --anchors nowhere.csv", "no file or reference set “nowhere.csv”"),
        ("comparisons.csv --anchors wuhan-2023", "0 anchors matched"),
        ("anchors.csv --anchors anchors.csv", "has no column “first”"),
        ("comparisons.csv --anchors anchors.csv --span nan", "The loess span must"),
        ("comparisons.csv --anchors anchors.csv --column first=Left", "no column “Left”"),
        ("comparisons.csv --anchors anchors.csv --encoding klingon", "not an encoding"),
        ("comparisons.csv --anchors anchors.csv --min-seconds 9", "seconds column"),
        ("comparisons.csv --anchors anchors.csv --method magic", "not one of"),
    ],
)
def test_bad_input_exits_2_with_a_plain_message(files, monkeypatch, arguments, message):
    monkeypatch.chdir(files)
    result = command("analyse", *arguments.split())
    assert result.exit_code == 2
    assert result.stdout == ""
    assert message in result.stderr


def test_an_input_file_is_never_overwritten(files, unsaved_figures):
    anchors = (files / "anchors.csv").rename(files / "weights.csv")
    before = anchors.read_bytes()
    assert command("analyse", files / "comparisons.csv", "--anchors", anchors, "--out", files).exit_code == 2
    assert anchors.read_bytes() == before


def test_anchor_takes_the_weights_that_analyse_prints(files):
    weights = printed("analyse", files / "comparisons.csv", "--anchors", files / "anchors.csv")
    weights.to_csv(files / "coefficients.csv", index=False)
    again = printed("anchor", files / "coefficients.csv", "--anchors", files / "anchors.csv")
    assert again["curve_weight"].tolist() == pytest.approx(weights["curve_weight"].tolist(), abs=1e-5)
    assert again["respondent_share"].min() > 0  # the se column made the intervals robust


def test_references_lists_the_sets_with_citations():
    assert printed("references")["citation"].str.contains("doi:").all()
    assert len(printed("references", "noise-europe-2024")) == 82


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("from surveyapp.cli import main; main(['--help'], standalone_mode=False)", "numpy django"),
        (
            "from surveyapp.cli import main; main('analyse comparisons.csv --anchors anchors.csv'.split(), "
            "standalone_mode=False)",
            "django pandas matplotlib scipy.stats",
        ),
        ("import surveyapp.wsgi", "pandas scipy matplotlib celery"),
        ("import analysis.estimation.significance", "scipy"),
    ],
    ids=["help", "analyse", "web", "level"],
)
def test_heavy_libraries_load_only_where_used(files, code, unwanted):
    probe = f"{code}; import sys; print('loaded', set({unwanted.split()}) & set(sys.modules))"
    env = own_environment(HEALTHWEIGHTS_WEB_PROCESS=1)
    done = subprocess.run(
        [sys.executable, "-c", probe],
        cwd=files,
        env=env,
        capture_output=True,
        text=True,
        check=True,
        encoding="utf-8",
    )
    assert done.stdout.endswith("loaded set()\n")


def test_the_anchors_sheet_can_be_named(files):
    rows = [line.split(",") for line in (files / "anchors.csv").read_text(encoding="utf-8").splitlines()]
    (files / "book.xlsx").write_bytes(workbook(rows[:3], rows))
    given = ("analyse", files / "comparisons.csv", "--anchors")
    from_sheet = printed(*given, files / "book.xlsx", "--sheet", "Sheet2")
    from_csv = printed(*given, files / "anchors.csv")
    assert from_sheet.equals(from_csv)


def test_leftovers_and_unmatched_states_are_pointed_out(files, unsaved_figures):
    (files / "states.csv").write_text("state,family,level\nS001,F,1\nS0002,F,2\n", encoding="utf-8")
    for name in ("summary.json", "subgroups-1.png"):
        (files / name).touch()
    given = ["--anchors", files / "anchors.csv", "--states", files / "states.csv"]
    warnings = command("analyse", files / "comparisons.csv", *given, "--out", files).stderr
    assert "still holds “subgroups-1.png” from an earlier run" in warnings
    assert "“S0002” (nearest: “S002”" in warnings

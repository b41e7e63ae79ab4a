import json
from itertools import combinations

import pandas as pd
import pytest

from analysis import estimate_weights
from tests.support.files import command

PAIRS = list(combinations("abcdef", 2))


def run(tmp_path, repeats, *options):
    rows = ["respondent,first,second,choice"]
    for person in range(6):
        for at, (first, second) in enumerate(PAIRS):
            choice = "second" if (person + at) % 4 == 0 else "first"
            rows.append(f"{person},{first},{second},{choice}")
        rows += [f"{person},{second},{first},second" for first, second in PAIRS[:repeats]]
    (tmp_path / "file.csv").write_text("\n".join(rows), encoding="utf-8")
    (tmp_path / "anchors.csv").write_text(
        "state,weight\na,.02\nb,.06\nc,.1\nd,.2\ne,.3\nf,.5", encoding="utf-8"
    )
    words = ["--anchors", tmp_path / "anchors.csv", "--method", "linear", "--draws", 100]
    return command("analyse", tmp_path / "file.csv", *words, *options).stderr


def test_many_dropped_repeats_are_a_warning_with_their_number(tmp_path):
    said = run(tmp_path, 15)
    assert "Warning: 90 of 180 answers (50%) were left out" in said
    assert "keep them with --keep-repeats" in said


def test_kept_repeats_are_no_warning(tmp_path):
    said = run(tmp_path, 15, "--keep-repeats")
    assert "90 answers, kept in the fit" in said
    assert "left out" not in said


@pytest.mark.usefixtures("unsaved_figures")
def test_planned_repeats_are_a_line_of_the_reading_wherever_it_shows(tmp_path):
    said = run(tmp_path, 3, "--out", tmp_path / "out")
    summary = json.loads((tmp_path / "out/summary.json").read_text(encoding="utf-8"))
    line = summary["reading"][-1]
    assert "18 answers, used for test–retest agreement and left out" in line
    assert line in said
    assert line in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "dropped_repeats" not in [caution["kind"] for caution in summary["cautions"]]


def test_a_few_repeats_each_are_planned_only_if_they_are_a_small_share_too():
    def warnings(states, repeats, **attributes):
        pairs = list(combinations(range(states), 2))
        rows = [
            (person, f"S{first}", f"S{second}", "second" if (person + at) % 4 == 0 else "first")
            for person in range(6)
            for at, (first, second) in enumerate(pairs + pairs[:repeats])
        ]
        answers = pd.DataFrame(rows, columns=["respondent", "first", "second", "choice"])
        return [caution.kind for caution in estimate_weights(answers.assign(**attributes)).cautions]

    assert "dropped_repeats" not in warnings(8, 3)
    assert "dropped_repeats" in warnings(8, 4)
    assert "dropped_repeats" in warnings(4, 2)
    assert "dropped_repeats" not in warnings(4, 2, wording_version=1, source="live")
    assert "dropped_repeats" in warnings(4, 2, wording_version=1, source="imported")
    assert "dropped_repeats" in warnings(4, 2, wording_version=1)

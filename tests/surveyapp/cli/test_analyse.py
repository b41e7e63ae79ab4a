"""What `analyse` says beside the weights."""

import pandas as pd
import pytest

from tests.support.files import command
from tests.support.groups import ANCHORS, group


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    answers = pd.concat([group("public", 30), group("nurses", 30)]).rename(columns={"role": "cohort"})
    answers.assign(included=answers["respondent"] != "nurses0").to_csv("answers.csv", index=False)
    ANCHORS.to_csv("anchors.csv", index=False)
    (tmp_path / "shares.csv").write_text(
        "attribute,level,share\ncohort,public,0.8\ncohort,nurses,0.2\n", encoding="utf-8"
    )
    (tmp_path / "cases.csv").write_text("state,cases\nS03,100\n", encoding="utf-8")
    (tmp_path / "equivalence.csv").write_text(
        "respondent,state,cases,choice\npublic1,S03,2000,deaths\n", encoding="utf-8"
    )


def said(options, name="analyse"):
    result = command(name, "answers.csv", *options.split())
    assert result.exit_code == 0, result.stderr
    return result.stderr


WEIGHED = "--anchors anchors.csv --method linear --draws 20"


@pytest.mark.parametrize(
    ("options", "lines"),
    [
        ("--primary public", ["Primary group: public, with 30 of them\n", "\nBy Cohort: "]),
        ("--rake --population shares.csv", ["Raked: effective sample size 44, largest weight 1.57 times"]),
        ("--cases cases.csv", ["\nBurden: ", "appear only in the report. Add --out DIR."]),
        ("--equivalence equivalence.csv", ["--equivalence is used only with --method equivalence"]),
    ],
)
def test_an_option_s_finding_is_said_only_with_it(options, lines):
    with_it = said(f"{WEIGHED} {options}")
    without = said(WEIGHED)
    for line in lines:
        assert (line in with_it, line in without) == (True, False), line


def test_every_run_tells_its_progress_its_reading_and_its_respondents():
    text = said(WEIGHED, name="analyze")
    assert " 10% Fitting the probit model to " in text
    assert "answers.csv: 900 answers about 16 states, from 60 respondents." in text
    assert "\nRespondents: 60 in all, 59 included, 1 marked\n" in text


def test_a_ranking_is_listed_and_its_groups_are_not_tested():
    assert "Ranking, healthiest first: “S0" in said("")
    assert ("not tested" in said(""), "not tested" in said("--by cohort")) == (False, True)


def test_an_unknown_command_is_refused():
    assert "No such command" in command("analise").stderr

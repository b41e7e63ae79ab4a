"""The dashboard and the command line say the same of any file."""

import io
import json
import shutil
import subprocess
import zipfile

import numpy as np
import pandas as pd
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from scipy.special import ndtr

from analysis import estimate_weights
from analysis.errors import InputError
from analysis.report.figures.heat import choice_shares
from surveyapp.fieldwork.models import Respondent
from surveyapp.jobs.workers import run_waiting_jobs
from surveyapp.results.exports.bundle import write_bundle
from surveyapp.results.runs.findings import command_of, findings_of
from tests.support.factories import analysed, body, latest, make_study, run_file, true_logits, url
from tests.support.files import command, frame, read_answers
from tests.support.importing import HEADER, imported
from tests.support.needs import need
from tests.support.platform_exports import kobo, limesurvey, redcap, wenjuanxing

pytestmark = pytest.mark.usefixtures("db", "unsaved_figures")
QUICK = {"method": "linear", "draws": 100}


def answers(seed=1, people=30):
    """Everyone gets the same nine pairs, and the first again, reversed. Person 0 always takes the first."""
    rng = np.random.default_rng(seed)
    health = -0.25 * true_logits(8)
    pairs = [(0, 1), (2, 1), (2, 3), (4, 3), (4, 5), (6, 5), (6, 7), (7, 0), (1, 5), (1, 0)]
    rows = []
    for person in range(people):
        for position, (first, second) in enumerate(pairs, start=1):
            chose_first = person == 0 or rng.random() < ndtr(health[first] - health[second])
            choice = "first" if chose_first else "second"
            rows.append((f"p{seed}-{person}", f"S{first:03}", f"S{second:03}", choice, position, 1 + person))
    return pd.DataFrame(rows, columns=[*HEADER.split(","), "position", "seconds"])


def winners(table):
    chose_first = table["choice"] == "first"
    return table.assign(
        winner=table["first"].where(chose_first, table["second"]),
        loser=table["second"].where(chose_first, table["first"]),
    ).drop(columns=["first", "second", "choice"])


def anonymous(table):
    return table.drop(columns=["respondent", "position"])


def with_gaps(table):
    """Skips, ties, a person with nothing else, a missing time, and the file's own exclusions."""
    table = table.assign(
        choice=table["choice"].map({"first": "1", "second": "0"}), included=True, exclusion=""
    )
    table.loc[[55, 66, *range(290, 300)], "choice"] = "-99"
    table.loc[77, "choice"] = "tie"
    table.loc[80, "seconds"] = np.nan
    table.loc[100:109, ["included", "exclusion"]] = [False, "duplicate"]
    return table


def numbered_columns(table):
    wide = table.pivot(
        index="respondent", columns="position", values=["first", "second", "choice", "seconds"]
    )
    wide.columns = [f"{part}_{number}" for part, number in wide.columns]
    return wide


def qualtrics(table):
    table = table.assign(pair=table["first"] + " vs " + table["second"])
    wide = table.pivot(index="respondent", columns="pair", values="choice")
    questions = ["Response ID", "Response Type", "Finished", *wide.columns]
    rows = [[name, "IP Address", "True", *choices] for name, choices in wide.iterrows()]
    rows[3][1] = "Survey Preview"
    rows[4][2] = "False"
    headers = ["ResponseId", "Status", "Finished", *(f"Q{number}" for number in range(1, 11))]
    return pd.DataFrame([questions, *rows], columns=headers)


def flagged(table):
    """As a study exports a mixture."""
    table = table.assign(sides_known=table.index >= 100, respondent_known=table.index < 250)
    table.loc[250:, "respondent"] = [f"row{number}" for number in range(50)]
    return table


def counts(table):
    return winners(table).groupby(["winner", "loser"]).size().reset_index(name="count")


def counts_per_judge(table):
    judges = table.assign(judge=table.index // 30)
    return judges.groupby(["judge", "first", "second", "choice"]).size().reset_index(name="freq")


def wins_per_side(table):
    wins = pd.crosstab([table["first"], table["second"]], table["choice"])
    return wins.set_axis(["wins1", "wins2"], axis=1).reset_index()


def matrix(table):
    table = winners(table)
    return pd.crosstab(table["winner"], table["loser"]).reset_index(names="")


def two_rows(table):
    long = table.melt(["respondent", "position", "choice"], ["first", "second"], "alt", "state")
    long["choice"] = long["choice"] == long["alt"]
    return long.rename(columns={"position": "task"})


def marked(table):
    """Someone unfinished, an answer excluded, two odd rows, and a column that is not used."""
    table = table.assign(finished=table.index < 290, excluded=table.index == 15, screen=table.index % 3)
    table.loc[25, "second"] = table.loc[25, "first"]
    table.loc[35, "respondent"] = ""
    return table


def both_orders(table):
    again = table.assign(first=table["second"], second=table["first"], position=table["position"] + 10)
    return pd.concat([table, again])


PATTERNS = {"drop_patterns": True}
BOTH_RULES = {"drop_patterns": True, "min_seconds": 25}
WHOLE_TIME = {"drop_patterns": True, "min_seconds": 105}
SHAPES = {
    "gaps": (with_gaps, BOTH_RULES),
    "winners": (winners, BOTH_RULES),
    "anonymous": (anonymous, {}),
    "anonymous winners": (lambda table: anonymous(winners(table)), {}),
    "numbered columns, no ids": (numbered_columns, BOTH_RULES),
    "qualtrics": (qualtrics, PATTERNS),
    "flagged": (flagged, BOTH_RULES),
    "counts of anonymous winners": (counts, {}),
    "counts per judge": (counts_per_judge, PATTERNS),
    "anonymous winners per side": (wins_per_side, {}),
    "matrix of anonymous winners": (matrix, {}),
    "two rows": (two_rows, PATTERNS),
    "marked": (marked, BOTH_RULES),
    "both orders": (both_orders, {}),
    "limesurvey": (limesurvey, WHOLE_TIME),
    "redcap": (lambda table: redcap(table, labels=True), PATTERNS),
    "kobo": (kobo, WHOLE_TIME),
    "wenjuanxing": (wenjuanxing, WHOLE_TIME),
}


def anchors_of(study):
    return pd.DataFrame([anchor.model_dump() for anchor in latest(study).anchors])[["state", "weight"]]


def methods_in(report):
    """The statistics, without the fieldwork and the anchors' origin, which a study knows better."""
    text = report[report.rindex("We fitted a probit model") :]
    return text[: text.index("The coefficients were mapped")]


@pytest.mark.parametrize("shape", SHAPES)
def test_a_run_says_what_the_command_line_says(shape, tmp_path, monkeypatch):
    reshape, rules = SHAPES[shape]
    content = reshape(answers()).to_csv(index=False)
    study = make_study(quality={"drop_patterns": False} | rules)
    imported(study, content)
    run = analysed(study, **QUICK)

    monkeypatch.chdir(tmp_path)
    (tmp_path / "file.csv").write_text(content, encoding="utf-8")
    anchors_of(study).to_csv("anchors.csv", index=False)
    words = [
        "analyse",
        "file.csv",
        "--anchors",
        "anchors.csv",
        "--method",
        "linear",
        "--draws",
        "100",
        "--out",
        "out",
    ]
    if rules:
        words += ["--drop-patterns", "--min-seconds", rules.get("min_seconds", 0)]
    assert command(*words).exit_code == 0

    ours = findings_of(run)["summary"]
    theirs = json.loads((tmp_path / "out/summary.json").read_text(encoding="utf-8"))
    for part in ("respondents", "answers", "fitted_without", "retest", "poorly_fitting_respondents"):
        assert ours.get(part) == theirs.get(part), part
    if shape == "qualtrics":
        assert ours["respondents"]["excluded"].items() >= {"incomplete": 1, "preview_or_spam": 1}.items()
    assert set(theirs["reading"]) <= set(ours["reading"])
    assert sorted(ours["warnings"]) == sorted(theirs["warnings"])
    assert ours.get("side_preference", {}) == pytest.approx(theirs.get("side_preference", {}))
    assert ("side_preference" in ours) == ("winners" not in shape)
    pd.testing.assert_frame_equal(
        frame(run_file(run, "weights.csv")), pd.read_csv("out/weights.csv"), atol=1e-6
    )
    methods = methods_in(run_file(run, "report.html").decode())
    assert methods == methods_in((tmp_path / "out/report.html").read_text(encoding="utf-8"))
    assert ("clustered by respondent" in methods) == ("anonymous" not in shape)


@pytest.mark.parametrize("shape", ["limesurvey", "redcap", "kobo", "wenjuanxing"])
def test_an_import_keeps_none_of_a_platform_s_own_columns(shape):
    reshape, _ = SHAPES[shape]
    job = imported(make_study(), reshape(answers(people=5)).to_csv(index=False))
    assert list(job.record.attributes) == ["sex"]


def test_in_a_mixed_study_only_real_sides_are_judged(client, owner):
    study = make_study()
    sided = answers()
    imported(study, sided.to_csv(index=False))
    imported(study, winners(answers(seed=2)).to_csv(index=False), name="winners.csv")
    run = analysed(study, **QUICK)
    summary = findings_of(run)["summary"]

    sequences = sided.groupby("respondent")["choice"].transform(lambda choices: "".join(choices.str[0]))
    included = sided[~sequences.isin(["f" * 10, "s" * 10, "fs" * 5, "sf" * 5])]
    people = len(included) // 10
    fitted = included[included["position"] < 10]
    assert summary["respondents"]["included"] == people + 30
    assert summary["side_preference"]["share_first"] == pytest.approx((fitted["choice"] == "first").mean())
    assert (summary["retest"]["reversed"]["n"], summary["retest"]["same_order"]["n"]) == (people, 30)
    assert "leaves out 270 answers whose sides are not known" in run_file(run, "report.html").decode()

    exported = frame(body(client.get(url("direct-export", "comparisons", "csv"))))
    assert exported["sides_known"].tolist() == [True] * 300 + [False] * 300
    _, shares = choice_shares(estimate_weights(exported, anchors_of(study), **QUICK))
    expected = fitted.groupby("position")["choice"].agg(lambda choices: (choices == "first").mean())
    assert sorted(shares[~np.isnan(shares)]) == pytest.approx(sorted(expected))


def test_without_sides_the_heat_map_counts_each_answer_both_ways():
    table = winners(answers())
    states, shares = choice_shares(estimate_weights(table, anchors_of(make_study()), **QUICK))
    one = states.index("S002")
    other = states.index("S001")
    won = (table[table["position"] == 2]["winner"] == "S002").mean()
    assert (shares[one, other], shares[other, one]) == pytest.approx((won, 1 - won))


def test_the_bundle_repeats_a_run_without_respondents(tmp_path, monkeypatch):
    study = make_study(quality={"min_seconds": 60})
    imported(study, anonymous(winners(answers())).to_csv(index=False))
    run = analysed(study, intervals="analytic", **QUICK)
    assert findings_of(run)["summary"]["respondents"]["included"] == 300
    bundle = io.BytesIO()
    write_bundle(run, bundle)
    zipfile.ZipFile(bundle).extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    assert command(*command_of(run).split()[1:]).exit_code == 0
    assert (tmp_path / "repeated/weights.csv").read_bytes() == run_file(run, "weights.csv")
    need(shutil.which("Rscript"), "R")
    checked = subprocess.run(
        ["Rscript", "check.R"], capture_output=True, text=True, check=False, encoding="utf-8"
    )
    assert (checked.returncode, "Clustered" in checked.stdout) == (0, False), checked.stdout


@pytest.mark.parametrize("column", ["sides_known", "respondent_known"])
def test_flags_that_contradict_the_respondent_column_are_refused(column):
    with pytest.raises(InputError, match=f"row 3, column “{column}”"):
        read_answers(f"{HEADER},{column}\n1,a,b,A,true\n1,b,c,A,false\n")


def test_the_import_form_names_a_count_and_flags(client, owner):
    make_study()
    content = "winner,loser,k,good,bad\nS000,S001,3,1,0\nS001,S002,2,0,0\nS002,S000,1,1,1\n"
    columns = {"count": "k", "included": "good", "exclusion": "bad"}
    file = SimpleUploadedFile("file.csv", content.encode())
    client.post(url("imports"), {"file": file, "cohort": "main", **columns})
    run_waiting_jobs()
    assert (Respondent.objects.count(), Respondent.objects.filter(exclusion="").count()) == (6, 3)
    assert "Each row stands for as many answers as “k” says" in client.get(url("imports")).content.decode()

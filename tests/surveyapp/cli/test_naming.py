"""Tables of weights and coefficients as people bring them, through the command line."""

import shlex
from pathlib import Path

import pytest

from tests.support.files import command, workbook

NAMES = ["Itch: mild", "Limp: mild", "Wheeze: mild", "Tremor: mild", "Anaemia: severe"]
VALUES = [0, -0.4, -0.7, -1.2, -1.5]
WEIGHTS = [0.02, 0.06, 0.12, 0.22, 0.35]


def table(header, row, names=NAMES):
    rows = [
        row.format(name=name, value=value, weight=weight)
        for name, value, weight in zip(names, VALUES, WEIGHTS, strict=True)
    ]
    return "\n".join([header, *rows, ""])


COEFFICIENTS = table("state,coefficient,se", "{name},{value},0.1")
ANCHORS = table("state,weight,lower,upper", '"{name}",{weight},0.01,0.5')


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*options, anchors=ANCHORS, coefficients=COEFFICIENTS):
    Path("c.csv").write_text(coefficients, encoding="utf-8")
    Path("a.csv").write_text(anchors, encoding="utf-8")
    return command("anchor", "c.csv", "--anchors", "a.csv", "--method", "linear", "--draws", 20, *options)


def assert_as_plain(result):
    assert result.exit_code == 0, result.stderr
    assert result.stdout == run().stdout


def suggested(result, option):
    line = next(line for line in result.stderr.splitlines() if option in line)
    return shlex.split(line[line.index(option) :])


def test_names_match_across_punctuation_with_a_note():
    result = run(anchors=ANCHORS.replace(":", ","))
    assert_as_plain(result)
    assert "5 names matched apart from punctuation" in result.stderr


def test_a_proposal_counts_once_it_is_confirmed():
    anchors = ANCHORS.replace("Anaemia: severe", "Severe anemia")
    proposed = run(anchors=anchors)
    assert proposed.stdout != run().stdout
    assert_as_plain(run(*suggested(proposed, "--match"), anchors=anchors))


def test_a_match_that_does_nothing_is_reported():
    assert "changed nothing for “Nowhere”" in run("--match", "Itch: mild", "Nowhere").stderr
    assert "none is called “Itchy”" in run("--match", "Itchy", "Itch: mild").stderr
    assert "has both" in run("--match", "Limp: mild", "Itch: mild").stderr


def test_a_built_in_set_takes_confirmed_matches():
    names = ["Anemia, mild", "Anemia, moderate", "Anemia, severe", "Diarrhoea, mild", "Diarrhoea, severe"]
    Path("c.csv").write_text(table("state,coefficient", '"{name}",{value}', names), encoding="utf-8")
    arguments = ("anchor", "c.csv", "--anchors", "wuhan-2023", "--method", "linear")
    refused = command(*arguments)
    assert refused.exit_code == 2
    assert command(*arguments, *suggested(refused, "--match")).exit_code == 0


def test_one_of_several_columns_of_weights_is_asked_for_and_taken():
    anchors = table("Health state,GBD 2010,GBD 2019", "{name},0.5,{weight}")
    asked = run(anchors=anchors)
    assert "Which column holds the weight: “GBD 2010”, “GBD 2019”?" in asked.stderr
    assert suggested(asked, "--column") == ["--column", "anchors:weight=GBD 2010"]
    expected = run(anchors=table("state,weight", "{name},{weight}")).stdout
    for file in ("anchors:", "a.csv:", ""):
        assert run("--column", f"{file}weight=GBD 2019", anchors=anchors).stdout == expected


def test_a_column_without_a_file_belongs_to_the_first():
    assert_as_plain(run("--column", "state=what", coefficients=COEFFICIENTS.replace("state", "what")))
    assert "the files given are" in run("--column", "cases:state=what").stderr
    assert "Several files" in run("--reference", "a.csv", "--column", "weight=what").stderr


@pytest.mark.parametrize(
    "header",
    [
        "Health state name,Disability Weight,,\n,Mean,Lower,Upper",
        "Health state,GBD 2019,,\n,Mean,Lower,Upper",
        "Table 2\nState,DW,95% UI,\n,,Lower,Upper",
        "state,dw,dw_lower,dw_upper",
    ],
)
def test_headers_of_weights(header):
    assert_as_plain(run(anchors=ANCHORS.replace("state,weight,lower,upper", header)))


@pytest.mark.parametrize("header", ["lower,uppper", "lowr,uppper"])
def test_a_mistyped_header_is_named(header):
    assert "“uppper”" in run(anchors=ANCHORS.replace("lower,upper", header)).stderr


@pytest.mark.parametrize("figures", ["0.3,0.1,0.2", "see text,,", "30,,", "0.3,0.1,"])
def test_a_faulty_weight_ends_the_run_only_if_its_state_is_used(figures):
    result = run(anchors=f"{ANCHORS}Unused,{figures}\n")
    assert_as_plain(result)
    assert "“Unused” (row 7)" in result.stderr
    refused = run(anchors=f"{ANCHORS}Itch: mild,{figures}\n")
    assert refused.exit_code == 2
    assert "row 7" in refused.stderr


def test_a_faulty_level_ends_the_run_only_if_its_state_is_used():
    states = table("state,family,level", '"{name}",{name},1').replace('": ', '", ')
    Path("s.csv").write_text(f"{states}Unused,x,high\n", encoding="utf-8")
    result = run("--states", "s.csv")
    assert_as_plain(result)
    assert "s.csv, row 7" in result.stderr
    Path("s.csv").write_text(f"{states}Unused,x,1\nItch: mild,x,high\n", encoding="utf-8")
    assert run("--states", "s.csv").exit_code == 2


@pytest.mark.parametrize(
    "coefficients",
    [
        table('"","Estimate","Std. Error","z value"', '"{name}",{value},0.1,2'),
        table('"Estimate"\t"Std. Error"', '"{name}"\t{value}\t0.1'),
        table('"","Estimate","Std. Error"\n"(Intercept)",0.1,0.1', '"state{name}",{value},0.1'),
        table('"","term","estimate","std.error"', '"{weight}","{name}",{value},0.1'),
    ],
    ids=["write.csv", "write.table", "glm", "broom"],
)
def test_coefficients_as_r_writes_them(coefficients):
    assert_as_plain(run(coefficients=coefficients))


def test_answers_and_cases_take_confirmed_matches():
    command("simulate", "--out", ".", "--respondents", 60)
    Path("cases.csv").write_text("state,people\nFirst,100\nS002.,10\n", encoding="utf-8")
    arguments = ["analyse", "comparisons.csv", "--anchors", "anchors.csv", "--method", "linear"]
    arguments += ["--cases", "cases.csv", "--column", "cases:cases=people"]
    assert "no state is called “First”" in command(*arguments).stderr
    result = command(*arguments, "--match", "S001", "First")
    assert result.exit_code == 0
    assert "“S002.” as “S002”" in result.stderr


def test_design_takes_the_names_of_columns():
    Path("new.csv").write_text("what,description\nItch,Itches.\n", encoding="utf-8")
    arguments = ["design", "new.csv", "--reference", "nowhere", "--respondents", 100, "--out", "s.json"]
    assert suggested(command(*arguments), "--column") == ["--column", "state=what"]
    # The states are read first; stopping at the next file spares the slow forecast.
    assert "no file or reference set" in command(*arguments, "--column", "state=what").stderr


def test_design_takes_an_encoding_and_a_sheet():
    Path("new.csv").write_bytes("state,description\nDiz ağrısı,a\nDiz ağrısı,b\n".encode("cp1254"))
    rows = [["state", "description"], ["Itch", "a"], ["Itch", "b"]]
    Path("new.xlsx").write_bytes(workbook([*rows[:2], ["Ache", "c"]], rows))
    arguments = ["--reference", "nowhere", "--respondents", 100, "--out", "s.json"]
    assert "Diz ağrısı" in command("design", "new.csv", *arguments, "--encoding", "cp1254").stderr
    assert "Diz aðrýsý" in command("design", "new.csv", *arguments, "--encoding", "cp1252").stderr
    assert "no file or reference set" in command("design", "new.xlsx", *arguments, "--sheet", "Sheet1").stderr
    assert "Itch" in command("design", "new.xlsx", *arguments, "--sheet", "Sheet2").stderr

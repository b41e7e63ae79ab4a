"""Files as researchers bring them: foreign headers, marks, practice rows and R's habits."""

import re
import shlex

import pytest

from analysis.formats.source import Source
from analysis.tables.r_output import without_r_additions
from analysis.tables.reading.reader import read_table
from analysis.tables.reading.unclear import UnclearColumns
from analysis.tables.weights import COEFFICIENTS
from tests.support.files import answer_rows, command, read_answers

PAIRS = ("p,q", "q,r", "r,s", "s,p")


def long_file(header, *cells):
    """Four answers for each of `cells`."""
    rows = [f"{cell},{pair},{'AB'[at % 2]}" for cell in cells for at, pair in enumerate(PAIRS)]
    return "\n".join([f"{header},first,second,choice", *rows])


def options_in(notes):
    """Each suggested --column, as a mapping."""
    found = re.findall(r'--column ("[^"]+"|\w+=\w+)', " ".join(notes))
    return [dict([shlex.split(option)[0].split("=")]) for option in found]


@pytest.mark.parametrize("header", ["Teilnehmer", "Deelnemer", "répondant", "受访者"])
def test_the_respondent_in_other_languages(header):
    assert read_answers(long_file(header, 7, 8, 9)).respondents == ["7", "8", "9"]


def test_a_number_of_participants_is_no_respondent():
    data = read_answers("winner,loser,Teilnehmer\na,b,30\nb,a,10\nb,c,20")
    assert not data.has_respondents
    assert {"count": "Teilnehmer"} in options_in(data.notes)


def test_a_column_whose_values_repeat_is_proposed_as_the_respondent():
    content = long_file("sex,vpn", "f,7", "f,8", "m,9", "m,10")
    options = options_in(read_answers(content).notes)
    assert {"respondent": "vpn"} in options
    assert {"count": "vpn"} not in options
    assert {"respondent": "sex"} not in options
    with pytest.raises(UnclearColumns) as caught:
        read_answers(content.replace("first,second,choice", "links,rechts,Wahl"))
    assert caught.value.preview.guesses["respondent"] == "vpn"


@pytest.mark.parametrize("columns", [{}, {"included": "progress"}])
def test_progress_below_100_is_unfinished(columns):
    data = read_answers(long_file("respondent,Progress", "1,100", "2,60", "3,100%"), columns=columns)
    assert [bool(reason) for reason in data.marked] == [False, True, False]


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        ("withdrawn", ("", "2026-02-01"), ["exclusion"]),
        ("Data invio", ("01/02/2026 10:00", ""), ["included", "exclusion"]),
        ("check", ("pass", "fail"), ["included"]),
        ("flagged", ("", "x"), ["exclusion"]),
        ("progress", ("3", "5"), []),
        ("finished", ("1", "2"), []),
        ("weight", ("0.5", "1.5"), []),
    ],
)
def test_a_possible_mark_is_named_with_only_the_options_that_work(header, cells, options):
    content = long_file(f"respondent,{header}", f"1,{cells[0]}", f"2,{cells[1]}")
    [note] = read_answers(content).notes
    assert f"“{header}” was not used" in note
    offered = options_in([note])
    assert [ours for option in offered for ours in option] == options
    for option in offered:
        assert (read_answers(content, columns=option).marked != "").sum() == 1


def test_a_missing_date_of_birth_is_no_mark():
    assert read_answers(long_file("respondent,date of birth", "1,1950-01-01", "2,")).notes == []


def test_limesurvey_in_dutch():
    data = read_answers("Antwoord ID,Datum verzonden,Laatste pagina,P vs Q\n1,2026-01-01,3,P\n2,,2,Q")
    assert data.marked.tolist() == ["", "incomplete"]


@pytest.mark.parametrize(
    "content",
    [
        '"",winner,loser,Freq\n1,a,a,0\n2,a,b,2\n3,b,a,1\n4,b,b,0',
        "first,second,first_wins,second_wins\na,a,0,0\na,b,2,1\nb,b,NA,NA",
    ],
)
def test_an_empty_diagonal_is_no_odd_row(content):
    data = read_answers(content)
    assert len(data.first) == 3
    assert not [note for note in data.notes if "itself" in note or "not used" in note]


def test_a_diagonal_with_answers_is_still_reported():
    data = read_answers("winner,loser,Freq\na,a,1\na,b,2\nb,a,1\nb,b,0")
    assert "1 row comparing a state with itself left out (row 2)" in data.notes[0]


@pytest.mark.parametrize(
    "content",
    [
        "id,Who is worse off? P vs Q,Who is worse off? Q vs R\n1,Q,Q",
        "respondent,first,second,choice\n1,P,Q,second\n1,Q,R,first",
        "respondent,first,second,choice\n1,P,Q,0\n1,Q,R,1",
    ],
)
def test_choices_that_name_the_worse_state_can_be_turned_round(content):
    data = read_answers(content, codes=("second", "first"))
    assert answer_rows(data) == [("1", "P", "Q", "first"), ("1", "Q", "R", "second")]
    assert "names the worse state" in " ".join(data.reading)
    assert "name of the healthier" not in " ".join(data.reading)


def test_the_refusal_of_reversed_choices_names_options_that_work(tmp_path):
    rows = [f"{pair},{code}" for pair in ("p,q", "q,r", "p,r") for code in "0" * 18 + "11"]
    (tmp_path / "a.csv").write_text("\n".join(["first,second,choice", *rows]), encoding="utf-8")
    (tmp_path / "w.csv").write_text("state,weight\np,0.01\nq,0.1\nr,0.5", encoding="utf-8")
    arguments = ["analyse", tmp_path / "a.csv", "--anchors", tmp_path / "w.csv", "--method", "linear"]
    refusal = command(*arguments).output
    for option in ("--choices 0 1", "--choices second first"):
        assert option in refusal
        assert command(*arguments, "--draws", 20, *option.split()).exit_code == 0


@pytest.mark.parametrize(
    ("header", "practice", "main"), [("trial_type", "Practice", "main"), ("is_practice", 1, 0)]
)
def test_practice_rows_are_left_out(header, practice, main):
    data = read_answers(f"respondent,first,second,choice,{header}\n1,x,y,A,{practice}\n1,p,q,B,{main}")
    assert (answer_rows(data), data.notes) == ([("1", "p", "q", "second")], [])
    assert f"file.csv: 1 row marked as practice in “{header}” left out (row 2)." in data.reading


def test_a_respondent_s_own_practice_is_no_practice_row():
    assert len(read_answers(long_file("respondent,type", "1,practice", "2,hospital")).first) == 8


@pytest.mark.parametrize("start", ["Record ID,Complete?", "id,town"])
def test_questions_with_or_name_their_pair_if_the_answers_agree(start):
    pairs = ("Itch or Pain: arm or leg", "Coma or Itch", "Pain: arm or leg or Coma")
    headers = [f"Who is healthier: {pair}?" for pair in pairs]
    content = (
        f"{start},Are you male or female?,{','.join(headers)}\n1,Complete,male,Itch,Itch,Pain: arm or leg"
    )
    assert answer_rows(read_answers(content)) == [
        ("1", "Itch", "Pain: arm or leg", "first"),
        ("1", "Coma", "Itch", "second"),
        ("1", "Pain: arm or leg", "Coma", "first"),
    ]


def test_r_s_backticks_are_no_part_of_a_name():
    table = read_table(Source("r.csv", b'"",Estimate\n"`Pain, mild`",1\nItch,0'), COEFFICIENTS)
    assert without_r_additions(table).columns["state"].texts == ["Pain, mild", "Itch"]

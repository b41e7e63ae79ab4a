"""Each shape is written out small, so that the right answers can be counted by eye."""

from collections import Counter

import pandas as pd
import pytest

from analysis.errors import InputError
from analysis.quality.repeats import Repeats
from analysis.tables.comparisons import read_comparisons
from analysis.tables.reading.reader import frame_source
from tests.support.files import answer_rows, read_answers

WINS = {"ab": 3, "ba": 1, "bc": 2}


def wins(data):
    rows = answer_rows(data)
    return Counter(one + other if choice == "first" else other + one for _, one, other, choice in rows)


@pytest.mark.parametrize(
    "content",
    [
        "winner,loser,count\na,b,3\nb,a,1\nb,c,2\nc,b,0",
        "Chosen;Not chosen;N\na;b;3\nb;a;1\nb;c;2",
        "first,second,choice,Freq\na,b,first,3\na,b,second,1\nc,b,second,2\nc,b,tie,4",
        "first,second,first_wins,second_wins\na,b,3,1\nc,b,0,2",
        "player1,player2,win1,win2,ties\na,b,3,1,5\nc,b,0,2,0",
        "item_a,item_b,wins,n\na,b,3,4\nb,c,2,2",
        "winner,loser,wins,losses\na,b,3,1\nb,c,2,0",
        ",a,b,c\na,0,3,0\nb,1,0,2\nc,0,0,0",
        "state,c,a,b,Total\na,,-,3,3\nb,2,1,-,3\nc,-,NA,0,0\nTotal,2,1,3,6",
        "loser,a,b,c\na,0,1,0\nb,3,0,0\nc,0,2,0",
        "c,b,a,,Remarks\n0,3,0,a,fine\n2,0,1,b,\n0,0,0,c,",
        "a,b,c\n0,3,0\n1,0,2\n0,0,0",
    ],
)
def test_counted_answers_are_read_as_that_many(content):
    data = read_answers(content)
    assert wins(data) == WINS
    assert (data.has_respondents, data.has_sides) == (False, "choice" in content)
    assert not [note for note in data.notes if "not used" in note]


def test_a_matrix_says_which_way_it_was_read():
    data = read_answers(',"Pain..mild",b\n"Pain, mild",0,3\nb,1,0')
    assert "rows beat columns: “Pain, mild” was found healthier than “b” 3 times" in data.reading[0]


def test_a_respondent_s_counted_answers_are_no_repeats():
    data = read_answers("judge,winner,loser,count\n1,a,b,3\n1,b,a,1\n2,b,c,2")
    assert (wins(data), data.respondents) == (WINS, ["1", "2"])
    assert not Repeats(data).is_repeat.any()


def test_a_data_frame_can_hold_counts():
    frame = pd.DataFrame({"winner": list("abb"), "loser": list("bac"), "count": [3, 1, 2]})
    assert wins(read_comparisons(frame_source("frame", frame))) == WINS


@pytest.mark.parametrize(
    "content",
    [
        "respondent,winner,loser,Count\n1,a,b,3\n1,b,c,3\n2,a,b,2\n2,b,c,2",
        "respondent,winner,loser,Count\n1,a,b,1\n1,b,c,2\n1,a,c,3\n1,a,d,4",
        "winner,loser,Count\na,b,1\nb,c,2\na,c,3\na,d,4",
    ],
)
def test_a_doubtful_count_is_named_and_used_only_on_request(content):
    data = read_answers(content)
    assert len(data.first) == 4
    assert "“Count” was not used, but it could be a count" in data.notes[-1]
    assert len(read_answers(content, columns={"count": "Count"}).first) == 10


def test_n_is_no_count_where_answers_are_listed_one_by_one():
    data = read_answers("winner,loser,n\na,b,7\na,b,2\nb,c,5")
    assert len(data.first) == 3
    assert "--column count=n" in data.notes[-1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("winner,loser,count\na,b,4e12\nb,a,1", "counts 4,000,000,000,001 answers; the limit"),
        (",a,b\na,0,5000000\nb,1,0", "counts 5,000,001 answers; the limit"),
        ("winner,loser,count\na,b,2\nb,a,-1\nb,c,0.5", "row 3.*negative. In all, 2 rows are affected"),
        ("winner,loser,count\na,b,2\nb,a,", "row 3.*count is missing"),
        ("winner,loser,count\na,b,0", "every count is 0"),
        ("first,second,wins,total\na,b,3,2", "less than the wins"),
        (",a,b\na,0,0.7\nb,0.3,0", "not shares"),
        (",a,b\na,0,4\nb,4,0", "seems to count comparisons"),
        (",a,b,c\na,0,1,2\nb,2,0,1\nd,1,1,0", "do not name the same states: see “c”, “d”"),
        ("task,state,chosen\n1,a,1\n1,b,0\n1,c,0", "more than two rows"),
        ("task,alt,state,chosen\n1,1,a,1\n1,1,b,0\n2,1,a,1\n2,2,b,0", "row 3.*on the same side"),
        ("task,alt,state,choice\n1,A,b,A\n1,B,a,A", "a state's name or the code of a side"),
        ("task,state,chosen\n1,a,1\n1,b,2", "write 1 for the chosen row"),
        ("winner,loser\na,b\na,a\nb,b", r"row 3.*itself. In all, 2 rows are affected \(rows 3, 4\)"),
        ("judge,winner,loser\n1,a,b\n,a,c\n,b,c", "respondent is missing. In all, 2 rows"),
        ("first,second,choice\na,b,A\na,b,?!x\na,b,eh", "row 3.*In all, 2 rows"),
    ],
)
def test_what_cannot_be_read_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        read_answers(content)


@pytest.mark.parametrize(
    "content",
    [
        "respondent,task,alt,state,chosen\n7,1,2,b,0\n7,1,1,a,1\n7,2,1,b,0\n7,2,2,c,1",
        "id,chid,alt,choice\n7,1,a,TRUE\n7,2,b,FALSE\n7,1,b,FALSE\n7,2,c,TRUE",
        "rater,set,option,item,choice\n7,1,L,a,L\n7,1,R,b,L\n7,2,L,b,R\n7,2,R,c,R",
        "judge,strata,item,choice\n7,1,a,a\n7,1,b,a\n7,2,b,c\n7,2,c,c",
    ],
)
def test_two_rows_per_task(content):
    data = read_answers(content)
    assert answer_rows(data) == [("7", "a", "b", "first"), ("7", "b", "c", "second")]
    assert data.has_sides == ("state" in content or "option" in content)
    assert not data.headers_of("varying")


def test_tasks_without_one_chosen_row_or_without_a_second_row():
    data = read_answers("task,state,y\n1,a,1\n1,b,0\n2,a,0\n2,b,0\n3,a,1\n3,b,1\n4,a,1")
    assert (len(data.first), data.skips, data.ties) == (1, 1, 1)
    assert "1 row without the task's other row left out (row 8)" in data.notes[0]


def with_column(header, *values):
    """Two rows for each of two respondents."""
    rows = ["1,p,q,A", "1,q,r,B", "2,p,q,B", "2,q,r,A"]
    lines = [f"{row},{value}" for row, value in zip(rows, values, strict=True)]
    return "\n".join([f"respondent,first,second,choice,{header}", *lines])


@pytest.mark.parametrize(
    ("header", "stays", "goes", "reason"),
    [
        ("exclusion", "", "too fast", "too_fast"),
        ("exclusion", "NA", "too fast", "too_fast"),
        ("Excluded", "0", "1", "marked"),
        ("is_excluded", "", "x", "marked"),
        ("exclude", "No", "Yes", "marked"),
        ("include", "TRUE", "FALSE", "marked"),
        ("Finished", "True", "False", "incomplete"),
        ("complete", "2", "0", "incomplete"),
        ("completed", "1", "0", "incomplete"),
        ("status", "Complete", "Partial", "incomplete"),
        ("incomplete", "0", "1", "incomplete"),
    ],
)
def test_marked_respondents_are_excluded(header, stays, goes, reason):
    data = read_answers(with_column(header, stays, stays, goes, goes))
    assert data.marked.tolist() == ["", reason]
    assert f"file.csv: “{header}” excludes 1 respondent." in data.reading
    assert data.notes == []


@pytest.mark.parametrize(
    ("header", "values", "said"),
    [
        ("finished", "1122", "looks like a flag"),
        ("excluded", "1122", "looks like a flag"),
        ("finished", "0101", "looks like a flag"),
        ("status", "0011", "looks like a flag"),
        ("valid", "1101", "--column included=valid"),
        ("survey_weight", "2233", "looks like a weight"),
        ("screen", "5768", "varying between a respondent's rows: “screen”"),
    ],
)
def test_an_unused_column_that_might_matter_is_named(header, values, said):
    data = read_answers(with_column(header, *values))
    assert (len(data.first), data.marked) == (4, None)
    assert [said in note for note in data.notes] == [True]


@pytest.mark.parametrize(("header", "values"), [("State", "xxyy"), ("county", "4455"), ("id", "1234")])
def test_an_ordinary_column_is_no_warning(header, values):
    data = read_answers(with_column(header, *values))
    assert (data.notes, [*data.attributes, *data.headers_of("varying", "bookkeeping")]) == ([], [header])


def test_an_exclusion_column_that_marks_everybody_is_reported():
    data = read_answers(with_column("exclusion", *"1122"))
    assert data.marked is None
    assert "“exclusion” was not used, but it looks like a flag with codes of its own" in data.notes[0]


def test_exclusions_add_to_a_platform_s_marks():
    content = "ResponseId,Finished,P vs Q,speeder\n1,1,A,0\n2,0,B,0\n3,1,B,1"
    pointed_out = read_answers(content, columns={"exclusion": "speeder"})
    assert pointed_out.marked.tolist() == ["", "incomplete", "marked"]
    assert "--column exclusion=speeder" in read_answers(content).notes[-1]


def test_a_flag_per_answer_leaves_out_only_that_answer():
    data = read_answers(with_column("valid", *"1011"), columns={"included": "valid"})
    assert (len(data.first), data.marked.tolist()) == (3, ["", ""])
    assert "1 row marked in “valid” left out" in data.notes[0]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("2,z,Z ,1", "comparing a state with itself"),
        ("NA,a,z,1", "with no respondent"),
        ("2,,z,1", "with a missing state"),
    ],
)
def test_one_odd_row_is_left_out_and_reported(row, said):
    data = read_answers(f"respondent,first,second,choice\n1,a,b,1\n{row}\n1,b,c,2")
    assert (data.states, len(data.first)) == (["a", "b", "c"], 2)
    assert data.notes == [f"file.csv: 1 row {said} left out (row 3)."]


@pytest.mark.parametrize(
    "columns",
    [
        {"task": [1, 1, 2, 2], "state": list("abbc"), "chosen": [1, 0, 1, 0]},
        {"first": list("ab"), "second": list("bc"), "first_wins": [1, 1], "second_wins": [0, 0]},
        {"": list("abc"), "a": [0, 0, 0], "b": [1, 0, 0], "c": [0, 1, 0]},
    ],
    ids=["tasks", "wins", "square"],
)
def test_a_data_frame_takes_the_shapes_of_a_file(columns):
    table = pd.DataFrame(columns)
    if "" in table:
        table = table.set_index("")
    data = read_comparisons(frame_source("frame", table))
    assert wins(data) == wins(read_answers("winner,loser\na,b\nb,c"))

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from analysis.errors import InputError
from tests.support.files import answer_rows, read_answers

EXPECTED = [("1", "Deaf", "NA", "first"), ("1", "007", "Deaf", "second"), ("2", "NA", "007", "second")]


def long_file(first, second, header="respondent,first,second,choice"):
    return f"{header}\n1,Deaf,NA,{first}\n1,007,Deaf,{second}\n2,NA,007,{second}\n"


@pytest.mark.parametrize(
    "codes", [("first", "second"), (" First", "SECOND "), ("A", "b"), ("1", "2"), ("1", "0"), ("1.0", "2.0")]
)
def test_choice_codes(codes):
    assert answer_rows(read_answers(long_file(*codes))) == EXPECTED


def test_the_chosen_state_s_name_in_any_spelling():
    content = "respondent,first,second,choice\n1,Deaf,NA,DEAF\n1,007,Deaf, deaf\n2,NA,007,007\n"
    assert answer_rows(read_answers(content)) == EXPECTED


def test_a_state_called_na_can_be_chosen():
    assert answer_rows(read_answers("respondent,first,second,choice\n1,Deaf,NA,NA\n")) == [
        ("1", "Deaf", "NA", "second")
    ]


def test_own_codes_and_column_names():
    content = long_file("links", "rechts", "Wie,L,R,Keuze")
    columns = {"respondent": "wie", "first": "L", "second": "R", "choice": "Keuze"}
    assert answer_rows(read_answers(content, codes=("links", "rechts"), columns=columns)) == EXPECTED


def test_winner_and_loser():
    data = read_answers("respondent,winner,loser\n1,Deaf,NA\n1,Deaf,007\n")
    assert [first if choice == "first" else second for _, first, second, choice in answer_rows(data)] == [
        "Deaf",
        "Deaf",
    ]
    assert not data.has_sides


def test_no_respondent_column_warns():
    data = read_answers("first,second,choice\nX,Y,first\nX,Y,second\n")
    assert data.respondents == ["1", "2"]
    assert "cannot be clustered" in data.notes[0]


def test_skips_and_ties_are_counted_and_reported():
    data = read_answers(long_file("A", "B") + "3,Deaf,NA,\n3,Deaf,007,tie\n3,NA,007,-99\n")
    assert (answer_rows(data), data.skips, data.ties) == (EXPECTED, 2, 1)
    assert "(rows 5, 7)" in data.notes[0]


def test_position_sets_the_order_and_other_columns_are_attributes():
    data = read_answers(
        "respondent;first;second;choice;position;seconds;sex;at\n1;X;Y;A;10;1.234,5;F;a\n1;Y;Z;B;9;2,125;f;b\n"
    )
    assert [row[1] for row in answer_rows(data)] == ["Y", "X"]
    assert data.seconds.tolist() == [2.125, 1234.5]
    assert (data.attributes["sex"].tolist(), data.headers_of("varying")) == (["F"], ["at"])


def test_states_that_differ_only_in_punctuation_are_pointed_out():
    assert (
        "differ only in punctuation"
        in read_answers("respondent,first,second,choice\n1,Deaf,X,A\n1,Deaf.,X,A\n").notes[0]
    )


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (
            "respondent,first_1,second_1,choice_1,first_2,second_2,choice_2\n1,Deaf,NA,A,007,Deaf,B\n2,NA,007,B,,,\n",
            {},
        ),
        ("Q1_A,Q1_B,Q1,Q2_A,Q2_B,Q2\nDeaf,NA,1,007,Deaf,2\nNA,007,2,,,\n", {}),
        ("respondent,Deaf vs NA,Q2: 007 vs. Deaf,NA versus 007\n1,A,B,\n2,,,B\n", {}),
        (
            "respondent,P,Q,R\n1,1,2,\n2,,,2\n",
            {"pairs": "question,first,second\nP,Deaf,NA\nQ,007,Deaf\nR,NA,007\n"},
        ),
        (
            "StartDate,EndDate,ResponseId,Q1,Q2,Q3\n"
            "Start Date,End Date,Response ID,Who is healthier? Deaf vs NA,Who is healthier? - 007 vs "
            "Deaf,NA vs 007\n"
            + ",".join(['"{""ImportId"":""x""}"'] * 6)
            + "\n2024,2024,1,1,2,\n2024,2024,2,,,2\n",
            {},
        ),
    ],
    ids=["numbered", "Q1_A", "versus", "table of pairs", "Qualtrics"],
)
def test_one_row_per_respondent(content, options):
    assert answer_rows(read_answers(content, **options)) == EXPECTED


@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_dta])
def test_spss_and_stata_with_value_labels(tmp_path, write):
    answers = pd.DataFrame(
        {
            "respondent": [1.0, 1, 2, 2],
            "first": [1.0, 3, 2, 1],
            "second": ["NA", "Deaf", "007", "NA"],
            "choice": [1, 2, 2, np.nan],
        }
    )
    labels = {"first": {1: "Deaf", 2: "NA", 3: "007"}, "choice": {1: "Person A", 2: "Person B"}}
    write(answers, str(tmp_path / "file"), variable_value_labels=labels)
    data = read_answers((tmp_path / "file").read_bytes())
    assert (answer_rows(data), data.skips) == (EXPECTED, 1)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,X,Y,maybe", "row 2, column “choice”: “maybe” is not a choice"),
        ("1,X,Y,-1", "“-1” is not a choice"),
        ("1,X,Y,X\n1,X,Z,Z\n1,Y,Z,X", "row 4.*not the name of either state"),
        ("1,X,Y,0\n1,X,Z,1\n1,Y,Z,2", "0 could mean"),
        ("1,B,A,A", "a state's name or the code of a side"),
        ("1,X,x,first", "row 2.*compared with itself"),
        (",X,Y,first", "row 2.*respondent is missing"),
        ("1,X,Y,", "no answers"),
        ("\n".join(f"1,A{n},B{n},first" for n in range(501)), "1,002 states; the limit is 1,000"),
    ],
    ids=range(9),
)
def test_unclear_answers_are_refused(rows, message):
    with pytest.raises(InputError, match=message):
        read_answers(f"respondent,first,second,choice\n{rows}\n")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('respondent,first,second,choice,seconds\n1,X,Y,A,"1,234"\n', "decimals or thousands"),
        ("respondent,first,second,choice,position\n1,X,Y,A,1\n1,X,Z,A,1\n", "row 3.*already has an answer"),
        ("respondent,first,second,choice,included\n1,X,Y,A,true\n1,X,Z,A,no\n", "row 3.*all of their rows"),
        (
            "respondent,first_1,second_1,choice_1,first_2,second_2,choice_2\n1,X,Y,A,X,Z,C\n",
            "row 2, column “choice_2”",
        ),
        ("StartDate,EndDate,Q1\n1,2,1\n", "does not say which states"),
    ],
)
def test_unclear_columns_are_refused(content, message):
    with pytest.raises(InputError, match=message):
        read_answers(content)


def test_two_blocks_of_questions_stay_apart():
    data = read_answers("respondent,Q1_A,Q1_B,Q1,PC1_A,PC1_B,PC1\n1,P,Q,1,R,S,2\n")
    assert answer_rows(data) == [("1", "P", "Q", "first"), ("1", "R", "S", "second")]


def test_a_wide_file_from_r_with_one_total_time():
    header = "respondent,seconds,sex,first_1,second_1,choice_1,first_2,second_2,choice_2"
    data = read_answers(f"{header}\n1,100,F,P,Q,1,R,S,2\n2,30,NA,P,Q,1,NA,NA,NA\n")
    assert (data.seconds.tolist(), data.attributes["sex"].tolist()) == ([50, 50, 30], ["F", ""])


def test_qualtrics_previews_and_unfinished_responses_are_excluded():
    rows = ["a,IP Address,True,1", "b,Survey Preview,True,1", "c,IP Address,False,2"]
    data = read_answers(
        "\n".join(["ResponseId,Status,Finished,P vs Q", "Response ID,Type,Finished,Who?", *rows])
    )
    assert data.marked.tolist() == ["", "preview_or_spam", "incomplete"]


def test_time_on_ties_and_skips_counts_towards_the_total_and_leaves_the_median():
    rows = "0,P,Q,tie,9\n1,P,Q,A,4\n1,P,R,tie,10\n1,Q,R,B,6\n1,Q,S,,\n1,P,S,A,5\n2,P,Q,A,3\n2,P,R,,1\n"
    assert read_answers(f"respondent,first,second,choice,seconds\n{rows}").seconds.tolist() == [4, 16, 5, 4]


def test_an_attribute_given_in_one_row_only():
    data = read_answers("respondent,first,second,choice,sex\n1,P,Q,A,\n1,P,R,B,F\n2,P,Q,A,\n")
    assert data.attributes["sex"].tolist() == ["F", ""]


def test_ids_that_start_again_in_each_cohort_are_pointed_out():
    [note] = read_answers("respondent,first,second,choice,cohort\n1,P,Q,A,NL\n1,P,R,B,IT\n").notes
    assert "column “cohort”: this differs between the rows of 1 respondent" in note


def test_a_choice_that_never_changes_is_pointed_out():
    [note] = read_answers("respondent,first,second,choice\n" + "1,P,Q,A\n" * 20).notes
    assert "every choice is for the same side" in note

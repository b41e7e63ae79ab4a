"""Files of answers in rare forms: what is refused, what is told, and which answers come out."""

import re

import pandas as pd
import pytest

from analysis import estimate_weights
from analysis.errors import InputError
from analysis.tables.comparisons import read_comparisons
from analysis.tables.reading.roles import with_roles
from tests.support.files import answer_rows, read_answers, source, told, workbook

LONG = "respondent,first,second,choice"
TASKS = "respondent,task,state,choice"


def with_named(content, *named):
    return read_comparisons(with_roles(source(content), named), None, ())


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (f"{LONG}\n1,Itch,Ache,left\n1,Itch,Burn,first", {"codes": ("left", "right")}, "“first”"),
        (
            "id,Q1\na,1",
            {"pairs": "question,first,second\nQ1,Itch,Ache\nQ2,Itch,Burn"},
            "no column for the questions",
        ),
        (
            "id,q1_first,q1_left,q1_second,q1_choice\na,Itch,Itch,Ache,1",
            {},
            "cannot all belong to question 1",
        ),
        (workbook([LONG.split(",")]), {"sheet": "Answers"}, "has no sheet “Answers”"),
        (f"{LONG}\n1,Itch,\0Ache,first", {}, "binary data"),
        (f"{LONG}\n1,Itch,Ache,".encode() + b"\xff", {"encoding": "utf-8"}, "row 2: this is not valid"),
        (f'{LONG}\n1,Itch,"{"x" * 200_000}",first', {}, "a cell is too long"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_faulty_file_is_refused_with_its_cause(content, options, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read_answers(content, **options)


@pytest.mark.parametrize(
    ("content", "named", "cause"),
    [
        (f"{LONG},x\n1,Itch,Ache,first,a", [("colour", "x")], "not a column we read"),
        (f"{LONG},x\n1,Itch,Ache,first,a", [("seconds", "x"), ("position", "x")], "named twice"),
        (f"{LONG},x,y\n1,Itch,Ache,first,a,b", [("exclusion", "x"), ("exclusion", "y")], "only one column"),
        (f"{LONG},x\n1,Itch,Ache,first,no", [("practice", "x")], "says neither “practice” nor true"),
        (f"{LONG},x\n1,Itch,Ache,first,true", [("practice", "x")], "holds no answers"),
        (f"{TASKS},x\n1,1,Itch,1,up\n1,1,Ache,0,down", [("side", "x")], "the sides must be 1 and 2"),
    ],
)
def test_a_column_that_was_named_wrongly_is_refused(content, named, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        with_named(content, *named)


@pytest.mark.parametrize(("answers", "cause"), [([1], "must be a pandas data frame"), (None, "has 0 rows")])
def test_python_callers_need_a_data_frame_with_rows(answers, cause):
    with pytest.raises(InputError, match=cause):
        estimate_weights(answers or pd.DataFrame(columns=LONG.split(",")))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (f"{LONG}\n1,Itch,Ache,Ache", "each choice is the name of a state"),
        (f"{LONG}\n1,Itch,Ache,A\n1,Itch,Burn,B", "coded “A” for the first state and “B” for the second"),
        (f"{LONG}\n1,Itch,Ache,1\n1,Itch,Burn,0", "1 was read as “the first state is healthier”"),
        (f"{LONG},sex\n1,Itch,Ache,first,F\n1,Itch,Burn,first,", "gaps in the column “sex” were filled"),
        (
            f"{LONG},sex\n1,Itch,Ache,first,F\n2,Itch,Burn,first,NA",
            "NA in the column “sex” was read as not given",
        ),
        (
            f"{LONG},sides_known\n1,Itch,Ache,first,true\n2,Itch,Burn,first,false",
            "not known which state was shown",
        ),
        (
            f"{LONG},respondent_known\n1,Itch,Ache,first,true\n2,Itch,Burn,first,false",
            "the respondent is not known",
        ),
        ("first,second,win1,win2\nItch,Ache,3,2", "“win1” counts the answers that found “first” healthier"),
        (",Itch,Ache,Burn,remark\nItch,,3,1,new\nAche,2,,1,old\nBurn,1,1,,old", "passed over “remark”"),
        ("id,seconds,Itch vs Ache,Itch vs Burn\na,20,Itch,Burn", "spread evenly over their answers"),
        ("id,Itch vs Ache,Itch vs Burn\na,Itch,Burn\na,Ache,Burn\nb,Itch,Itch", "has gaps or repeats"),
    ],
)
def test_how_a_file_was_read_is_told(content, said):
    assert said in told(content)
    assert said not in told(f"{LONG},sex\n1,Itch,Ache,first,F\n2,Itch,Burn,second,M")


def test_an_ignored_column_is_told_of_and_not_kept():
    data = with_named(f"{LONG},sex\n1,Itch,Ache,first,F", ("ignore", "sex"))
    assert "as asked, “sex” was ignored" in " ".join(data.reading)
    assert not data.attributes


def test_ties_in_a_table_of_wins_are_counted_apart():
    data = read_answers("first,second,win1,win2,ties\nItch,Ache,3,2,4\nItch,Burn,1,0,2")
    assert (len(data.first), data.ties) == (6, 6)


@pytest.mark.parametrize(
    ("wins", "answers"), [(("1,0", "0,1"), 2), (("4,1", "2,3"), 10), (("n/a,x", "y,z"), 2)]
)
def test_wins_beside_a_choice_count_only_if_they_sum_up_several_answers(wins, answers):
    rows = f"item1,item2,selected,win1,win2\nItch,Ache,first,{wins[0]}\nItch,Burn,second,{wins[1]}"
    assert len(read_answers(rows).first) == answers


def test_wins_beside_a_choice_for_a_pair_that_comes_again_are_asked_about():
    with pytest.raises(InputError, match="only sum up the wins beside it"):
        read_answers("item1,item2,selected,win1,win2\nItch,Ache,first,4,1\nItch,Ache,second,2,3")


def test_two_rows_of_a_task_share_their_time_and_attributes_and_a_practice_task_is_left_out():
    rows = [
        *("1,practice,Itch,1,1,9,F", "1,practice,Burn,0,2,9,F"),
        *("1,1,Itch,1,2,4,F", "1,1,Ache,0,1,5,"),
        *("2,1,Itch,0,1,,", "2,1,Burn,1,2,7,M"),
    ]
    data = with_named("\n".join([f"{TASKS},place,seconds,sex", *rows]), ("side", "place"))
    assert answer_rows(data) == [("1", "Ache", "Itch", "second"), ("2", "Itch", "Burn", "second")]
    assert (data.seconds.tolist(), data.attributes["sex"].tolist()) == ([5, 7], ["F", "M"])


def test_a_square_table_may_be_a_data_frame_with_the_states_as_its_index():
    names = ["Itch", "Ache", "Burn"]
    wins = pd.DataFrame([[0, 8, 9], [2, 0, 7], [1, 3, 0]], names, names)
    ranks = estimate_weights(wins).weights.set_index("state")["rank"]
    assert ranks[names].tolist() == [1, 2, 3]


def test_a_body_weight_is_an_attribute_but_a_sampling_weight_is_doubted():
    def with_weights(*weights):
        rows = [f"{at},Itch,Ache,first,{weight}" for at, weight in enumerate(weights)]
        return "\n".join([f"{LONG},weight", *rows])

    assert "looks like a weight" not in told(with_weights(61.5, 80.2))
    assert "looks like a weight" in told(with_weights(0.5, 80.2))

"""The same header can mark rows, or describe the person. The rows decide."""

import pytest

from analysis.errors import InputError
from analysis.tables.reading.unclear import UnclearColumns
from tests.support.files import read_answers

PAIRS = ["Ache,Burn,first", "Burn,Cough,second", "Cough,Ache,first", "Ache,Cough,second"]


def without_ids(header, cells):
    rows = [f"{pair},{cell}" for pair, cell in zip(PAIRS, cells, strict=True)]
    return read_answers("\n".join([f"first,second,choice,{header}", *rows]))


def with_ids(header, cells):
    rows = [f"{who},{pair},{cell}" for who, pair, cell in zip("aabb", PAIRS, cells, strict=True)]
    return read_answers("\n".join([f"respondent,first,second,choice,{header}", *rows]))


def excluded(data):
    return [] if data.marked is None else [reason for reason in data.marked if reason]


def test_a_few_practice_rows_are_left_out():
    assert len(without_ids("practice", "1000").first) == 3


@pytest.mark.parametrize(("header", "cells"), [("training", "1000"), ("practice", "1110")])
def test_practice_that_could_describe_people_is_asked_about(header, cells):
    with pytest.raises(UnclearColumns, match="practice rows, or describe the people"):
        without_ids(header, cells)


def test_practice_on_all_of_someone_s_rows_is_about_the_person():
    assert len(with_ids("practice", "1100").first) == 4
    assert len(with_ids("practice", "1010").first) == 2


def test_a_column_that_would_exclude_everybody_is_asked_about():
    with pytest.raises(UnclearColumns, match="would exclude everybody"):
        with_ids("exclusion", ["speeder", "speeder", "regular", "regular"])


@pytest.mark.parametrize(("header", "marked", "unmarked"), [("incomplete", "1", "0"), ("finished", "0", "1")])
def test_only_a_mark_on_all_of_someone_s_rows_says_that_they_did_not_finish(header, marked, unmarked):
    assert excluded(with_ids(header, marked * 2 + unmarked * 2)) == ["incomplete"]
    assert excluded(with_ids(header, marked + unmarked * 3)) == []
    assert excluded(with_ids(header, unmarked * 4)) == []
    assert excluded(without_ids(header, marked + unmarked * 3)) == ["incomplete"]


def test_ties_are_left_out_and_counted():
    data = without_ids("tie", "0100")
    assert len(data.first) == 3
    assert "with a tie left out" in " ".join(data.notes)


def test_beside_included_only_the_reasons_of_our_own_column_count():
    cells = ["true,,0,yes", "true,,0,yes", "false,too_fast,1,no", "false,too_fast,1,no"]
    assert list(with_ids("included,exclusion,finished,drop", cells).marked) == ["", "too_fast"]


def test_a_gap_in_included_is_refused():
    with pytest.raises(InputError, match="neither true nor false"):
        with_ids("included", ["true", "true", "", ""])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("practice", ["rural", "practice", "urban", "urban"]),
        ("employer", ["practice", "clinic", "clinic", "clinic"]),
        ("draw", "1100"),
        ("tie", "0000"),
        ("outcome", ["draw", "win", "win", "win"]),
        ("keep", ["cats", "cats", "dogs", "dogs"]),
        ("completed", ["2026-01-01", "2026-01-01", "2026-01-02", "2026-01-02"]),
        ("progress", "3355"),
        ("incomplete", "7799"),
    ],
)
def test_a_mark_s_header_or_word_alone_leaves_nothing_out(header, cells):
    data = with_ids(header, cells)
    assert (len(data.first), excluded(data)) == (4, [])


def test_a_result_beside_winner_and_loser_marks_ties():
    data = read_answers("winner,loser,result\na,b,win\nb,c,draw\nc,a,win")
    assert (len(data.first), data.ties) == (2, 1)


def named(role, cells):
    rows = [f"{who},{PAIRS[0]},{cell}" for who, cell in enumerate(cells)]
    return read_answers("\n".join(["respondent,first,second,choice,x", *rows]), columns={role: "x"})


def test_in_a_column_of_exceptions_the_commonest_value_stays():
    assert list(named("exceptions", ["regular", "regular", "speeder"]).marked) == ["", "", "speeder"]


def test_beside_completed_any_other_word_is_unfinished():
    assert list(named("finished", ["completed", "paused"]).marked) == ["", "incomplete"]
    with pytest.raises(InputError, match="paused"):
        named("finished", ["yes", "paused"])


@pytest.mark.parametrize("has_ids", [True, False])
def test_reasons_that_would_exclude_most_of_a_crowd_are_asked_about(has_ids):
    rows = [f"{at},{PAIRS[at % 4]},{'regular' * (at > 1)}" for at in range(14)]
    lines = ["respondent,first,second,choice,exclusion", *rows]
    with pytest.raises(UnclearColumns, match="would exclude most respondents"):
        read_answers("\n".join(line if has_ids else line.partition(",")[2] for line in lines))


def test_without_respondents_a_drop_out_is_asked_about():
    with pytest.raises(UnclearColumns, match="could mark who did not finish"):
        without_ids("dropout", "1000")

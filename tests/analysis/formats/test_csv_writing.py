from datetime import UTC, datetime

import numpy as np
import pandas as pd

from analysis.formats.csv_writing import csv_bytes, frame_csv


def lines(content):
    return content.decode().splitlines()[1:]


def test_flags_times_and_gaps_are_written_as_other_programs_read_them():
    row = [True, False, datetime(2026, 3, 1, 9, 5, 7, 123, UTC), float("nan"), 1]
    assert lines(csv_bytes("abcde", [row])) == ["true,false,2026-03-01T09:05:07+00:00,,1"]


def test_numbers_get_seven_decimals_and_a_small_p_value_its_digits():
    columns = {
        "flag": np.array([True, False]),
        "plain": np.array([1 / 3, 2e-9]),
        "gap": pd.Series([1 / 3, np.nan]),
        "count": pd.Series([1, None], dtype="Int64"),
        "p": pd.Series([1 / 3, 1 / 3e9]),
    }
    assert lines(frame_csv(columns, ["p"])) == [
        "true,0.3333333,0.3333333,1,0.3333333",
        "false,0.0,,,3.333e-10",
    ]


def test_a_long_table_is_written_whole():
    assert lines(csv_bytes(["n"], ([n] for n in range(2500)))) == list(map(str, range(2500)))

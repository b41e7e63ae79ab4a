import io
from dataclasses import replace

import pandas as pd
import pytest

from analysis.errors import InputError
from analysis.tables.reading.reader import read_table
from analysis.tables.weights import WEIGHTS
from tests.support.files import source, weight_set

STATES = ["Itch", "Ache", "Burn", "Limp", "Coma"]


def stata(version=118):
    file = io.BytesIO()
    pd.DataFrame({"state": STATES, "weight": 0.25}).to_stata(file, write_index=False, version=version)
    return file.getvalue()


@pytest.mark.parametrize("version", [114, 118])
def test_old_and_new_stata_files_are_read_whole_in_parts(monkeypatch, version):
    monkeypatch.setattr("analysis.formats.statfiles._ROWS_AT_ONCE", 2)
    assert [row.state for row in weight_set(stata(version)).weights] == STATES


def test_a_file_past_a_limit_is_refused_before_it_is_read(monkeypatch):
    with pytest.raises(InputError, match="past the limit of 4 rows"):
        read_table(source(stata()), replace(WEIGHTS, max_rows=4))
    monkeypatch.setattr("analysis.formats.statfiles.MAX_CELLS", 9)
    with pytest.raises(InputError, match="or 9 cells"):
        weight_set(stata())

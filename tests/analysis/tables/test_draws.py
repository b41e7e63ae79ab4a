import numpy as np

from analysis.formats.source import Source
from analysis.tables import draws
from analysis.tables.draws import DRAWS, Draws, group_draws_columns, parse_draws
from analysis.tables.reading.reader import read_table


def test_draws_are_taken_in_the_order_of_their_numbers():
    content = b"state,draw_10,draw_2,draw_1\nGout,0.3,0.2,0.1"
    assert parse_draws(read_table(Source("draws.csv", content), DRAWS)).values.tolist() == [[0.1, 0.2, 0.3]]


def test_the_groups_draws_are_kept_only_up_to_the_limit(monkeypatch):
    monkeypatch.setattr(draws, "_MOST_GROUP_VALUES", 4)
    one = Draws(["Gout"], np.array([[0.1, 0.2]]), False, [])
    assert group_draws_columns({"a": one, "b": one})["level"] == ["a", "b"]
    assert group_draws_columns({"a": one, "b": one, "c": one}) is None
    assert group_draws_columns({}) is None

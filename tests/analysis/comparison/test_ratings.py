import pandas as pd
import pytest

from analysis.comparison.ratings import summarise_scale


@pytest.mark.parametrize(
    ("mark", "kept"), [({}, 2), ({"marked_value": 50}, 1), ({"marked_value": float("nan")}, 3)]
)
def test_ratings_are_held_against_the_mark_that_was_shown(mark, kept):
    table = summarise_scale(pd.DataFrame({"state": "A", "value": [40, 70, 90], **mark}))
    assert table.set_index("rule")["answers"]["III: without values above the mark"] == kept

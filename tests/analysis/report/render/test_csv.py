import pandas as pd
import pytest

from analysis import estimate_weights
from analysis.pipeline.result import Context, complete
from analysis.report.render.csv import result_files
from tests.support.files import source
from tests.support.groups import ANCHORS, group

ANSWERS = pd.concat([group("public", 30), group("nurses", 30)])


@pytest.mark.parametrize(
    ("anchors", "options", "context", "files"),
    [
        (None, {}, {}, []),
        (ANCHORS, {}, {"cases": source("state,cases\nS03,9")}, ["draws", "burden"]),
        (ANCHORS, {"by": "role"}, {}, ["draws", "group-draws", "differences"]),
    ],
)
def test_a_run_has_a_file_for_each_thing_that_it_found(anchors, options, context, files):
    estimate = estimate_weights(ANSWERS, anchors, method="linear", draws=20, **options)
    assert list(result_files(complete(estimate, Context(**context)))) == [
        f"{name}.csv" for name in ["weights", *files]
    ]

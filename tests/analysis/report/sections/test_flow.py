"""The flow table tells a count of none from one that was not made."""

from collections import Counter

from analysis import estimate_weights
from analysis.pipeline.flow import Flow, Flows
from analysis.report.sections.flow import flow_section
from tests.support.groups import group


def test_a_stage_that_only_one_cohort_counted_is_not_counted_in_the_others():
    counted = Flow("Public", 20, Counter(too_fast=3), Counter({"Left": 2}), invited=90, declined=4, key="a")
    imported = Flow("Nurses", 10, Counter(), key="b")
    flows = Flows(Flow("All", 30, Counter(too_fast=3)), [counted, imported])
    [table] = flow_section(estimate_weights(group("public", 30)), flows).tables
    unknown = ["not counted"] * 2
    assert table.as_text()["headers"] == ["Stage", "Public", "Nurses", "All"]
    assert [row[1:] for row in table.as_text()["rows"]] == [
        ["90", *unknown],
        ["4", *unknown],
        ["25", *unknown],
        ["2", *unknown],
        ["23", "10", "33"],
        ["3", "0", "3"],
        ["20", "10", "30"],
    ]

import pytest

from analysis.cautions import Caution
from surveyapp.dashboard.results.cautions import RunCautions
from surveyapp.dashboard.results.shown import (
    beyond_the_first_table,
    new_states_by_group,
    shown_sections,
    weights_context,
)
from surveyapp.results.options import RunOptions

NEW = {"state": "New", "weight": 0.2, "anchor_weight": None, "weight[cohort=a]": 0.1, "weight[cohort=b]": 0.3}
ANCHOR = NEW | {"state": "Old", "anchor_weight": 0.2}
UNPLACED = NEW | {"state": "Lost", "weight": None}


def summary_with(*cautions, **more):
    return {"cautions": [caution.as_json() for caution in cautions], **more}


def by_group(weights, sizes):
    findings = {"summary": {"subgroups": {"cohort": {"respondents": sizes}}}, "weights": weights}
    return new_states_by_group(findings, RunOptions())


def test_each_new_state_that_has_a_weight_is_shown_in_each_group():
    shown = by_group([NEW, ANCHOR, UNPLACED], {"a": 30, "b": 40})
    [(state, cells)] = shown["rows"]
    assert (state, [cell["weight"] for cell in cells]) == ("New", [0.1, 0.3])
    assert shown["groups"] == [("a", 30), ("b", 40)]
    assert by_group([NEW], {"a": 30}) is by_group([ANCHOR], {"a": 30, "b": 40}) is None


@pytest.mark.parametrize(("anchors", "marks"), [(1, [True, False]), (0, [False, False])])
def test_only_a_new_state_s_name_is_marked_and_a_ranking_has_none(anchors, marks):
    table = {"headers": ["State", "Weight"], "rows": [["New", "0.2"]]}
    findings = {"summary": summary_with(anchors=anchors), "weights": [NEW]}
    [section] = shown_sections([{"key": "any", "tables": [table]}], findings)
    assert [cell["is_new"] for cell in section["tables"][0]["lines"][0]["cells"]] == marks


def test_above_a_ranking_stands_only_what_forbids_using_it():
    summary = summary_with(
        Caution("random_answers", "run", "Random."), Caution("note", "run", "Note."), anchors=0
    )
    context = weights_context({"summary": summary, "weights": []})
    texts = [[caution.text for caution in context[key]] for key in ("ranking_cautions", "ranking_notes")]
    assert texts == [["Random."], ["Note."]]


def test_an_earlier_run_s_further_table_is_headed_by_its_caption():
    other = {"key": "sample", "tables": [{}, {}]}
    sections = beyond_the_first_table([{"key": "weights", "tables": [{}, {"caption": "Wider"}]}, other])
    assert (sections[0]["title"], sections[1]) == ("Wider", other)


def test_the_warnings_on_groups_leave_out_notes_and_those_on_raking():
    kinds = ("subgroup", "note", "heavy_weights")
    cautions = RunCautions(
        summary_with(*(Caution(kind, "attribute", kind, names=("sex",)) for kind in kinds))
    )
    assert cautions.to_check_on_groups == 1
    assert [caution.kind for caution in cautions.on_section({"key": "raking"})] == ["heavy_weights"]

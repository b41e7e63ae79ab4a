import pytest

from analysis.errors import InputError
from analysis.tables.reference_sets import load_reference_set
from analysis.tables.states import StateRow
from analysis.tables.weights import Weight, WeightSet
from surveyapp.studies.checklist import launch_checklist
from surveyapp.studies.definition import parse_definition
from surveyapp.studies.designing import (
    design_warnings,
    designed_definition,
    size_for_anchors,
    with_reference_anchors,
)
from surveyapp.studies.proposing import with_swapped_anchors

NEW = [StateRow("Itch", "has an itch."), StateRow("d7", "has a rash.")]
REFERENCE = WeightSet(
    "known.csv", [Weight(f"D{n}", n / 100, n / 200, n / 90, f"has trouble {n}.") for n in range(1, 80)]
)


def test_a_designed_study_is_ready_to_launch():
    definition = designed_definition(NEW, REFERENCE, respondents=200, pairs=12, seed=3)
    assert not [item for item in launch_checklist(definition) if item.blocks]
    assert definition.new_states == definition.design.favoured_states == ["Itch", "d7"]
    assert definition.design.repeat_positions == [12]
    assert (definition.quality.min_seconds, definition.quality.min_median_seconds) == (36, 2)
    assert definition.quality.drop_patterns
    assert definition.method == "monotone"
    assert definition.plan.respondents == 200
    known = {row.state: row for row in REFERENCE.weights}
    for anchor, state in zip(definition.anchors, definition.states[2:], strict=True):
        row = known[anchor.state]
        assert (anchor.weight, anchor.lower, anchor.upper) == (row.weight, row.lower, row.upper)
        assert anchor.reference_description == state.description == row.description
        assert (anchor.source, anchor.reference_state) == ("known.csv", row.state)


def test_new_states_are_favoured_only_while_there_are_enough_anchors():
    definition = designed_definition(NEW, REFERENCE, respondents=200)
    names = [anchor.state for anchor in definition.anchors]
    few = parse_definition(with_swapped_anchors(definition, names[13:], [], WeightSet("none", [])))
    assert len(few.states) == 15
    assert few.design.favoured_states == []
    enough = with_reference_anchors(few, [Weight("Extra", 0.5), Weight(names[0], 0.9)])
    assert enough.anchors[:-1] == few.anchors
    assert enough.design.favoured_states == ["Itch", "d7"]


def test_a_new_state_cannot_become_an_anchor_by_its_name():
    definition = designed_definition(NEW, REFERENCE, respondents=200)
    with pytest.raises(InputError, match="one of your new states"):
        with_reference_anchors(definition, [Weight("ITCH", 0.1)])


def test_the_primary_group_decides_the_anchors_unless_another_is_much_smaller():
    assert [size_for_anchors(sizes) for sizes in ([300], [300, 900], [300, 75], [300, 900, 40])] == [
        300,
        300,
        300,
        160,
    ]


@pytest.mark.parametrize(
    ("states", "pairs", "cause"),
    [([], 15, "at least one new state"), ([StateRow("New")], 1, "pairs must be from")],
)
def test_a_design_needs_states_and_enough_pairs(states, pairs, cause):
    with pytest.raises(InputError, match=cause):
        designed_definition(states, load_reference_set("netherlands-2024"), 100, pairs)


def test_a_design_warns_of_a_state_that_is_published_or_not_described():
    reference = load_reference_set("netherlands-2024")
    known = reference.weights[0].state
    described = designed_definition([StateRow("New", "Coughs.")], reference, 100)
    assert design_warnings(described, reference) == []
    published, bare = design_warnings(designed_definition([StateRow(known)], reference, 100), reference)
    assert "already has a weight for" in published
    assert "Write a description" in bare
    unfavoured = described.model_copy(
        update={"design": described.design.model_copy(update={"favoured_states": []})}
    )
    assert "too few anchors" in design_warnings(unfavoured, reference)[0]

from analysis import estimate_weights
from analysis.pipeline.outcomes import outcomes_of
from tests.support.groups import ANCHORS, STATES, group


def outcomes(anchors):
    return outcomes_of(estimate_weights(group("public", 30), anchors, method="linear", draws=20), None)


def test_the_outcomes_are_the_states_that_are_no_anchors():
    found = outcomes(ANCHORS)
    assert (set(found.states), found.are_new) == (set(STATES) - set(ANCHORS["state"]), True)


def test_where_every_state_is_an_anchor_all_are_outcomes():
    everything = ANCHORS.set_index("state").reindex(STATES).interpolate().reset_index()
    found = outcomes(everything)
    assert (set(found.states), found.are_new) == (set(STATES), False)

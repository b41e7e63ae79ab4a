"""The guide's anchors follow the budget and the reference set."""

from analysis.tables.states import StateRow
from analysis.tables.weights import Weight, WeightSet
from surveyapp.studies.definition import parse_definition
from surveyapp.studies.designing import designed_definition
from surveyapp.studies.proposing import better_anchor_count, with_anchor_count, with_proposal
from surveyapp.studies.reference_search import search_reference

NEW = [StateRow("Itch", "has an itch.")]


def reference(name="known.csv", diseases=60):
    rows = [
        Weight(f"D{at % diseases}, level {at}", (at + 1) / 200, description=f"has trouble {at}.")
        for at in range(180)
    ]
    return WeightSet(name, rows)


def changed(definition, parts):
    return parse_definition(definition.model_dump() | parts)


def weights(definition):
    return sorted(anchor.weight for anchor in definition.anchors)


DESIGNED = designed_definition(NEW, reference(), respondents=200)


def test_fewer_anchors_keep_the_range():
    fewer = weights(changed(DESIGNED, with_anchor_count(DESIGNED, reference(), 15)))
    assert (len(fewer), fewer[0], fewer[-1]) == (15, weights(DESIGNED)[0], weights(DESIGNED)[-1])


def test_further_anchors_are_of_other_diseases_while_there_are_enough():
    def diseases(anchors):
        return {anchor.state.split(",")[0] for anchor in anchors}

    count = len(DESIGNED.anchors)
    more = changed(DESIGNED, with_anchor_count(DESIGNED, reference(), count + 15))
    added = [anchor for anchor in more.anchors if anchor not in DESIGNED.anchors]
    assert diseases(DESIGNED.anchors).isdisjoint(diseases(added))
    assert len(changed(DESIGNED, with_anchor_count(DESIGNED, reference(), 100)).anchors) == 100


def test_another_set_s_proposal_replaces_even_the_anchors_of_the_same_name():
    proposed = changed(DESIGNED, with_proposal(DESIGNED, reference("other.csv")))
    assert {anchor.source for anchor in proposed.anchors} == {"other.csv"}


def test_a_search_lists_the_names_that_match_before_the_descriptions():
    rows = [Weight("Cold", 0.01, description="has a cough."), Weight("Cough", 0.02, description="coughs.")]
    found = search_reference(WeightSet("known.csv", rows), parse_definition({}), "cough")
    assert [row.state for row in found.rows] == ["Cough", "Cold"]


def test_another_number_of_anchors_is_advised_only_where_it_is_worth_a_change():
    advised = len(DESIGNED.anchors)
    for count, advice in ((advised - 2, None), (advised - 3, advised), (advised + 3, advised)):
        definition = changed(DESIGNED, with_anchor_count(DESIGNED, reference(), count))
        assert better_anchor_count(definition, reference()) == advice

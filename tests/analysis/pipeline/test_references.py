from analysis import estimate_weights
from analysis.pipeline.result import Context, complete
from analysis.tables.weights import Weight, WeightSet
from tests.support.groups import ANCHORS, STATES, group


def test_a_set_with_too_few_states_is_left_out_and_the_anchors_own_is_called_circular():
    estimate = estimate_weights(group("public", 30), ANCHORS, method="linear", draws=20)
    anchors = WeightSet("anchors.csv", [Weight(*row) for row in ANCHORS.to_numpy()])
    few = WeightSet("few.csv", [Weight("S00", 0.3)])
    other = WeightSet("other.csv", [Weight(state, (at + 1) / 20) for at, state in enumerate(STATES)])
    result = complete(estimate, Context(anchors=anchors, references=[few, other]))
    own, _, independent = (agreement.origin.title for agreement in result.agreements)
    assert list(result.side_by_side.sources) == ["This study", own, independent]
    assert result.side_by_side.circular == [own]
    assert [agreement.why_no_symptoms for agreement in result.agreements] == [""] * 3

from surveyapp.dashboard.results.ladder import ladder_of


def rows(weights, anchor_weight=None):
    return [{"weight": one, "lower": None, "upper": None, "anchor_weight": anchor_weight} for one in weights]


def test_six_anchors_are_spread_from_the_mildest_to_the_most_severe():
    ladder = ladder_of(rows([at / 20 for at in range(11)], anchor_weight=0.1))
    assert [rung["weight"] for rung in ladder.rungs] == [0, 0.1, 0.2, 0.3, 0.4, 0.5]
    assert ladder.has_anchors


def test_the_axis_reaches_below_zero_for_a_weight_that_does():
    ladder = ladder_of(rows([-0.15, 0.3]))
    assert [tick for tick, _ in ladder.ticks] == ["-0.2", "-0.1", "0", "0.1", "0.2", "0.3"]
    assert [rung["places"]["weight"] for rung in ladder.rungs] == ["10.00%", "100.00%"]
    assert not ladder.has_anchors

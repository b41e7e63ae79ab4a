import pytest

from analysis.design.choosing import anchor_count, candidates, disease_of, propose_anchors
from analysis.errors import InputError
from analysis.formats.source import Source
from analysis.tables.reading.reader import read_table
from analysis.tables.reference_sets import REFERENCE_SETS, load_reference_set
from analysis.tables.weights import WEIGHTS, Weight, WeightSet, parse_weights


def test_the_number_of_anchors_follows_the_budget():
    counts = [anchor_count(respondents, 15, 3) for respondents in (2, 111, 444, 2000, 100_000)]
    assert counts == sorted(set(counts))
    assert counts[0] == 15  # enough to ask the new states more often
    assert 20 <= counts[1] <= 30 <= counts[2] <= 45
    assert anchor_count(444, 15, 20) < anchor_count(444, 15, 1)


def test_only_states_with_a_description_of_their_own_are_candidates(tmp_path):
    path = tmp_path / "reference.csv"
    path.write_text(
        "Health State Name,Health State Lay Description,Mean\n"
        "Cough,has a cough.,0.02\n"
        "Cough again,Has a cough,0.03\n"
        "Cough and fever,(combined DW),0.1\n"
        "Murmur,(custom DW from a survey),0.06\n"
        "Bare,--,0.2\n"
        "Often has a sore feeling in the throat after talking,Standard,0.03\n"
        "Well,has no symptoms.,0\n"
        "Dead,is dead.,1\n"
        "Itch,has an itch.,0.01\n",
        encoding="utf-8",
    )
    reference = parse_weights(read_table(Source(path.name, path), WEIGHTS))
    assert [row.state for row in candidates(reference)] == ["Itch", "Cough"]
    with pytest.raises(InputError, match=r"reference\.csv has 2 states that could be an anchor"):
        propose_anchors(reference, 12, seed=1)


@pytest.mark.parametrize("name", REFERENCE_SETS)
def test_anchors_cover_the_range_of_a_set_without_descriptions(name):
    reference = load_reference_set(name)
    weights = [row.weight for row in candidates(reference)]
    chosen = propose_anchors(reference, 20, seed=1)
    assert len({row.state for row in chosen}) == 20
    for number, row in enumerate(chosen):
        assert weights[number * len(weights) // 20] <= row.weight
        assert row.weight <= weights[(number + 1) * len(weights) // 20 - 1]
        assert "(row " not in row.state
    assert chosen == propose_anchors(reference, 20, seed=1) != propose_anchors(reference, 20, seed=2)


def levels_of_ten_diseases():
    rows = []
    for level in range(10):
        for disease in "ABCDEFGHIJ":
            rows.append(
                Weight(f"{disease}, level {level}", (level + 1) / 20, description=f"{disease}{level}")
            )
    return WeightSet("levels", rows)


def test_different_diseases_are_preferred():
    chosen = propose_anchors(levels_of_ten_diseases(), 10, seed=1)
    assert len({row.state[0] for row in chosen}) == 10
    assert disease_of("Low back pain, mild") == disease_of("Back pain: severe") != disease_of("Neck pain")


def test_avoided_names_and_descriptions_are_never_proposed():
    chosen = propose_anchors(levels_of_ten_diseases(), 500, seed=1, avoid=["a,  LEVEL 0", "B1"])
    assert len(chosen) == 98
    assert not {"A, level 0", "B, level 1"} & {row.state for row in chosen}

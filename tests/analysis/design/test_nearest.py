import pytest

from analysis.design.nearest import NearestStates
from analysis.formats.source import Source
from analysis.pipeline.inputs import read_weights
from tests.support.files import weight_set

TABLE = """Sequela Name,Health State Name,Health State Lay Description,Mean
Gout flare,"Joint pain, mild",has aching joints.,0.02
Lupus arthritis,"Joint pain, mild",has aching joints.,0.02
,"Joint pain, moderate",has aching joints.,0.1
,"Joint pain, severe",has aching joints.,0.3
,Sore knee,has aching knees and limps.,0.05
,Tinnitus,hears ringing in the ears.,0.02
,Weariness,is always tired.,0.2
Silent lupus,Asymptomatic lupus,has lupus.,0
Lupus and more,Lupus and more,(combined DW),0.4
,耳鸣,耳朵里一直有声音,0.03
"""


def nearest(name, description="", count=4):
    found = NearestStates(weight_set(TABLE)).to(name, description, count)
    return [(near.row.state, near.used_for) for near in found]


def test_a_state_is_found_by_its_name_its_description_or_a_sequela_that_has_its_weight():
    assert nearest("Chronic tinnitus") == [("Tinnitus", "")]
    assert nearest("Ears", "hears a ringing noise")[0] == ("Tinnitus", "")
    assert nearest("Lupus") == [("Joint pain, mild", "Lupus arthritis")]
    assert nearest("Gout") == [("Joint pain, mild", "Gout flare")]
    assert nearest("Fatigue")[0] == ("Weariness", "")
    assert nearest("慢性耳鸣")[0] == ("耳鸣", "")


def test_a_level_alone_is_no_likeness_but_decides_between_levels():
    assert nearest("Severe hiccups", "has hiccups") == []
    found = [state for state, _ in nearest("Severe joint pain", "has aching joints and knees")]
    assert (found[0], len(found), found[2]) == ("Joint pain, severe", 3, "Sore knee")
    assert len(nearest("Severe joint pain", "has aching joints", count=1)) == 1


@pytest.mark.parametrize(
    ("name", "description"),
    [
        ("Long COVID", "is always tired, even after rest, and cannot work."),
        ("Long COVID, moderate", "feels exhausted after small efforts, and sleeps poorly."),
        ("Post-COVID condition", ""),
        ("Long COVID", "is short of breath, coughs, and finds it hard to concentrate and remember."),
    ],
)
def test_a_study_of_long_covid_is_told_of_ihme_s_weight(shared_data, name, description):
    path = shared_data / "gbd/IHME_GBD_2021_DISABILITY_WEIGHTS_Y2024M05D13.csv"
    found = NearestStates(read_weights(Source(path.name, path))).to(name, description, 5)
    weights = {near.used_for: round(near.row.weight, 3) for near in found}
    assert weights["Post-acute fatigue syndrome due to COVID-19"] == 0.219


def test_a_rare_word_says_more_than_a_common_one():
    rows = "".join(
        f"{name},0.1\n" for name in ("Knee pain", "Hip pain", "Neck pain", "Jaw pain", "Toe cramp")
    )
    found = NearestStates(weight_set(f"state,weight\n{rows}")).to("Cramp pain", "", 1)
    assert [near.row.state for near in found] == ["Toe cramp"]

"""Each fault brings its item, and a sound study has none of them."""

import pytest

from benchmarks.harness.robot import numbered_states
from surveyapp.studies.checklist import is_loopback, launch_checklist
from surveyapp.studies.definition import OUTCOMES, parse_definition

STATES = numbered_states(5)
ANCHORS = [{"state": f"S00{at}", "weight": weight} for at, weight in enumerate((0.01, 0.1, 0.7))]
CHAIN = [[("S000", "S001")], [("S002", "S001"), ("S003", "S002"), ("S004", "S003")]]
FIXED = {"use_fixed_sets": True, "fixed_sets": CHAIN}
SCALE = {"scale_questions": 1, "scale_states": ["S001"]}
EQUIVALENCE = {"equivalence_questions": 1, "equivalence_states": ["S000", "S001", "S002"]}
TWO = [{"key": key, "name": key} for key in "ab"]
ELEVEN = {"pairs": 11, "repeat_positions": [11]}


def checklist(design=None, **settings):
    sound = {"states": STATES, "anchors": ANCHORS, "design": {"pairs": 3} | (design or {})}
    return launch_checklist(parse_definition(sound | settings))


def last_state(**changes):
    return {"states": [*STATES[:-1], STATES[-1] | changes]}


def panel(**settings):
    urls = dict.fromkeys(OUTCOMES, "https://panel.example/")
    return {
        "cohorts": [
            {"key": "main", "name": "Main", "panel": {"id_parameter": "id", "urls": urls, **settings}}
        ]
    }


def published_as(description):
    return {"anchors": [ANCHORS[0] | {"reference_description": description}, *ANCHORS[1:]]}


def anchor_at(weight):
    return {"anchors": [*ANCHORS, {"state": "S004", "weight": weight}]}


@pytest.mark.parametrize(
    ("faulty", "sound", "said", "blocks"),
    [
        (anchor_at(0), {}, "exactly 0 or 1", False),
        (anchor_at(1), {}, "exactly 0 or 1", False),
        (
            last_state(profile="") | {"design": {"show_profiles": True}},
            last_state(profile=""),
            "Profiles are shown, but “S004” have none",
            True,
        ),
        (last_state(description=STATES[0]["description"]), {}, "“S000”, “S004” share a description", False),
        ({"design": FIXED | {"favoured_states": ["S004"]}}, {"design": FIXED}, "asked as they are", False),
        ({"design": {"favoured_states": ["S002", "S003", "S004"]}}, {}, "There are 2.", True),
        (
            {"design": {"favoured_states": ["S004"]}},
            {"design": {"favoured_states": ["S003", "S004"]}},
            "but not the new “S003”",
            False,
        ),
        ({"design": SCALE}, {"design": SCALE | {"marked_state": "S000"}}, "no marked state", False),
        (
            {"design": FIXED, "quality": {"min_seconds": 20}},
            {"quality": {"min_seconds": 20}},
            "20 seconds for 1 pair would",
            False,
        ),
        ({"design": EQUIVALENCE}, {"design": EQUIVALENCE, "anchors": []}, "Loess needs", False),
        ({"anchors": []}, {"states": [], "anchors": []}, "No state has an anchor weight", False),
        (panel(signing="cint"), panel(signing="cint", secret="key"), "has no key", True),
        (
            {"languages": ["en", "nl"], "cohorts": [{"key": "main", "name": "Main", "language": "nl"}]},
            {"languages": ["en", "nl"]},
            "fine if you only write the study in it",
            False,
        ),
        ({"cohorts": TWO}, {"cohorts": TWO, "analysis": {"primary": "a"}}, "would pool all 2 groups", False),
        ({"cohorts": TWO}, {}, "would pool all", False),
        ({"plan": {"basis": "another"}}, {}, "was planned for other", False),
        ({"anchors": ANCHORS[:2]}, {}, "The most severe anchor weighs 0.100", False),
        (last_state(description="word " * 76), last_state(description="word " * 75), "over 75 words", False),
        ({"design": FIXED}, {}, "hold 1 to 3 pairs, not the 3", False),
        ({"design": FIXED | {"pairs": 1}}, {"design": FIXED | {"fixed_sets": CHAIN[1:]}}, "sets hold", False),
        ({}, {"design": {"repeat_source": 1, "repeat_positions": [3]}}, "No pair is repeated", False),
        ({"design": ELEVEN | {"repeat_share": 0.5}}, {"design": ELEVEN}, "only 10 different pairs", True),
        (
            {"design": EQUIVALENCE | {"equivalence_states": ["S000", "S001"]}},
            {"design": EQUIVALENCE},
            "at least 3 states for the equivalence",
            True,
        ),
        ({}, {"quality": {"min_median_seconds": 15}}, "There is no minimum time", False),
        (
            {"quality": {"min_median_seconds": 16}},
            {"quality": {"min_median_seconds": 15}},
            "A minimum median",
            False,
        ),
        (published_as("Is well."), published_as(STATES[0]["description"].upper()), "“S000”", False),
        ({"languages": ["en", "fi"]}, {"languages": ["en", "nl"]}, "Until then, respondents meet", False),
    ],
)
def test_a_fault_has_its_item(faulty, sound, said, blocks):
    assert [item.blocks for item in checklist(**faulty) if said in item.text] == [blocks]
    assert not [item for item in checklist(**sound) if said in item.text]


def test_fixed_sets_link_states_whichever_stands_first():
    assert not [item for item in checklist(FIXED) if item.blocks]


@pytest.mark.parametrize("host", ["localhost", "study.localhost", "127.0.0.1", "0.0.0.0", "[::1]"])
def test_an_address_that_opens_only_on_this_computer(host):
    assert is_loopback(f"http://{host}:8000")
    assert not is_loopback("http://192.0.2.1")


def test_links_that_open_only_here_are_pointed_out():
    pages = [item.page for item in launch_checklist(parse_definition({}), "http://localhost:8000")]
    assert "going-online" in pages

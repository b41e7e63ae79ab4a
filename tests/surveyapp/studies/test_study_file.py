import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import surveyapp
from analysis.errors import InputError
from surveyapp.studies.definition import Panel
from surveyapp.studies.presets import PANELS, PRESETS
from surveyapp.studies.studyfile import read_study_file, write_study_file
from tests.support.files import source

DEMO = Path(surveyapp.__file__).with_name("demo.json").read_text(encoding="utf-8")


def changed(**parts):
    return json.dumps(json.loads(DEMO) | parts)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_saved_study_loads_unchanged(preset, encoding):
    definition = PRESETS[preset].definition()
    assert read_study_file(source(write_study_file("Naïve 研究", definition).decode().encode(encoding))) == (
        "Naïve 研究",
        definition,
    )


def test_every_panel_preset_is_valid():
    assert all("complete" in Panel(**panel).urls for panel in PANELS.values())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("{\n  oops", "line 2, column 3"),
        ("[]", "not a study file"),
        (changed(version=4), "newer healthweights"),
        (changed(desing={}), "desing: there is no such setting"),
        (changed(design={"pairs": 0}), "design → pairs"),
        (changed(design={"pairs": 5, "repeat_positions": [9]}), "the last is pair 5"),
        (changed(anchors=[{"state": "Mastectom", "weight": 0.2}]), "nearest: “Mastectomy”"),
        (changed(states=[{"name": "A"}, {"name": "a"}]), "more than one state"),
        (changed(states=[{"name": f"S{n}"} for n in range(1001)]), "at most 1000"),
        (changed(questions=[]), "needs a required number question named age"),
        (changed(schedule={"time_zone": "../../etc"}), "not a time zone"),
        (
            changed(
                cohorts=[
                    {
                        "key": "a",
                        "name": "A",
                        "panel": {"id_parameter": "p", "urls": {"complete": "javascript:x"}},
                    }
                ]
            ),
            "not a web address",
        ),
        (DEMO.replace('"version": 3,', '"version": 3, "version": 3,'), "given twice"),
        ("[" * 100_000, "nested more than"),
        (" " * 11_000_000, "larger than the limit"),
    ],
    ids=range(15),
)
def test_a_bad_file_is_refused_with_its_place(content, message):
    with pytest.raises(InputError, match=message):
        read_study_file(source(content))


def _paths(value, path=()):
    """The place of every part of a document, with only the first two items of each list."""
    children = []
    if isinstance(value, dict):
        children = value.items()
    elif isinstance(value, list):
        children = enumerate(value[:2])
    paths = []
    for key, child in children:
        paths.append((*path, key))
        paths += _paths(child, (*path, key))
    return paths


@settings(max_examples=400)
@given(
    st.sampled_from(_paths(json.loads(DEMO))),
    st.sampled_from(
        [
            None,
            True,
            -1,
            10**30,
            0.5,
            float("nan"),
            "",
            "\0",
            "\ud800",
            "x" * 400,
            [],
            [[]],
            ["x"],
            {},
            {"x": {}},
        ]
    ),
)
def test_any_wrong_value_gives_a_clear_error_or_a_study_that_saves_again(path, value):
    document = place = json.loads(DEMO)
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    try:
        loaded = read_study_file(source(json.dumps(document)))
    except InputError as error:
        assert str(error).encode().startswith(b"file.csv")
    else:
        assert read_study_file(source(write_study_file(*loaded))) == loaded

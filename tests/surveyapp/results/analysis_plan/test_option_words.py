import pytest

from surveyapp.results.analysis_plan.option_words import OptionWords
from surveyapp.results.options import RunOptions
from surveyapp.studies.versions import current
from tests.support.factories import GENDER, make_study
from tests.support.three_groups import DOCTORS, PATIENTS, PUBLIC

pytestmark = pytest.mark.django_db
JOINED = {"public": "Lay", "patients": "Lay", "doctors": "Doctors"}


def words_of(**settings):
    study = make_study(status="draft", **settings)
    return OptionWords(study, current(study))


@pytest.mark.parametrize(
    ("one", "other", "said"),
    [
        ({"span": 0.5}, {}, ["loess span: 0.5 instead of the usual"]),
        ({"keep_repeats": True}, {}, ["repeats in the model: yes instead of no"]),
        ({"rules": {"min_seconds": 30}}, {}, ["minimum time: 30 s instead of 0 s"]),
        (
            {"anchors": "x"},
            {},
            ["anchors: a reference set that this study does not have instead of the study’s own"],
        ),
        (
            {"references": ["x"]},
            {},
            ["reference sets: a reference set that this study does not have instead of none"],
        ),
        ({"cohorts": ["doctors"]}, {"groups": JOINED}, ["cohorts: Doctors instead of all"]),
        ({"groups": JOINED}, {}, ["groups of cohorts: Public + Patients as Lay instead of none"]),
        (
            {"by": ["gender"]},
            {"by": ["cohort"]},
            ["groups compared: “Gender” instead of Public / Patients / Doctors"],
        ),
        ({"by": ["cohort", "gender"]}, {"by": ["cohort"]}, ["groups compared: also “Gender”"]),
        ({"by": ["cohort", "gender"]}, {"by": ["gender", "cohort"]}, []),
        ({"cohorts": ["doctors", "public", "patients"]}, {}, []),
        ({"groups": JOINED}, {"groups": {"public": "Other name", "patients": "Other name"}}, []),
    ],
)
def test_how_two_runs_differ(one, other, said):
    words = words_of(cohorts=[PUBLIC, PATIENTS, DOCTORS], questions=[GENDER | {"label": "Gender"}])
    assert list(map(str, words.differences(RunOptions(**one), RunOptions(**other)))) == said


@pytest.mark.parametrize(
    ("has_check", "drops_patterns", "exclusions"),
    [
        (False, True, "not finishing; straight-lining or alternation"),
        (True, False, "not finishing; a failed attention check"),
    ],
)
def test_a_summary_names_only_what_applies_to_the_study(has_check, drops_patterns, exclusions):
    words = words_of(design={"attention_check": has_check})
    summary = words.summary(RunOptions(rules={"drop_patterns": drops_patterns}))
    assert summary["Exclusions"] == exclusions
    assert "Primary group" not in summary


@pytest.mark.parametrize(("count", "is_listed"), [(1, False), (4, True), (5, False)])
def test_the_groups_are_named_where_they_are_few(count, is_listed):
    words = words_of(cohorts=[{"key": f"c{at}", "name": f"Town {at}"} for at in range(count)])
    assert ("Town 0" in words.attribute("cohort")) == is_listed


def test_trimming_differs_only_between_two_raked_runs():
    words = words_of()
    trimmed = RunOptions(rake=True, trim=3)
    assert [one.name for one in words.differences(trimmed, RunOptions(rake=True))] == ["trim"]
    assert [one.name for one in words.differences(trimmed, RunOptions())] == ["rake"]

from pathlib import Path

import pytest

from analysis.errors import InputError
from analysis.tables.reference_sets import load_reference_set
from surveyapp import demo
from surveyapp.fieldwork import simulation
from surveyapp.results.analysis_plan.standings import result_of
from surveyapp.studies.models import Study
from surveyapp.studies.studyfile import read_study_file
from surveyapp.studies.versions import current
from tests.support.factories import make_filled_study, make_study, true_logits
from tests.support.files import source


def test_the_demo_s_anchors_are_the_reference_set_s_and_its_texts_are_short():
    _, definition = read_study_file(source(Path(demo.__file__).with_name("demo.json").read_bytes()))
    reference = load_reference_set("netherlands-2024")
    published = {row.state: (row.weight, row.lower, row.upper) for row in reference.weights}
    for anchor in definition.anchors:
        assert (anchor.weight, anchor.lower, anchor.upper) == published[anchor.state]
        assert anchor.source == reference.citation
    assert definition.design.favoured_states == definition.new_states
    assert len(definition.new_states) == 3
    assert all(0 < len(state.description.split()) <= 45 for state in definition.states)


@pytest.mark.usefixtures("db", "unsaved_figures")
def test_an_earlier_demo_is_kept_as_it_is():
    earlier = make_filled_study(30, slug="demo")
    demo.set_up_demo()
    study = Study.objects.get()
    assert (current(study), study.respondents.count()) == (current(earlier), 30)
    assert result_of(study) is not None


@pytest.mark.usefixtures("db")
@pytest.mark.parametrize(("manner", "some_fail"), [("careful", False), ("random", True)])
def test_only_simulated_respondents_who_do_not_read_fail_the_attention_check(monkeypatch, manner, some_fail):
    monkeypatch.setattr(simulation, "_MANNERS", {manner: 1})
    study = make_study(is_simulated=True, design={"pairs": 4, "attention_check": True})
    simulation.simulate_respondents(study, current(study).cohorts[0], -true_logits(8), 12, seed=3)
    assert study.respondents.filter(exclusion="failed_attention").exists() == some_fail
    assert all(person.step == len(person.steps) for person in study.respondents.all())


@pytest.mark.usefixtures("db", "no_figures")
def test_the_demo_is_made_beside_other_studies_and_its_password_works(client, monkeypatch):
    monkeypatch.setattr(demo, "RESPONDENTS", dict.fromkeys(demo.RESPONDENTS, 2))
    make_study()
    login = {"username": "researcher", "password": demo.set_up_demo()}
    assert client.post("/dashboard/login/", login).status_code == 302
    assert Study.objects.get(is_simulated=True).respondents.count() == 6


@pytest.mark.usefixtures("db")
def test_a_real_study_called_demo_is_left_alone():
    make_study("demo")
    with pytest.raises(InputError, match="has a real study"):
        demo.set_up_demo()

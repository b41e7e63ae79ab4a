import pytest

from surveyapp.fieldwork.quality.decisions import decide
from surveyapp.results.import_removal import RemovalEffects, effects_of_removing
from surveyapp.results.options import RunOptions
from surveyapp.results.runs.starting import start_run
from tests.support.factories import make_study
from tests.support.importing import HEADER, imported

pytestmark = pytest.mark.django_db


def test_only_that_file_s_decisions_and_only_finished_runs_are_named():
    study = make_study()
    record = imported(study, f"{HEADER}\na,S000,S001,first\nb,S001,S002,first").record
    imported(study, f"{HEADER}\nc,S003,S004,first")
    judged, _, of_another_file = study.respondents.order_by("pk")
    for person in (judged, of_another_file):
        decide(person, "tester", "exclude", "A reason")
    start_run(study, "tester", RunOptions())
    assert effects_of_removing(study, record) == RemovalEffects([], [judged.pk], [])

"""Which of a study's answers become a run's input."""

import pytest

from analysis.errors import InputError
from surveyapp.results.answers.tables import StudyTables
from surveyapp.results.options import RunOptions, options_of, usual_plan
from surveyapp.results.runs.snapshot import write_snapshot
from surveyapp.studies.versions import current
from tests.support.factories import make_study, visit
from tests.support.files import frame

pytestmark = pytest.mark.django_db
OTHER_TASKS = {
    "pairs": 2,
    "equivalence_questions": 2,
    "equivalence_states": ["S005", "S006", "S007"],
    "scale_questions": 1,
    "scale_states": ["S003"],
}


def snapshot(study, folder, **options):
    options = RunOptions(**options)
    return write_snapshot(folder, StudyTables(study, options.rules), current(study), options)


def test_without_anchors_the_equivalence_answers_set_the_scale(tmp_path):
    study = make_study(design=OTHER_TASKS, anchors=[])
    assert options_of(usual_plan(current(study)), current(study)).method == "equivalence"
    robot = visit("/s/study/").go_on("equivalence")
    robot.send(choice="first")
    robot.go_on(choice="second")
    snapshot(study, tmp_path, method="equivalence")
    assert sorted(frame((tmp_path / "equivalence.csv").read_bytes())["choice"]) == ["cases", "deaths"]
    assert frame((tmp_path / "vas.csv").read_bytes())["value"].tolist() == [40]


def test_what_nobody_has_answered_is_left_out_or_refused(tmp_path):
    study = make_study(design=OTHER_TASKS)
    visit("/s/study/").go_on("equivalence")
    inputs, _ = snapshot(study, tmp_path)
    assert inputs.vas is None
    assert not (tmp_path / "vas.csv").exists()
    with pytest.raises(InputError, match="no equivalence answers"):
        snapshot(study, tmp_path, method="equivalence")
    with pytest.raises(InputError, match="Raking needs population shares"):
        snapshot(study, tmp_path, rake=True)


def test_the_input_holds_the_states_and_the_cases_and_no_empty_table(tmp_path):
    rows = [{"state": "S002", "cases": 100, "population": 5000}]
    study = make_study(cases={"rows": rows})
    visit("/s/study/").go_on()
    inputs, _ = snapshot(study, tmp_path)
    assert frame(inputs.states.content.read_bytes())["state"].tolist() == [f"S00{at}" for at in range(8)]
    assert frame(inputs.cases.content.read_bytes()).iloc[0][["cases", "population"]].tolist() == [100, 5000]
    assert (inputs.today, inputs.population, inputs.delphi) == (None, None, None)

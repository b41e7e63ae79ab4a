"""A file beside the answers is used, or the run says that it was not."""

import json

import pytest

from analysis.estimation.settings import Settings
from analysis.formats.source import Source
from analysis.pipeline.burden import warnings_beside
from analysis.pipeline.completing import complete_with
from analysis.pipeline.inputs import Inputs
from analysis.progress import no_progress
from analysis.tables.fieldwork_record import FIELDWORK_FORMAT, Fieldwork
from tests.support.files import command
from tests.support.groups import ANCHORS, group

QUICK = Settings(method="linear", draws=20)


def file(name, content):
    return Source(name, (content if isinstance(content, str) else content.to_csv(index=False)).encode())


ANSWERS = file("answers.csv", group("public", 40))
ANCHOR_FILE = file("anchors.csv", ANCHORS)
TODAY = file("today.csv", "state,weight\nS03,0.1\nGout,0.2")
SHARES = file("shares.csv", "attribute,level,share\nrole,public,0.5\nrole,other,0.5")


def result_of(**files):
    inputs = Inputs(ANSWERS, **{"anchors": ANCHOR_FILE} | files)
    return complete_with(inputs, inputs.analyse(QUICK, (), no_progress))


def warnings_of(**files):
    return " ".join(result_of(**files).estimate.warnings)


def test_a_weight_used_today_for_a_state_that_the_run_lacks_is_named():
    assert "today.csv: this run has no weight for “Gout”" in warnings_of(today=TODAY)


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({"today": TODAY}, "nothing is compared"),
        ({"references": [TODAY]}, "nothing is compared"),
        ({"cases": file("cases.csv", "state,cases\nS03,10")}, "gives no burden"),
    ],
)
def test_a_ranking_says_which_files_it_cannot_use(files, said):
    assert said in warnings_of(anchors=None, **files)
    assert said not in warnings_of(anchors=None)


def test_equivalence_answers_are_read_only_for_their_method():
    assert result_of(equivalence=file("unreadable.csv", "a,b\n1,2")).estimate.has_weights


def test_a_state_with_only_symptoms_that_has_no_weight_is_named():
    assert "“Gout”" in warnings_of(states=file("states.csv", "state,symptoms\nS03,pain\nGout,pain"))


def test_a_family_without_levels_has_differences_but_no_order():
    result = result_of(states=file("states.csv", "state,family\nS03,Itch\nS09,Itch"))
    [difference] = result.estimate.summary["family_differences"]
    assert {difference["state"], difference["versus"]} == {"S03", "S09"}
    assert result.severity_pairs is None


def test_population_shares_go_only_into_a_report_unless_the_sample_is_raked():
    inputs = Inputs(ANSWERS, population=SHARES)
    assert inputs.has_report_inputs(Settings())
    assert not inputs.has_report_inputs(Settings(rake=True))


@pytest.mark.parametrize(
    ("summary", "said"),
    [
        (None, "There is no summary.json"),
        ({}, "does not say which draws"),
        ({"draws_sha256": "0"}, "belongs to other draws"),
        ([], "cannot be read"),
    ],
)
def test_draws_say_why_their_run_s_warnings_are_unknown(tmp_path, summary, said):
    (tmp_path / "draws.csv").write_bytes(b"state,draw_0\nA,0.1")
    if summary is not None:
        (tmp_path / "summary.json").write_text(json.dumps(summary), encoding="utf-8")
    [caution] = warnings_beside(tmp_path / "draws.csv").concerning(["A"], {})
    assert said in caution.text


@pytest.mark.parametrize(
    ("options", "cause"),
    [(["--method", "equivalence"], "equivalence"), (["--intervals", "robust"], "need an se column")],
)
def test_coefficients_alone_refuse_what_needs_more(tmp_path, options, cause):
    coefficients = ANCHORS[["state"]].assign(coefficient=-ANCHORS["weight"])
    coefficients.to_csv(tmp_path / "beta.csv", index=False)
    ANCHORS.to_csv(tmp_path / "anchors.csv", index=False)
    result = command("anchor", tmp_path / "beta.csv", "--anchors", tmp_path / "anchors.csv", *options)
    assert result.exit_code == 2
    assert cause in result.stderr


def test_files_go_by_the_titles_in_the_fieldwork_record(tmp_path):
    for name in ("answers.csv", "anchors.csv", "other.csv"):
        (tmp_path / name).touch()
    answers, anchors, other = (
        Source(name, tmp_path / name) for name in ("answers.csv", "anchors.csv", "other.csv")
    )
    inputs = Inputs(answers, anchors=anchors, references=[other, "gbd-2013"], today=TODAY)
    assert inputs.paths() == set(tmp_path.resolve().iterdir())
    titles = {"answers.csv": "The study's answers", "other.csv": "A Dutch study"}
    inputs.add_fieldwork(file("fieldwork.json", "{}"), Fieldwork(format=FIELDWORK_FORMAT, file_titles=titles))
    assert inputs.file_titles() == titles | {"anchors.csv": "anchors.csv"}
    assert inputs.references[1] == "gbd-2013"


def test_the_weights_used_today_stand_beside_the_burden_in_place_of_the_anchors():
    cases = file("cases.csv", "state,cases\nS03,1000")
    today = file("today.csv", "state,weight\nS03,0.123")
    assert result_of(cases=cases, today=today).burden.total["reference_yld"] == pytest.approx(123)


def test_ratings_on_a_scale_and_by_experts_reach_the_result():
    result = result_of(
        vas=file("vas.csv", "respondent,state,value\npublic0,S03,20\npublic1,S03,40"),
        delphi=file("delphi.csv", "expert,state,round,rating\nA,S03,1,4\nB,S03,1,5"),
    )
    assert (result.scale["mean"][0], result.delphi["mean"][0]) == pytest.approx((0.7, 4.5))


def test_a_reference_s_name_that_matches_only_without_its_punctuation_is_named():
    rows = "state,weight\nS03,0.1\nS06,0.2\nS09,0.3\nS12,0.4"
    assert "punctuation" not in warnings_of(references=[file("other.csv", rows)])
    assert "“S03.”" in warnings_of(references=[file("other.csv", rows.replace("S03", "S03."))])

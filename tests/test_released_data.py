"""What each release stored must open whole.

The fixtures hold simulated respondents, and are never regenerated.
"""

import gzip
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import pytest

from analysis.quality.copies import MIN_PAIRS, answer_key
from benchmarks.harness.robot import Connection, Robot
from benchmarks.harness.services import Server, wait_for
from benchmarks.harness.site import Site
from surveyapp.studies.studyfile import read_study_file
from tests.support.files import frame, read_answers, source
from tests.support.researcher import Researcher

BEFORE_PLANS = ("0.1.0", "0.2.0")  # which also had no signs, and no minimum median time
each_release = pytest.mark.parametrize(
    "folder", sorted(Path(__file__).with_name("fixtures").iterdir()), ids=lambda folder: folder.name
)


def answer_keys_of(answers):
    keys = {}
    for number, theirs in answers.groupby("respondent"):
        first, second = (theirs[side].str[1:].astype(int) for side in ("first", "second"))
        key = answer_key(zip(first, second, theirs["choice"] == "first", strict=True), True)
        if len(key.answers) >= MIN_PAIRS:
            keys[number] = key.as_text()
    assert keys
    return keys


@each_release
def test_the_study_file_and_the_export(folder):
    _, definition = read_study_file(source((folder / "study.json").read_bytes()))
    assert len(definition.states) == 8
    assert definition.quality.min_median_seconds == (0 if folder.name in BEFORE_PLANS else 1)
    assert definition.languages == ["en", "nl"]
    assert definition.cohorts[0].quotas[0].limit == 500
    if folder.name != "0.1.0":
        assert definition.design.favoured_states == ["S002", "S005"]
        assert definition.cohorts[0].other_languages == ["nl"]
        assert definition.about.logo.startswith("data:image/png")
    if folder.name not in BEFORE_PLANS:
        assert definition.planned_groups == {"Public": 60, "Patients": 30}
        assert definition.cohorts[1].wording["en"]["consent"] == "Your care does not depend on this."
        assert [question.show_if for question in definition.questions if question.show_if] == [
            {"ill": ["Yes"]}
        ]
        assert definition.states[2].today.weight == 0.05
    export = (folder / "comparisons.csv").read_bytes()
    assert len(read_answers(export).first) == len(frame(export))


@each_release
@pytest.mark.parametrize("stored_as", ["database", "backup"])
def test_the_stored_study_opens_and_goes_on(folder, stored_as, tmp_path, request):
    if stored_as == "database":
        site = Site(tmp_path)
        database = gzip.decompress((folder / "database.sqlite3.gz").read_bytes())
        (tmp_path / "healthweights.sqlite3").write_bytes(database)
    else:
        site = Site(tmp_path, request.getfixturevalue("postgres").new_database())
        site.run("restore", folder / "backup.gz")
    with (
        Server(site.env, "serve", "--workers", "1") as server,
        closing(Connection(server.port)) as connection,
    ):
        researcher = Researcher(server.url)
        assert "Administrator" in researcher.get("/dashboard/server/accounts/")
        assert ("mail is held" in researcher.get("/dashboard/")) == (stored_as == "backup")
        if stored_as == "backup":
            made = datetime.fromtimestamp(
                int.from_bytes((folder / "backup.gz").read_bytes()[4:8], "little"), UTC
            )
            assert f"backup of {made:%d %B %Y, %H:%M}" in researcher.get("/dashboard/studies/study/log/")
        assert not site.count("results_run WHERE is_temporary")
        study = "/dashboard/studies/study"
        stored = frame((folder / "comparisons.csv").read_bytes())
        exported = frame(researcher.get(f"{study}/export/comparisons.csv"))
        assert exported[list(stored)].equals(stored)
        medians = stored[stored["exclusion"] != "incomplete"].groupby("respondent")["seconds"].median()
        measured = site.query("SELECT id, median_seconds FROM fieldwork_respondent WHERE median_seconds >= 0")
        assert dict(measured) == pytest.approx(medians.to_dict(), abs=0.001)
        keys = dict(site.query("SELECT id, answer_key FROM fieldwork_respondent WHERE answer_key != ''"))
        assert keys == answer_keys_of(stored[stored["exclusion"] != "incomplete"])
        assert exported["sign_no_page"].isna().all() == (folder.name in BEFORE_PLANS)
        assert "Disability weights" in researcher.get(f"{study}/results/1/")
        lacks_documents = "Run again with the same settings" in researcher.get(f"{study}/results/1/")
        assert lacks_documents == (folder.name == "0.1.0")
        for chapter in ("diagnostics", "comparisons", "record"):
            assert "Parts of the run" in researcher.get(f"{study}/results/1/{chapter}/")
        stored_weights = frame((folder / "weights.csv").read_bytes())
        served_weights = frame(researcher.get(f"{study}/results/1/files/weights.csv"))
        assert served_weights.equals(stored_weights)
        cases = stored_weights[["state"]].assign(cases=100).to_csv(index=False)
        researcher.post(f"{study}/results/1/burden/", action="cases", pasted=cases)
        wait_for(lambda: "800 cases give" in researcher.get(f"{study}/results/1/burden/"), "the burden")
        burden = frame(researcher.get(f"{study}/results/1/files/added-burden.csv"))
        assert burden["yld"].iloc[-1] == pytest.approx(100 * stored_weights["weight"].sum())
        assert "the anchors have no limits" in researcher.get(f"{study}/results/1/burden/")
        assert "See the result" in researcher.get(f"{study}/results/")
        assert frame(researcher.get(f"{study}/export/weights.csv")).equals(stored_weights)
        is_undated = "No plan was dated before" in researcher.get(f"{study}/results/plan/")
        assert is_undated == (folder.name in BEFORE_PLANS)
        assert "mean 4.00" in researcher.get(f"{study}/anchors/")
        unfinished = site.query(
            "SELECT token FROM fieldwork_respondent WHERE status = 'started' ORDER BY id DESC"
        )
        (token,) = unfinished[0]
        robot = Robot(connection, f"/s/study/r/{token}/").go_on()
        language = {"0.1.0": "en"}.get(folder.name, "nl")  # later releases let them choose
        assert f'lang="{language}"' in robot.page.text
        assert site.count(f"fieldwork_respondent WHERE token = '{token}' AND status = 'complete'") == 1

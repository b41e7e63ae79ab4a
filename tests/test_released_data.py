"""What each release stored must open whole.

The fixtures hold simulated respondents, and are never regenerated.
"""

import gzip
from contextlib import closing
from pathlib import Path

import pytest

from benchmarks.harness.robot import Connection, Robot
from benchmarks.harness.services import Server
from benchmarks.harness.site import Site
from surveyapp.studies.studyfile import read_study_file
from tests.support.files import frame, read_answers, source
from tests.support.researcher import Researcher

each_release = pytest.mark.parametrize(
    "folder", sorted(Path(__file__).with_name("fixtures").iterdir()), ids=lambda folder: folder.name
)


@each_release
def test_the_study_file_and_the_export(folder):
    _, definition = read_study_file(source((folder / "study.json").read_bytes()))
    assert (len(definition.states), definition.languages, definition.cohorts[0].quotas[0].limit) == (
        8,
        ["en", "nl"],
        500,
    )
    export = (folder / "comparisons.csv").read_bytes()
    assert len(read_answers(export).first) == len(frame(export))


@each_release
@pytest.mark.parametrize("stored_as", ["database", "backup"])
def test_the_stored_study_opens_and_goes_on(folder, stored_as, tmp_path, request):
    if stored_as == "database":
        site = Site(tmp_path)
        (tmp_path / "healthweights.sqlite3").write_bytes(
            gzip.decompress((folder / "database.sqlite3.gz").read_bytes())
        )
    else:
        site = Site(tmp_path, request.getfixturevalue("postgres").new_database())
        site.run("restore", folder / "backup.gz")
    with (
        Server(site.env, "serve", "--workers", "1") as server,
        closing(Connection(server.port)) as connection,
    ):
        researcher, study = Researcher(server.url), "/dashboard/studies/study"
        stored = frame((folder / "comparisons.csv").read_bytes())
        assert frame(researcher.get(f"{study}/export/comparisons.csv"))[list(stored)].equals(stored)
        assert "Disability weights" in researcher.get(f"{study}/results/1/")
        assert frame(researcher.get(f"{study}/results/1/files/weights.csv")).equals(
            frame((folder / "weights.csv").read_bytes())
        )
        assert "mean 4.00" in researcher.get(f"{study}/anchors/")
        [(token,), *_] = site.query("SELECT token FROM fieldwork_respondent WHERE status = 'started'")
        assert "Thank you" in Robot(connection, f"/s/study/r/{token}/").go_on().page.text

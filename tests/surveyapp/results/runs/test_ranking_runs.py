import io
import json
import shlex
import shutil
import subprocess
import zipfile

import docx
import openpyxl
import pytest

from surveyapp.studies.versions import revise
from tests.support.factories import analysed, body, latest, make_filled_study, planned, run_file, url
from tests.support.files import command, frame
from tests.support.needs import need

pytestmark = pytest.mark.usefixtures("owner")
UNTRUE = (
    "We derived disability weights",
    "mapped to the 0–1 scale",
    "loess",
    "were drawn",
    "nan",
    "New states",
)


@pytest.fixture
def study():
    return make_filled_study(30, population={"gender": {"Female": 0.6, "Male": 0.3, "Another gender": 0.1}})


def ranked(study, **options):
    cases = {"rows": [{"state": latest(study).states[0].name, "cases": 10}]}
    revise(study, "tester", "Removed the anchors", lambda _: {"anchors": [], "cases": cases})
    run = analysed(study, **options)
    assert run.job.status == "done", run.job.message
    return run


@pytest.mark.usefixtures("unsaved_figures")
def test_the_pages_show_the_ranking_and_the_rest_copes(client, study):
    analysed(study, method="linear", intervals="analytic", draws=50)
    run = ranked(study, by=["gender"])
    order = frame(run_file(run, "weights.csv")).sort_values("coefficient", ascending=False)["state"]
    page = client.get(url("run", 2)).text
    places = [page.index(f"<bdi>{state}</bdi>") for state in order]
    assert places == sorted(places)
    assert "a ranking and no weights" in page
    assert "a ranking and no weights" in client.get(url("runs")).text
    assert "A burden needs weights" in client.get(url("run-chapter", 2, "burden")).text
    assert "not tested against each other" in client.get(url("run-chapter", 2, "comparisons")).text
    planned(study)
    assert "has no anchors" in client.get(url("monitor")).text
    others = [url("run-chapter", 2, "diagnostics"), url("run-chapter", 2, "record"), url("overview")]
    for path in (*others, url("exports"), url("compare") + "?a=1&b=2", url("compare") + "?a=2&b=1"):
        assert client.get(path).status_code == 200, path


def test_the_documents_claim_no_weights_and_the_bundle_repeats_the_run(client, study, tmp_path, monkeypatch):
    run = ranked(study, by=["gender"], rake=True)
    manuscript = docx.Document(io.BytesIO(run_file(run, "manuscript.docx")))
    book = openpyxl.load_workbook(io.BytesIO(run_file(run, "tables.xlsx")))
    cells = [str(cell) for sheet in book for row in sheet.values for cell in row if cell]
    paragraphs = [paragraph.text for paragraph in manuscript.paragraphs]
    assert any(text.startswith("The data include simulated answers. We ranked health") for text in paragraphs)
    assert "1 Ranking" in book.sheetnames or "2 Ranking" in book.sheetnames
    for text in (*paragraphs, *cells):
        assert not [claim for claim in UNTRUE if f" {claim}" in f" {text}"], text

    zipfile.ZipFile(io.BytesIO(body(client.get(url("run-file", 1, "bundle.zip"))))).extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    repeated = command(
        *shlex.split(json.loads((tmp_path / "settings.json").read_text(encoding="utf-8"))["command"])[1:]
    )
    assert repeated.exit_code == 0
    assert "no anchors" in repeated.stderr
    assert "gives no burden" in repeated.stderr
    weights = tmp_path / "results" / "weights.csv"
    assert (tmp_path / "repeated" / "weights.csv").read_bytes() == weights.read_bytes()

    need(shutil.which("Rscript"), "R")
    done = subprocess.run(
        ["Rscript", "check.R"], capture_output=True, text=True, check=False, encoding="utf-8"
    )
    assert (done.returncode, done.stdout.count("agrees")) == (0, 4), done.stdout + done.stderr
    table = frame(weights.read_bytes())
    table.assign(rank=9 - table["rank"]).to_csv(weights, index=False)
    assert subprocess.run(["Rscript", "check.R"], capture_output=True, check=False).returncode == 1

"""A bundle explains itself."""

import io
import json
import zipfile

import pytest

from surveyapp.results.exports.bundle import write_bundle
from tests.support.factories import analysed, make_filled_study

pytestmark = pytest.mark.usefixtures("db", "no_figures")


@pytest.mark.parametrize("has_anchors", [True, False])
def test_it_says_what_it_holds_and_how_the_run_was_made(has_anchors):
    study = make_filled_study() if has_anchors else make_filled_study(anchors=[])
    content = io.BytesIO()
    write_bundle(analysed(study, method="linear", draws=20, seed=9), content)
    with zipfile.ZipFile(content) as bundle:
        readme = bundle.read("README.txt").decode()
        settings = json.loads(bundle.read("settings.json"))
        assert "results/findings.json" not in bundle.namelist()
    assert "The data are simulated." in readme
    assert settings["command"] in readme
    assert ("a ranking and no weights" in readme) != has_anchors
    assert (settings["seed"], settings["rules"]["min_seconds"], settings["min_seconds"]) == (9, 90, 90)

import shutil
from pathlib import Path

import pytest

from benchmarks.harness.site import Site
from tests.support.factories import AGE

QUICK = {"HEALTHWEIGHTS_SWEEP_SECONDS": 1, "HEALTHWEIGHTS_VISIBILITY_SECONDS": 1}


@pytest.fixture(scope="session")
def template(tmp_path_factory):
    """A SQLite site with an owner, a plain study and one with 10 places, and its backup."""
    site = Site(tmp_path_factory.mktemp("template"))
    site.add_owner()
    anchors = [
        {"state": f"S{at:03}", "weight": weight}
        for at, weight in enumerate((0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7))
    ]
    site.launch_study("plain", 8, anchors=anchors, design={"pairs": 7})
    site.launch_study(
        "quota", questions=[AGE], cohorts=[{"key": "main", "name": "Main", "quotas": [{"limit": 10}]}]
    )
    site.run("backup", site.folder / "backup")
    return site


@pytest.fixture
def make_site(template, tmp_path, request):
    def make_site(database="sqlite", **settings):
        if database == "sqlite":
            return Site(Path(shutil.copytree(template.folder, tmp_path / "site")), **QUICK | settings)
        server = request.getfixturevalue("postgres") if database == "postgres" else database
        site = Site(tmp_path, server.new_database(), **QUICK | settings)
        site.run("restore", template.folder / "backup")
        return site

    return make_site

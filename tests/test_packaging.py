"""A wheel, and an install from a git URL, each run the demo outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from contextlib import closing
from pathlib import Path

import pytest

from benchmarks.harness.robot import Connection
from benchmarks.harness.services import Server, own_environment
from run import program
from tests.support.needs import need
from tests.support.researcher import Researcher

ROOT = Path(__file__).parent.parent


def run(*command):
    words = [str(word) for word in command]
    subprocess.run(words, check=True, capture_output=True)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_demo_serves_its_pages_with_styles(tmp_path, source):
    uv = shutil.which("uv", path=f"{os.environ['PATH']}{os.pathsep}{program(ROOT / '.tools', 'uv').parent}")
    need(uv and (ROOT / ".git").exists(), "uv and a git checkout")
    if source == "wheel":
        run(uv, "build", "--wheel", "--out-dir", tmp_path, ROOT)
        package = next(tmp_path.glob("*.whl"))
    else:
        package = f"git+{ROOT.as_uri()}"
    run(uv, "venv", "--python", sys.executable, tmp_path / "env")
    run(uv, "pip", "install", "--python", tmp_path / "env", "--no-deps", "--compile-bytecode", package)
    # The dependencies are borrowed. A path file does not follow that folder's own link to the checkout.
    site_packages = next(tmp_path.glob("env/**/site-packages"))
    (site_packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"), encoding="utf-8")

    installed = [str(program(tmp_path / "env", "healthweights"))]
    with (
        Server(own_environment(), "demo", "--no-browser", program=installed, cwd=tmp_path) as server,
        closing(Connection(server.port)) as fetch,
    ):
        password = re.search(r"Password: +(\S+)", server.log)[1]
        researcher = Researcher(server.url, "researcher", password)
        pages = fetch("/s/demo/").text + researcher.get("/dashboard/studies/demo/results/1/")
        assert "Disability weights" in pages
        stylesheets = re.findall(r'"(/static/[^"]+\.css)"', pages)
        assert [fetch(path).status for path in stylesheets] == [200] * 4
        assert "203 states" in researcher.get("/dashboard/studies/demo/anchors/")

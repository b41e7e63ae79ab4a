"""`python run.py demo` and `python run.py test`, on Windows, macOS and Linux.

Needs only Python. It installs the locked dependencies into `.venv` first. Further words go to the command.
"""

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
COMMANDS = {
    "install": ["-m", "compileall", "-q", "analysis", "surveyapp"],
    "demo": ["-m", "surveyapp", "demo"],
    "serve": ["-m", "surveyapp", "serve"],
    "quick": ["-m", "pytest", "-n", "2", "-m", "not slow"],
    # Three, since a test often waits for a server.
    "test": ["-m", "pytest", "-n", "3", "--dist", "worksteal"],
}


def program(environment: Path, name: str) -> Path:
    if sys.platform == "win32":
        return environment / "Scripts" / f"{name}.exe"
    return environment / "bin" / name


def find_or_install_uv() -> str:
    installed = shutil.which("uv")
    if installed:
        return installed
    tools = ROOT / ".tools"
    if not program(tools, "uv").exists():
        venv.create(tools, with_pip=True)
        subprocess.run([program(tools, "python"), "-m", "pip", "install", "--quiet", "uv"], check=True)
    return str(program(tools, "uv"))


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script runs before anything has checked
        sys.exit("healthweights needs Python 3.11 or later.")
    if not arguments or arguments[0] not in COMMANDS:
        sys.exit(f"Usage: python run.py {'|'.join(COMMANDS)} [OPTIONS]")
    os.chdir(ROOT)
    if not (ROOT / ".venv").exists():
        print("Installing, which takes a minute or two the first time…", file=sys.stderr)
    sync = [find_or_install_uv(), "sync", "--frozen", "--quiet", "--python", sys.executable]
    failure = subprocess.call(sync)
    if failure:
        return failure
    command = [str(program(ROOT / ".venv", "python")), *COMMANDS[arguments[0]], *arguments[1:]]
    if sys.platform != "win32":
        os.execv(command[0], command)  # so that signals reach the command itself
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

import os
import shlex
import shutil
import stat
import subprocess
import time

import pytest

from surveyapp.server.deployment import places, probes
from tests.support.needs import need

SERVICE = places.UNITS / places.SERVICE


def position(server, words):
    [at] = [at for at, line in enumerate(server.changes) if words in line]
    return at


def test_a_fresh_server_gets_a_service_and_the_link_comes_last(server):
    done = server.deploy("Survey.Example.org.")
    assert done.exit_code == 0, done.output
    assert done.stdout.splitlines()[-1] == server.link
    assert "Warning" not in done.output
    assert "\nsurvey.example.org {\n" in server.read(places.CADDYFILE)
    assert "HEALTHWEIGHTS_URL=https://survey.example.org\n" in server.read(places.COMMAND)
    assert {"User=healthweights", "Restart=always", "LimitNOFILE=65536"} <= set(server.read(SERVICE).split())
    assert stat.S_IMODE(server.path(places.COMMAND).stat().st_mode) == 0o755
    assert stat.S_IMODE(server.path(places.SETTINGS).stat().st_mode) == 0o640
    order = [
        " update",
        "caddy ca-certificates fonts-noto-core fonts-noto-cjk",
        "useradd --system",
        f"--mode=755 {places.PROGRAMS} ",
        f"--mode=700 --owner=healthweights --group=healthweights {places.DATA} {places.BACKUPS}",
        f"chown root:healthweights {places.SETTINGS}",
        f"chmod 640 {places.SETTINGS}",
        f"go=rX {places.NEXT_PROGRAM}",
        "daemon-reload",
        "enable --now healthweights.service healthweights-backup.timer",
        "enable caddy.service",
        "restart caddy.service",
    ]
    assert sorted(order, key=lambda words: position(server, words)) == order
    steps = [line.split()[0] for line in done.output.splitlines() if line.endswith("…")]
    assert steps[-6:] == ["Installing", "Setting", "Copying", "Backing", "Starting", "Getting"]


def test_an_upgrade_backs_up_first_and_keeps_the_settings(server):
    server.deploy()
    server.put(places.SETTINGS, "EMAIL_URL=smtp://mine\n")
    server.replies[f"{places.NEXT_PROGRAM}/bin/python"] = "Wrote 9 rows to a backup"
    before = server.files()
    done = server.deploy()
    assert done.exit_code == 0, done.output
    assert "Wrote 9 rows" in done.stdout
    assert server.files() == before
    assert not any("useradd" in line for line in server.changes)
    order = ["back-up-if-used", "systemctl stop", f"--force {places.PROGRAM}", "mv ", "enable --now"]
    assert sorted(order, key=lambda words: position(server, words)) == order


def test_a_failed_backup_leaves_the_service_alone(server):
    server.deploy()
    before = server.files()
    server.names["new.example.org"] = [server.address]
    server.failures["back-up-if-used"] = "Error: This database belongs to a newer healthweights."
    done = server.deploy("new.example.org")
    assert done.exit_code == 1
    assert "a newer healthweights" in done.stderr
    assert server.files() == before
    assert server.changes[-2].endswith("back-up-if-used")
    assert server.changes[-1] == f"rm --recursive --force {places.NEXT_PROGRAM}"


def test_a_run_that_broke_off_is_finished_by_the_next(server):
    server.failures["daemon-reload"] = "Connection timed out"
    assert "`systemctl daemon-reload` failed:\nConnection timed out" in server.deploy().stderr
    server.failures.clear()
    assert server.deploy().exit_code == 0


def test_a_service_that_does_not_start_is_quoted(server):
    server.is_healthy = False
    server.crashes = True
    server.replies["journalctl"] = "Error: The database cannot be opened"
    done = server.deploy()
    assert done.exit_code == 1
    assert "The database cannot be opened" in done.stderr


def test_a_slow_start_is_waited_for_even_after_earlier_crashes(server, monkeypatch):
    server.restarts = 7
    answers = iter([False, False, True, True])
    monkeypatch.setattr(probes, "is_healthy", lambda: next(answers))
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    assert server.deploy().exit_code == 0


def test_a_missing_certificate_is_explained_before_the_link(server):
    server.has_certificate = False
    done = server.deploy()
    assert "has no certificate yet" in done.stdout
    assert done.stdout.splitlines()[-1] == server.link


def test_a_dry_run_prints_all_that_a_real_one_does(server):
    before = server.files()
    shown = server.deploy("survey.example.org", "--dry-run").stdout
    assert (server.changes, server.files()) == ([], before)
    server.deploy()
    commands = [" ".join(shlex.split(line)[1:]) for line in shown.splitlines() if line.startswith("$ ")]
    assert commands == server.changes
    for place, text in server.files().items():
        if place not in before:
            assert f"----- {place} (mode " in shown
            assert text in shown


def test_a_dry_run_goes_on_where_a_real_one_would_stop(server, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    server.names["survey.example.org"] = ["198.51.100.2"]
    server.put(places.CADDYFILE, "mine")
    server.is_healthy = server.has_certificate = False
    done = server.deploy("survey.example.org", "--dry-run")
    assert done.exit_code == 0
    assert done.stdout.count("A real run would stop here") == 3
    assert "$ systemctl restart caddy.service" in done.stdout
    assert server.knocks == []


@pytest.mark.parametrize(
    ("version", "option"),
    [("2.6.2", "buffer_requests"), ("v2.6.4 h1:2h", "request_buffers"), ("v2.10.0 h1:f", "request_buffers")],
)
def test_buffering_has_the_name_that_this_caddy_knows(server, version, option):
    server.replies["caddy version"] = version
    server.deploy()
    assert option in server.read(places.CADDYFILE)


def test_systemd_accepts_the_units(server):
    need(shutil.which("systemd-analyze"), "systemd-analyze")
    server.deploy()
    units = list(server.path(places.UNITS).glob("healthweights*"))
    assert len(units) == 3
    for unit in units:  # it looks for the program
        text = unit.read_text(encoding="utf-8")
        unit.write_text(text.replace(str(places.COMMAND), str(server.path(places.COMMAND))), encoding="utf-8")
    done = subprocess.run(["systemd-analyze", "verify", *units], capture_output=True, check=True)
    assert b"healthweights" not in done.stderr  # an unknown key is only a warning

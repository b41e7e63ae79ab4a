"""A real server on a full disk, with few files, without workers, and on a later release's database."""

import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing, suppress

import psutil
import pytest

from benchmarks.harness.robot import Connection, Robot
from benchmarks.harness.services import COMMAND, LOOPBACK, Process, Server, free_port, wait_for
from benchmarks.harness.site import OWNER, PASSWORD, Site
from tests.support.needs import need, need_posix
from tests.support.researcher import Researcher
from tests.support.traffic import Crowd


def problems(site, command="check"):
    try:
        site.run(*command.split())
    except RuntimeError as error:
        return str(error)
    return ""


def mail_settings(port):
    return {"EMAIL_URL": f"smtp://{LOOPBACK}:{port}", "EMAIL_FROM": "study@example.org"}


@pytest.fixture
def small_disk(tmp_path):
    need_posix()
    folder = tmp_path / "disk"
    folder.mkdir()
    mounted = subprocess.run(["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", folder], check=False)
    need(mounted.returncode == 0, "the right to mount a tmpfs")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def test_a_full_disk_is_told_in_every_way_and_nothing_is_lost(template, small_disk, inbox):
    shutil.copytree(template.folder, small_disk, dirs_exist_ok=True)
    site = Site(small_disk, HEALTHWEIGHTS_SWEEP_SECONDS=0.5, **mail_settings(inbox.port))
    with (
        Server(site.env, "serve", "--workers", "1") as server,
        closing(Connection(server.port)) as connection,
    ):
        researcher = Researcher(server.url)
        robot = Robot(connection, "/s/plain/").go_on("pair")
        wait_for(lambda: "Well" in researcher.get("/dashboard/server/"), "the workers")
        assert connection("/healthz").status == 200
        with suppress(OSError), (small_disk / "filler").open("wb", buffering=0) as filler:
            while True:
                filler.write(bytes(65536))
        assert connection("/healthz").status == 503
        assert "No space left on device" in problems(site)
        assert "no answers are stored" in researcher.get("/dashboard/")
        wait_for(lambda: any("No space left" in mail.get_content() for mail in inbox.messages), "the alert")
        assert set(inbox.recipients) == {OWNER}

        (small_disk / "filler").unlink()
        assert connection("/healthz").status == 200
        assert "Thank you" in robot.go_on().page.text
        wait_for(
            lambda: "No answers could be stored, from" in researcher.get("/dashboard/server/"), "the note"
        )


def test_a_read_only_postgresql_fails_the_probe(make_site):
    site = make_site("postgres")
    with (
        Server(site.env, "serve", "--workers", "1") as server,
        closing(Connection(server.port)) as connection,
    ):
        site.query(
            f"ALTER DATABASE {site.database_url.rpartition('/')[2]} SET default_transaction_read_only = on"
        )
        assert connection("/healthz").status == 503


def test_check_misses_the_workers_and_the_mail_server(make_site, redis):
    site = make_site(REDIS_URL=redis.url)
    assert "No worker is there for analyses, exports and imports; mail; upkeep" in problems(site)
    with Process([*COMMAND, "worker"], site.env):
        wait_for(lambda: site.count("jobs_worker") == 3, "the workers")
        assert site.run("check") == "No problems found.\n"
    assert site.count("jobs_worker") == 0
    port = free_port()
    assert f"port {port}, cannot be reached" in problems(Site(site.folder, **mail_settings(port)))


def test_a_worker_that_is_stopped_while_it_starts_signs_off(make_site, redis):
    need_posix()
    site = make_site(REDIS_URL=redis.url)
    with Process([*COMMAND, "worker", "--queue", "mail"], site.env):
        deadline = time.monotonic() + 60
        while not site.count("jobs_worker"):  # with no pause, so that Celery is still loading
            assert time.monotonic() < deadline
    assert site.count("jobs_worker") == 0


LOSES_THE_FIRST_STOP = """
import contextlib, signal, time, celery
from surveyapp.cli.workers import worker

def start(*_):
    with contextlib.suppress(SystemExit):  # as Python does in a finalizer
        signal.raise_signal(signal.SIGTERM)
    time.sleep(60)

celery.Celery.start = start
worker(["--queue", "mail"])
"""


def test_a_stop_that_is_lost_while_a_worker_starts_is_repeated(make_site):
    need_posix()
    site = make_site(REDIS_URL=f"redis://{LOOPBACK}:{free_port()}")
    with Process([sys.executable, "-c", LOSES_THE_FIRST_STOP], site.env) as worker:
        assert worker.process.wait(30) == 0, worker.log
    assert site.count("jobs_worker") == 0


@pytest.mark.parametrize("command", ["check", "backup file", "save-study plain", "delete-study plain --yes"])
def test_a_mistyped_data_directory_is_refused_and_not_made(tmp_path, command):
    mistyped = tmp_path / "mistyped"
    assert f"no database at {mistyped}" in problems(Site(mistyped), command)
    assert not mistyped.exists()


def test_a_later_release_s_database_is_refused(make_site):
    site = make_site(REDIS_URL=f"redis://{LOOPBACK}:{free_port()}")
    site.query(
        "INSERT INTO django_migrations (app, name, applied) VALUES ('fieldwork', '0999_later', '2030-01-01')"
    )
    for command in (f"serve --port {free_port()}", "worker", "check"):
        assert "belongs to a newer healthweights (it has the migration fieldwork.0999_later)" in problems(
            site, command
        )


@pytest.mark.parametrize("limit", ["-Sn", "-n"], ids=["soft", "hard"])
def test_a_low_limit_on_open_files_is_raised_or_else_kept_to(make_site, limit):
    need_posix()
    program = ("sh", "-c", f'ulimit {limit} 256 && exec "$@"', "sh", *COMMAND)
    with Server(make_site().env, "serve", "--workers", "1", program=program) as server, ExitStack() as stack:
        request = f"GET /s/plain/ HTTP/1.1\r\nHost: {LOOPBACK}\r\n\r\n".encode()
        lines = [
            stack.enter_context(socket.create_connection((LOOPBACK, server.port), 20)) for _ in range(300)
        ]
        for line in lines:
            line.sendall(request)
        for line in lines:
            assert line.recv(12) == b"HTTP/1.1 200"
            if limit == "-n":  # the later ones wait for a place
                line.close()
        assert ("this system allows 256 open files" in server.log) == (limit == "-n")


def test_a_heavy_job_s_memory_ends_with_it(make_site):
    need(psutil.LINUX, "Linux")
    site = make_site()
    with Server(site.env, "serve", "--workers", "1") as server:
        Crowd(server.port).run(12)
        researcher = Researcher(server.url)
        idle = psutil.Process(server.process.pid).children(recursive=True)
        researcher.start_run("plain")
        wait_for(lambda: site.count("jobs_job WHERE status = 'done'"), "the run")
        wait_for(
            lambda: psutil.Process(server.process.pid).children(recursive=True) == idle, "its process to end"
        )
        assert not any(
            "pandas" in part.path
            for process in (psutil.Process(server.process.pid), *idle)
            for part in process.memory_maps()
        )


def test_a_second_factor_and_rights_move_with_a_backup_and_the_operator_can_reset_it(make_site, tmp_path):
    site = make_site()
    site.query(
        "INSERT INTO otp_totp_totpdevice (name, confirmed, key, step, t0, digits, tolerance, drift, last_t, "
        "user_id, throttling_failure_count) VALUES ('App', 1, 'abcd', 30, 0, 6, 1, 0, -1, 1, 0)"
    )
    site.run("add-user", "second@example.org", "--password", PASSWORD, "--admin")
    site.run("backup", tmp_path / "backup")
    moved = Site(tmp_path / "moved")
    moved.run("restore", tmp_path / "backup")
    moved.add_owner()
    assert moved.query("SELECT key FROM otp_totp_totpdevice") == [("abcd",)]
    assert moved.count("auth_user WHERE is_staff") == moved.count("studies_studycreator") == 2
    assert "no account typo@" in problems(
        moved, "add-user typo@example.org --password x --reset-second-factor"
    )
    moved.run("add-user", OWNER, "--password", PASSWORD, "--reset-second-factor")
    assert not moved.count("otp_totp_totpdevice")

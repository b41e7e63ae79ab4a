import os
import signal
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress

import psycopg

from benchmarks.harness.robot import Connection, Robot
from benchmarks.harness.services import Postgres, Server, postgres_programs, wait_for
from tests.support.needs import need
from tests.support.researcher import Researcher
from tests.support.traffic import stored_answers

PROMISED_SECONDS = 15


@contextmanager
def frozen(postgres):
    os.kill(postgres.process.pid, signal.SIGSTOP)
    backends = postgres.children()
    try:
        for backend in backends:
            with suppress(ProcessLookupError):
                os.kill(backend, signal.SIGSTOP)
        yield
    finally:
        for process in (*backends, postgres.process.pid):
            with suppress(ProcessLookupError):
                os.kill(process, signal.SIGCONT)


def test_a_slow_database_is_waited_for_and_a_frozen_one_is_not(make_site):
    need(postgres_programs(), "PostgreSQL's server programs")
    with Postgres(durable=False) as postgres:
        site = make_site(postgres, REDIS_URL="")
        with (
            Server(site.env, "serve", "--workers", "1") as server,
            closing(Connection(server.port)) as connection,
            ThreadPoolExecutor(30) as pool,
        ):

            def status_of(path):
                with closing(Connection(server.port)) as own:
                    return own(path).status

            researcher = Researcher(server.url)
            patient = Robot(connection, "/s/plain/").go_on("pair")
            with psycopg.connect(site.database_url) as blocker:
                blocker.execute("LOCK TABLE fieldwork_answer")
                export = pool.submit(researcher.get, "/dashboard/studies/plain/export/comparisons.csv")
                time.sleep(2)
                assert not export.done()
            assert export.result().startswith(("respondent", "\ufeffrespondent"))

            paths = ["/healthz", "/s/plain/", patient.path] * 8
            assert set(pool.map(status_of, paths)) == {200}  # so the threads' connections are open
            with frozen(postgres):
                started = time.monotonic()
                statuses = pool.map(status_of, paths)
                patient.send(choice="second")
                assert set(statuses) == {503}
                assert time.monotonic() - started < PROMISED_SECONDS
                assert patient.page.status == 503
                assert "Try again" in patient.page.text
            wait_for(lambda: status_of("/healthz") == 200, "the server to recover", PROMISED_SECONDS)
            patient.send()  # the page's own button
            assert "Question 2 of 7" in patient.page.text
            assert len(stored_answers(site)) == 1
            assert set(pool.map(status_of, paths)) == {200}


def test_a_locked_sqlite_keeps_nobody_waiting_longer_than_a_frozen_postgresql(make_site):
    site = make_site()
    with Server(site.env, "serve", "--workers", "1") as server, ThreadPoolExecutor(16) as pool:

        def transport(path, form):
            with closing(Connection(server.port)) as own:
                return own(path, form)

        def answer(robot):
            robot.send(**robot.usual_answer())
            return robot.page.status

        robots = [Robot(transport, "/s/plain/").go_on("pair") for _ in range(16)]  # four to a thread
        with closing(sqlite3.connect(site.folder / "healthweights.sqlite3", timeout=20)) as blocker:
            blocker.execute("BEGIN IMMEDIATE")
            short_wait = pool.submit(answer, robots[0])
            time.sleep(2)
            blocker.rollback()
            assert short_wait.result() == 200

            blocker.execute("BEGIN IMMEDIATE")
            started = time.monotonic()
            assert set(pool.map(answer, robots)) == {503}
            assert time.monotonic() - started < PROMISED_SECONDS
        for robot in robots:
            robot.send()  # the page's own button
        assert len(stored_answers(site)) == 17

import email
import email.policy
import gc
import os
import shutil
import time
from pathlib import Path

import pytest
from aiosmtpd.controller import Controller
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from benchmarks.harness.services import LOOPBACK, Postgres, Redis, free_port, postgres_programs
from surveyapp.server.datadir import DATABASE_NAME
from tests.support.needs import need, need_posix

hypothesis_settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
hypothesis_settings.load_profile("seeded")

# A test is slow if it uses one of these fixtures, or lies in one of these places.
SLOW_FIXTURES = {
    "chromium",
    "inbox",
    "live_server",
    "postgres",
    "redis",
    "shared_data",
    "below_a_path",
    "transactional_db",
}
SLOW_PLACES = (
    "tests/browser/",
    "tests/faults/",
    "tests/surveyapp/cli/",
    "tests/surveyapp/dashboard/",
    "tests/surveyapp/fieldwork/importing/",
    "tests/surveyapp/results/",
    "tests/surveyapp/server/test_environment.py",
    "tests/surveyapp/test_erased_bytes.py",
    "tests/analysis/design/test_planning.py",
    "tests/analysis/estimation/test_intervals.py",
    "tests/analysis/report/",
    "tests/test_",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        fixtures = set(item.fixturenames)
        if fixtures & {"db", "transactional_db"}:
            item.add_marker("database")
        if fixtures & SLOW_FIXTURES or item.nodeid.startswith(SLOW_PLACES):
            item.add_marker("slow")


def pytest_collection_finish():
    # As in the server. Else an eighth of the tests' time goes to walking over the imported libraries.
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def shared_data():
    folder = os.environ.get("HEALTHWEIGHTS_TEST_DATA", "")
    need(folder and Path(folder).is_dir(), "the reference data (set HEALTHWEIGHTS_TEST_DATA)")
    return Path(folder)


@pytest.fixture(scope="session")
def postgres():
    need_posix()
    need(postgres_programs(), "PostgreSQL's server programs")
    with Postgres(durable=False) as server:
        yield server


@pytest.fixture
def redis():
    need_posix()
    need(shutil.which("redis-server"), "redis-server")
    with Redis() as server:
        yield server


@pytest.fixture(scope="session")
def django_db_modify_db_settings(request, django_db_modify_db_settings_parallel_suffix):
    from django.conf import settings

    if os.environ.get("HEALTHWEIGHTS_TEST_POSTGRES"):
        settings.DATABASES["default"]["PORT"] = request.getfixturevalue("postgres").port


class Inbox:
    def __init__(self):
        self.messages = []
        self.contents = []  # each message's bytes
        self.greetings = []  # the name under which each was sent
        self.times = []
        self.replies = {}  # to RCPT, by address
        self.faults = {}  # for every mail, by stage: a reply, or "drop" to cut the line
        self.attempts = 0

    def _fault(self, stage, server):
        if self.faults.get(stage) == "drop":
            server.transport.abort()
        return self.faults.get(stage)

    async def handle_MAIL(self, server, session, envelope, address, options):
        self.attempts += 1
        if fault := self._fault("MAIL", server):
            return fault
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):
        if fault := self._fault("RCPT", server):
            return fault
        if address in self.replies:
            return self.replies[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if fault := self._fault("DATA", server):
            return fault
        self.contents.append(envelope.content)
        self.greetings.append(session.host_name)
        self.times.append(time.monotonic())
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    @property
    def recipients(self):
        return sorted(message["To"] for message in self.messages)


@pytest.fixture
def inbox(settings):
    """A real SMTP server on loopback."""
    handler = Inbox()
    handler.port = free_port()
    controller = Controller(handler, hostname=LOOPBACK, port=handler.port, server_hostname="localhost")
    controller.start()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT, settings.MAIL_IS_CONFIGURED = LOOPBACK, handler.port, True
    yield handler
    controller.stop()


@pytest.fixture
def owner(db, client):
    """`client` is logged in as this researcher."""
    from tests.support.factories import make_user

    user = make_user()
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return user


@pytest.fixture
def installed(transactional_db, tmp_path_factory, monkeypatch):
    """The server's commands run in this process, and take the tests' database for their own."""
    folder = tmp_path_factory.mktemp("data")
    (folder / DATABASE_NAME).touch()
    monkeypatch.setenv("HEALTHWEIGHTS_DATA_DIR", str(folder))
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "tests.settings")  # so that it is put back


@pytest.fixture
def no_figures(unsaved_figures, monkeypatch):
    """For tests of what a run does around its report."""
    monkeypatch.setattr(
        "analysis.report.files.picture_files",
        lambda picture: {f"{picture.name}.svg": b"", f"{picture.name}.png": b""},
    )


@pytest.fixture
def unsaved_figures(monkeypatch):
    """They are drawn, which unusual data can break. Saving them takes most of a small run's time."""
    monkeypatch.setattr(
        "analysis.report.figures.drawing.figure_files",
        lambda name, _: {f"{name}.svg": b"", f"{name}.png": b""},
    )
    monkeypatch.setattr(
        "analysis.report.files.render_documents",
        lambda *_: {"manuscript.docx": b"", "supplement.docx": b""},
    )
    monkeypatch.setattr("analysis.report.files.render_workbook", lambda *_: b"")


@pytest.fixture
def blank_figures(monkeypatch):
    """For tests of the documents, which need a picture but not the real one."""
    from tests.support.pictures import picture

    png = picture()
    monkeypatch.setattr(
        "analysis.report.figures.drawing.figure_files",
        lambda name, _: {f"{name}.svg": b"", f"{name}.png": png},
    )

import shutil

import pytest
from django.db import connections
from playwright.sync_api import sync_playwright

from tests.support.needs import need

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="package")
def running_chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    need(path, "Chromium on the PATH")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread
        yield playwright.chromium.launch(executable_path=path, args=QUIET)
        connections.close_all()  # those opened under that loop are out of Django's reach afterwards


@pytest.fixture
def chromium(running_chromium):
    yield running_chromium
    for context in running_chromium.contexts:
        context.close()

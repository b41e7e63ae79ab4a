import os
from typing import Any
from urllib.parse import urlsplit

from django.apps import AppConfig
from django.conf import settings
from django.core import checks


class DashboardConfig(AppConfig):
    name = "surveyapp.dashboard"

    def ready(self) -> None:
        checks.register(check_configuration)


def check_configuration(**kwargs: Any) -> list[checks.CheckMessage]:
    """Settings that would start without complaint and go wrong in the middle of fieldwork."""
    url = urlsplit(settings.PUBLIC_URL)
    found: list[checks.CheckMessage] = []
    if settings.PUBLIC_URL and (url.scheme not in ("http", "https") or not url.hostname or url.path):
        found.append(
            checks.Error(
                "HEALTHWEIGHTS_URL must look like https://survey.example.org, with no path.",
                id="healthweights.E001",
            )
        )
    if settings.MAIL_IS_CONFIGURED and not os.environ.get("EMAIL_FROM"):
        found.append(
            checks.Warning(
                "EMAIL_FROM is not set, and mail servers refuse the default sender.", id="healthweights.W001"
            )
        )
    if (
        settings.BEHIND_TLS_PROXY
        and "sqlite" not in settings.DATABASES["default"]["ENGINE"]
        and not os.environ.get("SECRET_KEY")
    ):
        found.append(
            checks.Warning(
                "SECRET_KEY is not set, so servers with separate disks will reject each other's logins.",
                id="healthweights.W002",
            )
        )
    return found

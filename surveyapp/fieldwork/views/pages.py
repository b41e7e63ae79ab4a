"""What all respondent pages share."""

import uuid
from typing import Any

from django.http import HttpResponse, HttpResponseRedirect
from django.template.loader import render_to_string

from surveyapp.fieldwork.models import Source
from surveyapp.studies.catalog import language_attributes
from surveyapp.studies.models import Study
from surveyapp.studies.versions import wording_of


def banner_for(study: Study, source: str = "") -> str:
    if source in (Source.PILOT, Source.PREVIEW):
        return "test_banner"
    return "demo_banner" if study.is_simulated else ""


class Pages:
    def __init__(self, version: uuid.UUID, language: str, banner: str, **context: Any) -> None:
        self.version, self.language, self.banner = version, language, banner
        self.text = wording_of(version, language)
        self.context = {
            "text": self.text,
            "banner": self.text.get(banner),
            **language_attributes(language),
            **context,
        }

    def render(self, template: str, status: int = 200, **context: Any) -> HttpResponse:
        return HttpResponse(self.html(template, **context), status=status)

    def html(self, template: str, **context: Any) -> str:
        return render_to_string(f"survey/{template}.html", self.context | context)

    def notice(self, key: str, status: int = 200, **context: Any) -> HttpResponse:
        return self.render(
            "notice", status, heading=self.text[f"{key}_heading"], message=self.text[key], **context
        )


def see_other(url: str) -> HttpResponse:
    return HttpResponseRedirect(url, status=303)

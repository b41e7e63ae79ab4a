"""Creating the draft that the five steps fill."""

from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.contrib.auth.models import User
from django.db import transaction
from django.utils.text import slugify

from surveyapp.dashboard.forms import Details, Form
from surveyapp.studies.definition import parse_definition
from surveyapp.studies.designing import starting_rules
from surveyapp.studies.lifecycle import create_study
from surveyapp.studies.models import GuidedStart, Study
from surveyapp.studies.presets import PRESETS


class GuidedStartForm(Form):
    prefix = "guide"
    name = forms.CharField(label="Name of the study", max_length=200, help_text="Such as: Long COVID 2027.")
    slug = forms.CharField(
        label="Link name",
        max_length=50,
        required=False,
        help_text="Respondents see this in the link: /s/link-name/. Leave it empty to use the name.",
    )

    def layout(self) -> Layout:
        return Layout("name", Details("Choose the link’s name", "slug"))


@transaction.atomic
def start_guided_study(owner: User, values: dict[str, Any]) -> Study:
    standard = PRESETS["standard"].settings
    definition = parse_definition(standard | {"quality": starting_rules(standard["design"]["pairs"])})
    slug = values["slug"].lower() or _free_slug(values["name"])
    study = create_study(owner, values["name"], slug, definition)
    GuidedStart.objects.create(study=study)
    return study


def _free_slug(name: str) -> str:
    stem = slugify(name).replace("_", "-")[:44].strip("-") or "study"
    taken = set(Study.objects.filter(slug__startswith=stem).values_list("slug", flat=True))
    slug = stem
    number = 1
    while slug in taken:
        number += 1
        slug = f"{stem}-{number}"
    return slug

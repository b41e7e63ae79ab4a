"""The population's shares of the levels of the study's questions."""

from typing import Any

from django.http import HttpResponse

from analysis.errors import InputError, listing, quote
from analysis.tables.labels import Labels
from analysis.tables.population import Population, read_populations
from surveyapp.dashboard.desk import Desk, saved, study_page
from surveyapp.dashboard.editor.questions_forms import PopulationForm
from surveyapp.dashboard.edits import edit_form, refuse_unseen_change
from surveyapp.dashboard.forms import UploadForm
from surveyapp.dashboard.merging import Data
from surveyapp.studies import editing
from surveyapp.studies.definition import Definition
from surveyapp.studies.models import Role
from surveyapp.studies.versions import Edition

_COLUMNS = (
    "Columns: attribute, level, share. Or a census table: numbers of people by age, "
    "with a column for each sex. They replace the present shares."
)


@study_page("questions", read=Role.EDITOR)
def population(desk: Desk) -> HttpResponse:
    upload = desk.form(UploadForm, _COLUMNS, action="upload")
    notes: list[str] = []

    def store(shares: dict[str, Any], cohorts: list[str]) -> None:
        desk.revise(
            "Set the population shares", lambda _: {"population": shares, "population_cohorts": cohorts}
        )

    def load(_: object) -> None:
        levels = {asked.attribute: asked.levels for asked in desk.definition.questions if asked.levels}
        (uploaded, *further), reader_s_notes = read_populations(upload.source(), levels)
        if further:
            raise InputError(
                "A study has one set of population shares, so name the same cohorts in every row."
            )
        with desk.locked():
            refuse_unseen_change(desk, "the population shares", lambda d: d.population)
            shares = editing.spelled_as_asked(desk.definition, uploaded.shares)
            store(shares, _cohort_keys(desk.definition, uploaded))
        notes.extend(reader_s_notes)

    def build(edition: Edition, data: Data | None) -> PopulationForm:
        return PopulationForm(edition.definition, data=data)

    edit = edit_form(desk, build, lambda form: store(form.shares, form.cohorts))
    if edit.is_saved or saved(upload, load):
        return desk.done("Saved the population shares.", desk.url("population"), notes)
    asked = [question.attribute for question in edit.form.questions]
    others = [Labels().attribute(name) for name in desk.definition.population if name not in asked]
    return desk.render(
        "population", "Population shares", form=edit.form, upload=upload, others=others, next_page=None
    )


def _cohort_keys(definition: Definition, uploaded: Population) -> list[str]:
    """A file that names no cohorts leaves the choice as it is."""
    if not uploaded.cohorts:
        return definition.population_cohorts
    for name in uploaded.cohorts:
        if not definition.cohort_called(name):
            names = listing(cohort.name for cohort in definition.cohorts)
            raise InputError(f"The study has no cohort {quote(name)}. Its cohorts are {names}.")
    return sorted(set(map(definition.cohort_called, uploaded.cohorts)))

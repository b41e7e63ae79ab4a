"""Exports of a study's answers. Each is written whole before anyone is offered it."""

import hashlib
import tempfile
from collections.abc import Callable
from typing import IO, Any

from django.db.models import QuerySet

from analysis.tables.exporting import FORMATS, write_table
from surveyapp.jobs.files import store_file
from surveyapp.jobs.models import Job
from surveyapp.jobs.queue import enqueue
from surveyapp.jobs.running import Attempt
from surveyapp.results.models import AccessToken
from surveyapp.results.tables import StudyTables
from surveyapp.studies.definition import Part
from surveyapp.studies.models import Membership, Study, new_token
from surveyapp.studies.versions import log

TABLES = {
    "comparisons": "Comparisons: one row per answer",
    "wide": "Comparisons: one row per respondent",
    "respondents": "Respondents",
    "equivalence": "Equivalence answers",
    "scale": "Visual analogue scale answers",
    "codebook": "Codebook",
}
KEPT_EXPORTS = 10


class Export(Part):
    table: str
    file_format: str = "csv"
    panel_ids: bool = False
    free_text: bool = False
    pilot: bool = False

    @property
    def is_private(self) -> bool:
        return self.panel_ids or self.free_text

    def file_name(self, study: Study) -> str:
        marks = ["simulated"] * study.is_simulated + ["pilot"] * self.pilot
        return f"{'-'.join([study.slug, *marks, self.table])}.{FORMATS[self.file_format][1]}"

    def describe(self, study: Study) -> str:
        return self.file_name(study) + " with panel ids" * self.panel_ids + " with free text" * self.free_text

    def write(
        self, study: Study, target: IO[bytes], on_batch: Callable[[float], None] = lambda share: None
    ) -> int:
        tables = StudyTables(
            study, pilot=self.pilot, panel_ids=self.panel_ids, free_text=self.free_text, on_batch=on_batch
        )
        variables, rows = getattr(tables, self.table)()
        return write_table(target, variables, rows, self.file_format)


def exports_of(study: Study) -> QuerySet[Job]:
    """Those made before an erasure are no longer offered."""
    return Job.objects.filter(kind="export", scope=study.pk, payload__erasures=study.erasures).order_by("-pk")


def queue_export(study: Study, actor: object, export: Export) -> Job:
    log(study, actor, f"Prepared the export {export.describe(study)}")
    finished = exports_of(study).exclude(status__in=Job.UNFINISHED)
    Job.objects.filter(pk__in=list(finished.values_list("pk", flat=True)[KEPT_EXPORTS - 1 :])).delete()
    return enqueue(
        "export", study.pk, export=export.model_dump(), name=export.describe(study), erasures=study.erasures
    )


def perform_export(attempt: Attempt) -> None:
    study, export = (
        Study.objects.get(pk=attempt.job.scope or 0),
        Export.model_validate(attempt.job.payload["export"]),
    )
    with tempfile.TemporaryFile() as file:
        rows = export.write(study, file, lambda share: attempt.report(0.9 * share, "Writing the rows"))
        stored = store_file(attempt.job, export.file_name(study), file)
    attempt.finish(rows=rows, size=stored.size)


def create_token(membership: Membership) -> str:
    """Replaces the member's earlier token. Only a digest is kept, so it can be shown just once."""
    token = new_token()
    membership.tokens.all().delete()
    AccessToken.objects.create(membership=membership, digest=_digest(token))
    log(membership.study, membership.user, "Created an access token")
    return token


def token_holder(slug: str, token: str) -> Membership | None:
    holders: Any = Membership.objects.select_related("study", "user")
    return holders.filter(study__slug=slug, tokens__digest=_digest(token), user__is_active=True).first()


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()

"""Carrying an erasure through to the copies that runs and exports hold.

The runs' results stay as they were.
"""

import csv
import io
import tempfile

from django.db import transaction
from django.db.models import F

from surveyapp.fieldwork.erasure import GONE
from surveyapp.fieldwork.quality import real_respondents
from surveyapp.jobs.files import files_of, opened, store_file
from surveyapp.jobs.models import Job, StoredFile
from surveyapp.jobs.queue import enqueue_unless_waiting
from surveyapp.jobs.running import Attempt
from surveyapp.results.models import Run
from surveyapp.studies.models import Study

RESPONDENT_FILES = ("input/comparisons.csv", "input/equivalence.csv", "input/vas.csv")


def awaits_scrub(run: Run) -> bool:
    return run.erasures_seen < run.study.erasures


def queue_scrubs() -> None:
    stale = Run.objects.filter(job__status=Job.Status.DONE, erasures_seen__lt=F("study__erasures"))
    for study_id in set(stale.values_list("study", flat=True)):
        enqueue_unless_waiting("scrub", study_id)
    for study_id, erasures in Study.objects.filter(erasures__gt=0).values_list("pk", "erasures"):
        Job.objects.filter(kind="export", scope=study_id, payload__erasures__lt=erasures).exclude(
            status=Job.Status.RUNNING
        ).delete()
    # What a stopped job had written so far is of no use, and no erasure would reach it.
    stopped = (Job.Status.FAILED, Job.Status.CANCELLED)
    StoredFile.objects.filter(job__status__in=stopped, job__kind__in=("analysis", "export")).delete()


def perform_scrub(attempt: Attempt) -> None:
    study = Study.objects.get(pk=attempt.job.scope or 0)
    # Listed first: a run that ends later may hold respondents who are newer than `kept`.
    runs = list(
        study.runs.filter(job__status=Job.Status.DONE, erasures_seen__lt=study.erasures).select_related("job")
    )
    kept = {
        "respondent",
        *map(str, real_respondents(study).exclude(status__in=GONE).values_list("pk", flat=True)),
    }
    for run in runs:
        attempt.report(0.5, f"Removing erased respondents from run {run.number}")
        removed: set[str] = set()
        for file in files_of(run.job).filter(name__in=RESPONDENT_FILES):
            removed |= _scrub(run, file, kept)
        Run.objects.filter(pk=run.pk).update(
            erasures_seen=study.erasures, erased_respondents=F("erased_respondents") + len(removed)
        )
    attempt.finish()


def _scrub(run: Run, file: StoredFile, kept: set[str]) -> set[str]:
    removed = set()
    with opened(file) as old, io.TextIOWrapper(tempfile.TemporaryFile(), "utf-8", newline="") as new:
        writer = csv.writer(new)
        with io.TextIOWrapper(old, "utf-8", newline="") as lines:
            for row in csv.reader(lines):
                if row[0] not in kept:
                    removed.add(row[0])
                else:
                    writer.writerow(row)
        if removed:
            new.flush()
            copy = store_file(run.job, f"scrubbed/{file.name}", new.buffer)
            with transaction.atomic():
                StoredFile.objects.filter(pk=copy.pk).update(name=file.name)
                file.delete()
    return removed

"""An import that stops at its columns, codes or check keeps its file, so that its sender can be asked."""

from contextlib import ExitStack
from typing import Any

from analysis.errors import InputError
from surveyapp.jobs import uploads
from surveyapp.jobs.files import opened
from surveyapp.jobs.models import Job
from surveyapp.jobs.running import Attempt

_FIELD_OF = {"answers": "file", "pairs": "pairs"}  # the form's name for each of the job's files


def require_confirmation(job: Job, summary: dict[str, Any]) -> None:
    """What was confirmed must still hold: another import may have come between."""
    if job.payload.get("check") and job.payload.get("confirmed") != uploads.stamp_of(summary):
        raise uploads.Unconfirmed(summary)


def ask_about(attempt: Attempt, error: InputError) -> bool:
    """Whether the sender now has a question to answer, in place of the error."""
    job = attempt.job
    if "kept" in job.payload:
        with attempt.holding():
            kept = Job.objects.select_for_update().filter(kind=uploads.KIND, pk=job.payload["kept"]).first()
            if kept:
                uploads.ask_again(kept, error)
        return kept is not None
    if "sending" not in job.payload or not uploads.can_be_asked_about(error, job.payload["name"]):
        return False
    with ExitStack() as stack:
        files = {_FIELD_OF[file.name]: stack.enter_context(opened(file)) for file in job.files.all()}
        uploads.keep_upload(job.scope or 0, uploads.Sending(**job.payload["sending"]), files, error)
    return True

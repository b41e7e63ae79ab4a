"""Where each person stands, and how many stand where: for the monitor, the lists, exports and the flow."""

from collections import Counter
from dataclasses import dataclass

from django.db.models import Case, Count, F, QuerySet, TextField, When

from surveyapp.fieldwork.models import UNCONSENTED, Respondent
from surveyapp.fieldwork.quality import reason_under
from surveyapp.studies.definition import Quality

Status = Respondent.Status
INCLUDED = ""
# These are reasons of their own: such people did not simply stop answering.
STATUS_REASONS = (Status.SCREENED_OUT, Status.WITHDRAWN, Status.ERASED, Status.QUOTA_FULL, Status.INELIGIBLE)
# `standing_of` under the study's own rules, for the database to work out.
STANDING = Case(
    When(status__in=STATUS_REASONS, then=F("status")), default=F("exclusion"), output_field=TextField()
)


def standing_of(respondent: Respondent, rules: Quality) -> str:
    """Why they do not count, or INCLUDED."""
    if respondent.status in STATUS_REASONS:
        return respondent.status
    return reason_under(respondent, rules)


@dataclass(frozen=True)
class HeadCount:
    unfinished: Counter[str]  # by status
    finished: Counter[str]  # by standing

    @property
    def consented(self) -> int:
        return self.unfinished.total() + self.finished.total()

    @property
    def included(self) -> int:
        return self.finished[INCLUDED]


def count_people(people: QuerySet[Respondent]) -> HeadCount:
    counts = HeadCount(Counter(), Counter())
    consented = people.exclude(status__in=UNCONSENTED).order_by()
    for status, standing, number in consented.values_list("status", STANDING).annotate(Count("pk")):
        if status == Status.COMPLETE:
            counts.finished[standing] += number
        else:
            counts.unfinished[status] += number
    return counts

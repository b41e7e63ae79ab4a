"""Labelling respondents as included or excluded. A label deletes nothing."""

import statistics
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from django.db import transaction
from django.db.models import Count, Q, QuerySet

from analysis.errors import InputError
from analysis.quality.copies import MIN_PAIRS, answer_key
from analysis.quality.retest import find_retests
from analysis.quality.rules import answer_pattern, exclusion_reason
from analysis.tables.reading.verdicts import INCOMPLETE
from surveyapp.fieldwork.allocation.ledger import Allocator, keeping_their_place, locked_allocator
from surveyapp.fieldwork.models import (
    DEALT_SOURCES,
    REAL_SOURCES,
    Respondent,
    RespondentSource,
)
from surveyapp.jobs.models import Job
from surveyapp.jobs.queue import enqueue
from surveyapp.jobs.running import Attempt
from surveyapp.studies.definition import Cohort, Quality, Quota
from surveyapp.studies.models import Study
from surveyapp.studies.versions import current, log, revise

MAX_DECIDED_AT_ONCE = 200
_DECIDED_PER_LOCK = 10
_JUDGED_SOURCES = (*REAL_SOURCES, RespondentSource.PILOT)
_RELABELLED_AT_ONCE = 50
# All that the rules read of a respondent.
RULE_FACTS = (
    "status",
    "decision",
    "file_mark",
    "pair_seconds",
    "median_seconds",
    "pattern",
    "failed_attention",
    "is_over_quota",
)
_BULKY = ("steps", "cards", "retests")


def real_respondents(study: Study) -> QuerySet[Respondent]:
    return Respondent.objects.filter(study=study, source__in=REAL_SOURCES)


def measure(respondent: Respondent, pairs: Sequence[tuple[int, int, int, float | None]]) -> None:
    """Keep what the rules and the monitor need of a finished respondent's (first, second, value, seconds)."""
    times = [seconds for *_, seconds in pairs if seconds is not None]
    respondent.pair_seconds = None
    respondent.median_seconds = None
    # Times with gaps, or a single answer's, could make them look too fast.
    if times and len(times) == len(pairs) and respondent.respondent_known:
        respondent.pair_seconds = round(sum(times), 3)
        respondent.median_seconds = round(statistics.median(times), 3)
    choices = [(first, second, bool(value)) for first, second, value, _ in pairs]
    sides = bytes(chose_first for _, _, chose_first in choices)
    respondent.pattern = answer_pattern(sides)
    key = answer_key(choices, respondent.sides_known)
    respondent.answer_key = key.as_text() if len(key.answers) >= MIN_PAIRS else ""
    respondent.retests = [list(retest) for retest in find_retests(choices)]


def reason_by_rules(respondent: Respondent, rules: Quality) -> str:
    if respondent.status != Respondent.Status.COMPLETE:
        return "incomplete"
    if respondent.decision == Respondent.Decision.EXCLUDE:
        return "manual"
    if respondent.decision == Respondent.Decision.INCLUDE:
        return ""
    if respondent.file_mark:
        return respondent.file_mark
    reason = exclusion_reason(respondent.pair_seconds, respondent.median_seconds, respondent.pattern, rules)
    if reason:
        return reason
    if respondent.failed_attention and rules.drop_failed_attention:
        return "failed_attention"
    return ""


def reason_under(respondent: Respondent, rules: Quality) -> str:
    """Why the respondent is excluded under these rules, or ""."""
    reason = reason_by_rules(respondent, rules)
    if reason:
        return reason
    if respondent.is_over_quota:
        return "over_quota"
    return ""


def settle(respondent: Respondent, rules: Quality, allocator: Allocator | None) -> None:
    """Label a finished respondent. Only the included keep their cards and quota slots."""
    if respondent.origin_id:
        stays_unfinished = respondent.file_mark == INCOMPLETE and respondent.decision != "include"
        respondent.status = Respondent.Status.STARTED if stays_unfinished else Respondent.Status.COMPLETE
    is_usable = not reason_by_rules(respondent, rules)
    if allocator and respondent.source in DEALT_SOURCES:
        if is_usable and not respondent.holds:
            # A researcher's decision to include outweighs a full quota.
            found_room = allocator.hold(respondent, force=bool(respondent.decision))
            respondent.is_over_quota = not found_room
        elif respondent.holds and not is_usable:
            allocator.release(respondent)
    respondent.exclusion = reason_under(respondent, rules)


def decide(respondent: Respondent, actor: object, decision: str, reason: str) -> None:
    """Include or exclude by hand; no decision hands the respondent back to the rules."""
    with locked_allocator(respondent.study, respondent.cohort) as allocator:
        respondent.refresh_from_db(from_queryset=Respondent.objects.select_for_update())
        if not respondent.can_be_judged:
            raise InputError("Only a respondent who finished can be included or excluded.")
        _record_decision(respondent, allocator, actor, decision, reason)


def decide_many(study: Study, numbers: Collection[int], actor: object, decision: str, reason: str) -> int:
    """One decision about many. Returns how many of them had finished; the others are left alone.

    Each gets their own entry in the log, so that erasing one of them can erase that entry's reason.
    """
    if len(numbers) > MAX_DECIDED_AT_ONCE:
        raise InputError(f"At most {MAX_DECIDED_AT_ONCE} respondents can be judged at once.")
    finished = study.respondents.filter(source__in=_JUDGED_SOURCES, status=Respondent.Status.COMPLETE)
    by_cohort: dict[str, list[int]] = {}
    for number, cohort in finished.filter(pk__in=numbers).order_by("pk").values_list("pk", "cohort"):
        by_cohort.setdefault(cohort, []).append(number)
    decided = 0
    for cohort, members in by_cohort.items():
        # In batches, so that respondents under way never wait long for the ledger.
        for start in range(0, len(members), _DECIDED_PER_LOCK):
            batch = finished.filter(pk__in=members[start : start + _DECIDED_PER_LOCK])
            with locked_allocator(study, cohort) as allocator:
                for respondent in batch.select_for_update().order_by("pk"):
                    _record_decision(respondent, allocator, actor, decision, reason)
                    decided += 1
    return decided


def _record_decision(
    respondent: Respondent, allocator: Allocator, actor: object, decision: str, reason: str
) -> None:
    undoes_inclusion = respondent.decision == Respondent.Decision.INCLUDE and not decision
    if undoes_inclusion and respondent.holds:
        allocator.release(respondent)  # their place may lie beyond a quota, so they must ask for it again
    respondent.decision = decision
    respondent.decision_reason = ""
    if decision:
        respondent.decision_reason = reason
    settle(respondent, allocator.definition.quality, allocator)
    respondent.save()
    verb = {"include": "Included", "exclude": "Excluded", "": "Left it to the rules to judge"}[decision]
    log(allocator.study, actor, f"{verb} respondent {respondent.pk}: {reason}")


def count_under(study: Study, rules: Quality) -> Counter[str]:
    """How many finished respondents each reason excludes once these rules are in force.

    "" counts the included.
    """
    counts = _count_by_rules(study, rules)
    definition = current(study)
    relabelling = Job.objects.filter(kind="relabel", scope=study.pk, status__in=Job.UNFINISHED)
    if rules == definition.quality and not relabelling.exists():
        return +counts  # the plus drops counts of zero
    for cohort in definition.cohorts:
        for respondent, finds_room in _try_quotas(study, cohort, rules):
            counts[reason_under(respondent, rules)] -= 1
            if finds_room:
                counts[""] += 1
            else:
                counts["over_quota"] += 1
    return +counts


def _count_by_rules(study: Study, rules: Quality) -> Counter[str]:
    facts = ("pattern", "failed_attention", "decision", "file_mark", "is_over_quota")
    finished = real_respondents(study).filter(status=Respondent.Status.COMPLETE)
    is_fast = Q(pair_seconds__lt=rules.min_seconds) | Q(median_seconds__lt=rules.min_median_seconds)
    groups = finished.values(*facts).annotate(all=Count("pk"), fast=Count("pk", filter=is_fast))
    counts: Counter[str] = Counter()
    for group in groups:
        # Two made-up respondents stand for the group: one who was too fast, and one who was not.
        typical = Respondent(status=Respondent.Status.COMPLETE)
        for fact in facts:
            setattr(typical, fact, group[fact])
        typical.pair_seconds = typical.median_seconds = 0
        counts[reason_under(typical, rules)] += group["fast"]
        typical.pair_seconds = typical.median_seconds = None
        counts[reason_under(typical, rules)] += group["all"] - group["fast"]
    return counts


def _try_quotas(study: Study, cohort: Cohort, rules: Quality) -> Iterator[tuple[Respondent, bool]]:
    """Who would ask for a place under these rules, and whether relabelling would find them one."""
    members = study.respondents.filter(cohort=cohort.key, source__in=DEALT_SOURCES)
    outside = members.filter(status=Respondent.Status.COMPLETE, holds=False).order_by("pk")
    applicants = []
    for respondent in outside.defer(*_BULKY).iterator():
        if not reason_by_rules(respondent, rules):
            applicants.append(respondent)
    if not applicants:
        return

    definition = current(study)

    def quotas_of(respondent: Respondent) -> list[Quota]:
        levels = definition.levels_of(respondent.details)
        return [quota for quota in cohort.quotas if quota.covers(levels)]

    taken: Counter[str] = Counter()
    if cohort.quotas:
        for holder in keeping_their_place(study, cohort.key).defer(*_BULKY).iterator():
            if holder.status == Respondent.Status.STARTED or not reason_by_rules(holder, rules):
                taken.update(quota.key for quota in quotas_of(holder))
    for respondent in applicants:
        quotas = quotas_of(respondent)
        finds_room = all(taken[quota.key] < quota.limit for quota in quotas)
        if finds_room:
            taken.update(quota.key for quota in quotas)
        yield respondent, finds_room


@transaction.atomic
def change_rules(study: Study, actor: object, rules: Quality) -> None:
    action = (
        f"Set the quality rules: minimum {rules.min_seconds:g} s, "
        f"minimum median {rules.min_median_seconds:g} s, patterns {_treatment(rules.drop_patterns)}, "
        f"failed attention checks {_treatment(rules.drop_failed_attention)}"
    )
    revise(study, actor, action, lambda definition: {"quality": rules.model_dump()})
    enqueue("relabel", study.pk)


def _treatment(is_dropped: bool) -> str:
    if is_dropped:
        return "excluded"
    return "kept"


def apply_new_quotas(study: Study, cohort: str) -> None:
    """Count the quotas, and let in late finishers for whom there is now room."""
    with locked_allocator(study, cohort):
        enqueue("relabel", study.pk)


def perform_relabel(attempt: Attempt) -> None:
    study = Study.objects.get(pk=attempt.job.scope or 0)
    rules = current(study).quality
    finished = real_respondents(study).filter(status=Respondent.Status.COMPLETE).defer("details", *_BULKY)
    stale: dict[str, list[int]] = {}
    # The newly excluded go first, so that the newly included find their quota slots free.
    for respondent in finished.order_by("-holds", "pk").iterator():
        if reason_under(respondent, rules) != respondent.exclusion or respondent.exclusion == "over_quota":
            stale.setdefault(respondent.cohort, []).append(respondent.pk)
    for cohort, ids in stale.items():
        for start in range(0, len(ids), _RELABELLED_AT_ONCE):
            attempt.report(start / len(ids), "Relabelling respondents")
            batch = ids[start : start + _RELABELLED_AT_ONCE]
            # The job before the ledger, as in every handler.
            with attempt.holding(), locked_allocator(study, cohort) as allocator:
                _relabel(batch, allocator)
    attempt.finish()


def _relabel(ids: list[int], allocator: Allocator) -> None:
    """In the order given, which decides who gets a free slot."""
    finished = Respondent.objects.select_for_update().filter(status=Respondent.Status.COMPLETE)
    found = finished.in_bulk(ids)
    for pk in ids:
        if pk not in found:
            continue  # erased in the meantime
        respondent = found[pk]
        settle(respondent, allocator.definition.quality, allocator)
        respondent.save(update_fields=["exclusion", "holds", "is_over_quota"])

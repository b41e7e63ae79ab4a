"""Answers collected elsewhere, brought into a study whole or not at all."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from itertools import islice
from typing import IO, Any

import numpy as np
from django.db import transaction
from django.db.models import F

from analysis.errors import InputError, counted, listing
from analysis.limits import MAX_ANSWERS
from analysis.tables.comparisons import Comparisons, read_comparisons
from analysis.tables.names import StateNames, header_key, name_key, with_nearest
from analysis.tables.source import Source as File
from surveyapp.fieldwork.import_attributes import (
    is_numeric,
    kept_attributes,
    typed_details,
)
from surveyapp.fieldwork.models import Answer, Respondent, Source
from surveyapp.fieldwork.quality import measure, real_respondents, reason_under
from surveyapp.jobs.files import opened, store_file
from surveyapp.jobs.models import Job
from surveyapp.jobs.queue import deliver
from surveyapp.jobs.running import Attempt
from surveyapp.studies.definition import Definition
from surveyapp.studies.lifecycle import freeze
from surveyapp.studies.models import Study, new_token
from surveyapp.studies.versions import current, lock, log, revise

_ANSWERS_AT_ONCE = 2000
_COMPARED_RESPONDENTS = 200


def queue_import(
    study: Study, actor: object, name: str, files: Mapping[str, IO[bytes]], **options: Any
) -> Job:
    """`files` has "answers" and perhaps "pairs"; `options` are cohort, columns, choices, encoding
    and sheet."""
    content = hashlib.file_digest(files["answers"], "sha256")  # type: ignore[call-overload]
    content.update(name_key(options.get("sheet") or "").encode())
    digest = content.hexdigest()
    earlier = Job.objects.filter(kind="import", scope=study.pk, status__in=(*Job.UNFINISHED, Job.Status.DONE))
    if earlier.filter(payload__digest=digest).exists():
        raise InputError(f"{name} has already been imported into this study.")
    payload = {"name": name, "actor": str(actor), "digest": digest, **options}
    # No worker may start on half a file, and storing one must not hold SQLite's write lock throughout.
    job = Job.objects.create(
        kind="import",
        scope=study.pk,
        payload=payload,
        status=Job.Status.FAILED,
        message="The upload did not finish.",
    )
    for part, stream in files.items():
        store_file(job, part, stream)
    Job.objects.filter(pk=job.pk).update(status=Job.Status.QUEUED, message="")
    deliver(job)
    return job


def perform_import(attempt: Attempt) -> None:
    job, study = attempt.job, Study.objects.get(pk=attempt.job.scope or 0)
    _delete_respondents(job)
    try:
        attempt.report(0.05, "Reading the file")
        data = _read(job)
        if data.is_simulated and not study.is_simulated:
            raise InputError(
                f"{job.payload['name']} holds simulated respondents, who cannot enter a real study."
            )
        if len(data.first) + Answer.objects.filter(respondent__study=study).count() > MAX_ANSWERS:
            raise InputError(f"With this file the study would pass the limit of {MAX_ANSWERS:,} answers.")
        version_before, takes_states = study.version_id, not current(study).states
        numbers = list(range(len(data.states))) if takes_states else _state_numbers(data, current(study))
        _check_overlap(study, data, np.array(numbers))
        details = kept_attributes(data, current(study))
        _stage(attempt, study, data, np.array(numbers), details)
        kinds = {key: "number" if is_numeric(values) else "category" for key, values in details.items()}
        counts = {"respondents": len(data.respondents), "answers": len(data.first)}
        with attempt.finishing(**counts, notes=data.notes, attributes=kinds):
            lock(study)
            if study.version_id != version_before and (not study.frozen_at or takes_states):
                raise InputError(
                    "The study was edited during the import, so nothing was imported. Try again."
                )
            if takes_states:
                states = [{"name": name} for name in data.states]
                revise(
                    study,
                    job.payload["actor"],
                    "Took the states from an imported file",
                    lambda _: {"states": states},
                )
            _publish(study, job, Source.SIMULATED if data.is_simulated else Source.IMPORTED)
            log(
                study,
                job.payload["actor"],
                f"Imported {counted(len(data.first), 'answer')} from {job.payload['name']}",
            )
    except InputError:
        _delete_respondents(job)
        job.files.all().delete()
        raise
    job.files.all().delete()  # the upload may hold addresses and names


def _publish(study: Study, job: Job, source: str) -> None:
    if study.frozen_at is None:
        study.status = Study.Status.CLOSED
        study.save(update_fields=["status"])
        freeze(study)
    Respondent.objects.filter(import_job=job).update(source=source, version_id=study.version_id)


def remove_import(study: Study, actor: object, job: Job) -> None:
    with transaction.atomic():
        Respondent.objects.filter(import_job=job).update(source=Source.STAGED)
        Job.objects.filter(pk=job.pk).update(status=Job.Status.CANCELLED, message="Removed from the study.")
        Study.objects.filter(pk=study.pk).update(erasures=F("erasures") + 1)
        log(study, actor, f"Removed the answers imported from {job.payload['name']}")
        lock(study)
        if study.status == Study.Status.CLOSED and not real_respondents(study).exists():
            Study.objects.filter(pk=study.pk).update(status=Study.Status.DRAFT, frozen_at=None)
            log(study, actor, "Made the study a draft again, since it has no answers")
    _delete_respondents(job)


def _delete_respondents(job: Job) -> None:
    while ids := list(Respondent.objects.filter(import_job=job).values_list("pk", flat=True)[:500]):
        Respondent.objects.filter(pk__in=ids).only("pk").delete()


def _read(job: Job) -> Comparisons:
    options = job.payload
    with ExitStack() as stack:
        streams = {file.name: stack.enter_context(opened(file)) for file in job.files.all()}
        answers = File(
            options["name"],
            streams["answers"],
            options.get("encoding"),
            options.get("sheet"),
            options.get("columns", {}),
        )
        pairs = File("The table of questions", streams["pairs"]) if "pairs" in streams else None
        data = read_comparisons(answers, pairs, options.get("choices", ()))
    return data


def _state_numbers(data: Comparisons, definition: Definition) -> list[int]:
    known = StateNames(definition.state_numbers)
    if unknown := [name for name in data.states if known.get(name) is None]:
        shown = "; ".join(with_nearest(name, definition.state_numbers) for name in unknown[:8])
        raise InputError(
            f"The file names {counted(len(unknown), 'state')} that the study does not have: {shown}. "
            "Nothing was imported."
        )
    return [definition.state_numbers[known.require(name)] for name in data.states]


def _check_overlap(study: Study, data: Comparisons, numbers: np.ndarray) -> None:
    """A platform's later export holds everyone from its earlier one.

    Two samples may just share their numbering.
    """
    places = {name: at for at, name in enumerate(data.respondents)}
    earlier = real_respondents(study).exclude(import_job=None).values_list("pk", "panel_values")
    shared = {pk: places[values["id"]] for pk, values in earlier.iterator() if values.get("id") in places}
    compared = dict(islice(shared.items(), _COMPARED_RESPONDENTS))
    stored: dict[int, list[tuple[int, ...]]] = {pk: [] for pk in compared}
    answers = Answer.objects.filter(respondent__in=compared).order_by("position")
    for pk, *answer in answers.values_list("respondent", "first", "second", "value"):
        stored[pk].append(tuple(answer))
    starts, same = data.starts(), []
    for pk, at in compared.items():
        rows = slice(starts[at], starts[at + 1])
        theirs = list(
            zip(numbers[data.first[rows]], numbers[data.second[rows]], data.chose_first[rows], strict=True)
        )
        same += [data.respondents[at]] * (theirs[: len(stored[pk])] == stored[pk])
    if len(same) > len(compared) / 2:
        raise InputError(
            f"Respondents {listing(same, 3)} were imported before, with the same answers. "
            "Remove the earlier import, or take them out of this file. Nothing was imported."
        )
    if shared and data.has_respondents:
        data.notes.append(
            f"{counted(len(shared), 'respondent id')} also occur in an earlier import, "
            "and count as other people."
        )


def _cohorts(data: Comparisons, definition: Definition, chosen: str) -> Sequence[str]:
    column = next((values for name, values in data.attributes.items() if header_key(name) == "cohort"), None)
    if column is None:
        return [chosen] * len(data.respondents)
    keys = {
        name_key(name): cohort.key for cohort in definition.cohorts for name in (cohort.name, cohort.key)
    } | {"": chosen}
    if unknown := sorted({value for value in column if name_key(value) not in keys}):
        raise InputError(
            f"The file's cohort column holds {listing(unknown)}. Add these cohorts to the study, "
            "or rename the column."
        )
    return [keys[name_key(value)] for value in column]


def _stage(
    attempt: Attempt, study: Study, data: Comparisons, numbers: np.ndarray, details: dict[str, np.ndarray]
) -> None:
    """Written in small transactions, so that fieldwork goes on, and invisible until published."""
    definition, starts = current(study), data.starts().tolist()
    cohorts = _cohorts(data, definition, attempt.job.payload["cohort"])
    seconds = np.full(len(data.first), np.nan) if data.seconds is None else data.seconds
    columns = (numbers[data.first], numbers[data.second], data.chose_first.astype(int), seconds)
    batch: list[tuple[Respondent, list[Any]]] = []
    saved = 0
    for at in range(len(data.respondents)):
        rows = zip(*(column[starts[at] : starts[at + 1]].tolist() for column in columns), strict=True)
        pairs = [
            (first, second, value, None if time != time else time) for first, second, value, time in rows
        ]
        respondent = Respondent(
            study=study,
            version_id=study.version_id,
            token=new_token(),
            cohort=cohorts[at],
            source=Source.STAGED,
            status=Respondent.Status.COMPLETE,
            import_job=attempt.job,
            panel_values={"id": data.respondents[at]},
            details=typed_details(
                {key: values[at] for key, values in details.items() if values[at]}, definition
            ),
        )
        measure(respondent, pairs)
        respondent.pattern *= data.has_sides
        if data.marked is not None and data.marked[at]:
            respondent.decision, respondent.decision_reason = (
                Respondent.Decision.EXCLUDE,
                f"In the imported file: {data.marked[at]}",
            )
        respondent.exclusion = reason_under(respondent, definition.quality)
        batch.append((respondent, pairs))
        if starts[at + 1] - saved >= _ANSWERS_AT_ONCE or at + 1 == len(data.respondents):
            _save(attempt, batch, starts[at + 1] / starts[-1])
            batch, saved = [], starts[at + 1]


@transaction.atomic
def _save(attempt: Attempt, batch: list[tuple[Respondent, list[Any]]], share: float) -> None:
    attempt.report(0.1 + 0.85 * share, "Storing the answers")
    Respondent.objects.bulk_create([respondent for respondent, _ in batch])
    Answer.objects.bulk_create(
        answer for respondent, pairs in batch for answer in _answers(respondent, pairs)
    )


def _answers(respondent: Respondent, pairs: list[Any]) -> Iterator[Answer]:
    seen: dict[frozenset[int], int] = {}
    for position, (first, second, value, seconds) in enumerate(pairs, start=1):
        is_repeat = seen.setdefault(frozenset((first, second)), position) != position
        yield Answer(
            respondent=respondent,
            kind=Answer.Kind.PAIR,
            position=position,
            first=first,
            second=second,
            value=value,
            seconds=seconds,
            is_repeat=is_repeat,
        )

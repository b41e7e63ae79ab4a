"""Answers collected elsewhere, brought into a study whole or not at all."""

import hashlib
import math
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from typing import IO, Any

import numpy as np
from django.db import InterfaceError, OperationalError

from analysis.errors import InputError, counted, quote
from analysis.formats.source import Source
from analysis.limits import MAX_ANSWERS
from analysis.matching import match_names, punctuation_notes
from analysis.names import name_key
from analysis.proposals import propose_matches, with_nearest_alike
from analysis.signs import SEEN_BY_THE_SURVEY, column_of
from analysis.tables.comparisons import Comparisons, read_comparisons
from analysis.tables.reading.roles import with_roles
from surveyapp.fieldwork.importing.asking import ask_about
from surveyapp.fieldwork.importing.attributes import (
    is_numeric,
    kept_attributes,
    typed_details,
)
from surveyapp.fieldwork.importing.cleanup import delete_staged, delete_upload, discard
from surveyapp.fieldwork.importing.cleanup import remove_import as remove_import
from surveyapp.fieldwork.importing.overlap import find_overlap
from surveyapp.fieldwork.importing.records import MARKED_IN_FILE
from surveyapp.fieldwork.importing.screening import Screening, screen, undecided_by_cohort
from surveyapp.fieldwork.models import Answer, Respondent, RespondentSource
from surveyapp.fieldwork.quality import measure, reason_under
from surveyapp.jobs.files import opened, store_file
from surveyapp.jobs.models import Job
from surveyapp.jobs.queue import deliver
from surveyapp.jobs.running import Attempt, Superseded
from surveyapp.jobs.uploads import drop_upload
from surveyapp.studies.definition import Definition, Quality
from surveyapp.studies.lifecycle import freeze
from surveyapp.studies.models import Study, new_token
from surveyapp.studies.versions import current, lock, log, revise

_ANSWERS_AT_ONCE = 2000


def queue_import(
    study: Study, actor: object, name: str, files: Mapping[str, IO[bytes]], **options: Any
) -> Job:
    """`files` has "answers" and perhaps "pairs"; `options` are cohort, columns, named, choices, encoding
    and sheet; and `sending` or `kept`, for a file that can be asked about."""
    content = hashlib.file_digest(files["answers"], "sha256")  # type: ignore[call-overload]
    content.update(name_key(options.get("sheet") or "").encode())
    digest = content.hexdigest()
    earlier = Job.objects.filter(kind="import", scope=study.pk, status__in=(*Job.UNFINISHED, Job.Status.DONE))
    for twin in earlier.filter(payload__digest=digest):
        # The people whom it skipped are gone if their own import has been removed.
        continued = twin.result.get("continues", [])
        if earlier.filter(pk__in=continued).count() == len(continued):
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
    try:
        for part, stream in files.items():
            store_file(job, part, stream)
        unclaimed = Job.objects.filter(pk=job.pk, status=Job.Status.FAILED, attempt=0)
        if not unclaimed.update(status=Job.Status.QUEUED, message=""):
            raise InputError(f"The upload of {name} did not finish. Try again.")
    except Exception:
        discard(job)
        raise
    deliver(job)
    return job


def perform_import(attempt: Attempt) -> None:
    try:
        delete_staged(attempt.job, attempt.holding)
        _import(attempt, Study.objects.get(pk=attempt.job.scope or 0))
    except (Superseded, OperationalError, InterfaceError):
        raise  # another attempt may need the upload; if none does, a sweep clears it
    except InputError as error:
        is_asked = ask_about(attempt, error)
        discard(attempt.job, attempt.holding)
        if is_asked:
            # The error quotes the file, and this job's row would outlast the kept upload.
            attempt.update(status=Job.Status.CANCELLED, message="", result={"asked": True})
            raise Superseded from None
        raise
    except Exception:
        discard(attempt.job, attempt.holding)
        raise


def _import(attempt: Attempt, study: Study) -> None:
    job = attempt.job
    name = job.payload["name"]
    actor = job.payload["actor"]
    attempt.report(0.05, "Reading the file")
    data = _read(job)
    if data.is_simulated and not study.is_simulated:
        raise InputError(
            f"{name} holds simulated respondents, who cannot enter a real study. To rehearse the analysis, "
            "run this in the folder that simulate wrote: "
            "healthweights analyse comparisons.csv --anchors anchors.csv --out results"
        )
    definition = current(study)
    version_before = study.version_id
    takes_states = not definition.states
    if takes_states:
        numbers = np.arange(len(data.states))
    else:
        _respell_states(name, data, definition)
        numbers = np.array([definition.state_numbers[state] for state in data.states])
    overlap = find_overlap(study, data, numbers)
    screening = screen(study, definition, data, name, job.payload["cohort"], overlap)
    answers = int(screening.enters[data.respondent].sum())
    if answers + Answer.objects.filter(respondent__study=study).count() > MAX_ANSWERS:
        raise InputError(f"With this file the study would pass the limit of {MAX_ANSWERS:,} answers.")
    # Later notes do not bear on the results. The one on the encoding quotes a word, perhaps somebody's name.
    warnings = [note for note in data.notes if not note.startswith(f"{name} is not UTF-8")]
    data.notes += overlap.notes(data)
    details = kept_attributes(data, definition)
    _stage(attempt, study, data, numbers, details, screening)
    with attempt.finishing(
        respondents=int(screening.enters.sum()),
        answers=answers,
        notes=data.notes,
        warnings=warnings,
        reading=data.reading,
        from_counts=data.has_respondents and bool(data.from_counts.all()),
        sample=overlap.sample,
        continues=overlap.imports,
        undecided=undecided_by_cohort(data, screening, job.payload["cohort"]),
        attributes=_attribute_kinds(details),
    ):
        lock(study)
        if study.version_id != version_before and (not study.frozen_at or takes_states):
            raise InputError("The study was edited during the import, so nothing was imported. Try again.")
        if takes_states:
            states = [{"name": state} for state in data.states]
            revise(study, actor, "Took the states from an imported file", lambda _: {"states": states})
        if data.is_simulated:
            _publish(study, job, RespondentSource.SIMULATED)
        else:
            _publish(study, job, RespondentSource.IMPORTED)
        log(study, actor, f"Imported {counted(answers, 'answer')} from {name}")
        delete_upload(job)  # the upload may hold addresses and names
        drop_upload(job.payload.get("kept"))


def _attribute_kinds(details: dict[str, np.ndarray]) -> dict[str, str]:
    kinds = {}
    for key, values in details.items():
        if is_numeric(values):
            kinds[key] = "number"
        else:
            kinds[key] = "category"
    return kinds


def _publish(study: Study, job: Job, source: str) -> None:
    if study.frozen_at is None:
        study.status = Study.Status.CLOSED
        study.save(update_fields=["status"])
        freeze(study)
    Respondent.objects.filter(import_job=job).update(source=source, version_id=study.version_id)


def _read(job: Job) -> Comparisons:
    options = job.payload
    with ExitStack() as stack:
        streams = {file.name: stack.enter_context(opened(file)) for file in job.files.all()}
        answers = Source(
            options["name"],
            streams["answers"],
            options.get("encoding"),
            options.get("sheet"),
            options.get("columns", {}),
        )
        answers = with_roles(answers, options.get("named", ()))
        pairs = None
        if "pairs" in streams:
            pairs = Source("The table of questions", streams["pairs"])
        data = read_comparisons(answers, pairs, options.get("choices", ()))
    return data


def _respell_states(file: str, data: Comparisons, definition: Definition) -> None:
    """Under the study's names from here on, since erased people are recognised by those."""
    known = list(definition.state_numbers)
    matches = match_names(data.states, known)
    unknown = [name for name in data.states if name not in matches]
    if unknown:
        proposals = propose_matches(data.states, known)
        hints = []
        for name in unknown[:8]:
            if name in proposals:
                hints.append(f"{quote(name)} (probably {quote(proposals[name])})")
            else:
                hints.append(with_nearest_alike(name, known))
        raise InputError(
            f"The file names {counted(len(unknown), 'state')} that the study does not have: "
            f"{'; '.join(hints)}. Nothing was imported."
        )
    data.notes += punctuation_notes(file, matches)
    data.states = [matches[name] for name in data.states]


def _stage(
    attempt: Attempt,
    study: Study,
    data: Comparisons,
    numbers: np.ndarray,
    details: dict[str, np.ndarray],
    screening: Screening,
) -> None:
    """Written in small transactions, so that fieldwork goes on, and invisible until published."""
    definition = current(study)
    starts = data.starts().tolist()
    seconds = data.seconds
    if seconds is None:
        seconds = np.full(len(data.first), np.nan)
    columns = (numbers[data.first], numbers[data.second], data.chose_first.astype(int), seconds)
    batch: list[tuple[Respondent, list[Any]]] = []
    saved = 0
    for at in np.flatnonzero(~screening.is_skipped).tolist():
        respondent = Respondent(
            study=study,
            version_id=study.version_id,
            token=new_token(),
            cohort=screening.cohorts[at],
            source=RespondentSource.STAGED,
            status=Respondent.Status.COMPLETE,
            import_job=attempt.job,
            sides_known=bool(data.sides_known[at]),
            respondent_known=bool(data.respondent_known[at]),
        )
        pairs = []
        if screening.is_outside_ages[at]:
            # Counted, as in the questionnaire, but nothing is kept: they may be a child.
            respondent.status = Respondent.Status.SCREENED_OUT
        else:
            pairs = _pairs_in(columns, slice(starts[at], starts[at + 1]))
            given = {key: values[at] for key, values in details.items() if values[at]}
            respondent.panel_values = {"id": data.respondents[at]}
            respondent.language = screening.languages[at]
            respondent.details = typed_details(given, definition)
            _carry_signs(respondent, data, at)
            mark = ""
            if data.marked is not None:
                mark = data.marked[at]
            _label(respondent, pairs, mark, definition.quality, bool(data.from_counts[at]))
        batch.append((respondent, pairs))
        if starts[at + 1] - saved >= _ANSWERS_AT_ONCE:
            _save(attempt, batch, starts[at + 1] / starts[-1])
            batch = []
            saved = starts[at + 1]
    _save(attempt, batch, 1)


def _pairs_in(columns: tuple[np.ndarray, ...], rows: slice) -> list[Any]:
    """One respondent's (first, second, value, seconds)."""
    theirs = [column[rows].tolist() for column in columns]
    pairs = []
    for first, second, value, seconds in zip(*theirs, strict=True):
        if math.isnan(seconds):
            seconds = None
        pairs.append((first, second, value, seconds))
    return pairs


def _carry_signs(respondent: Respondent, data: Comparisons, at: int) -> None:
    """Those in an export of ours. Copies are looked for anew, among everyone in this study."""
    for sign in SEEN_BY_THE_SURVEY:
        if sign in data.signs and not math.isnan(data.signs[sign][at]):
            setattr(respondent, column_of(sign), bool(data.signs[sign][at]))


def _label(respondent: Respondent, pairs: list[Any], mark: str, rules: Quality, from_counts: bool) -> None:
    measure(respondent, pairs)
    if from_counts or not respondent.sides_known:
        respondent.pattern = ""
    if from_counts:
        respondent.answer_key = ""
    if mark:
        respondent.decision = Respondent.Decision.EXCLUDE
        respondent.decision_reason = MARKED_IN_FILE + mark
    respondent.exclusion = reason_under(respondent, rules)


def _save(attempt: Attempt, batch: list[tuple[Respondent, list[Any]]], share: float) -> None:
    with attempt.holding():
        attempt.report(0.1 + 0.85 * share, "Storing the answers")
        Respondent.objects.bulk_create([respondent for respondent, _ in batch])
        answers: list[Answer] = []
        for respondent, pairs in batch:
            answers.extend(_answers(respondent, pairs))
        Answer.objects.bulk_create(answers)


def _answers(respondent: Respondent, pairs: list[Any]) -> Iterator[Answer]:
    seen: set[frozenset[int]] = set()
    for position, (first, second, value, seconds) in enumerate(pairs, start=1):
        states = frozenset((first, second))
        is_repeat = states in seen
        seen.add(states)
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

"""A study's answers as tables, read a few hundred respondents at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

from django.db.models import Max

from analysis.quality.rules import REASON_LABELS
from analysis.tables.exporting import Variable
from surveyapp.fieldwork.import_attributes import as_number, imported_attributes
from surveyapp.fieldwork.models import Answer, Respondent, Source
from surveyapp.fieldwork.quality import real_respondents, reason_under
from surveyapp.studies.definition import REFUSED, Quality, Question
from surveyapp.studies.models import Study
from surveyapp.studies.versions import current, definition_of

_RESPONDENTS_AT_ONCE = 500
_ANSWER_FIELDS = ("position", "first", "second", "value", "seconds", "answered_at")

Row = list[Any]
Table = tuple[list[Variable], Iterator[Row]]
Field = tuple[Variable, Callable[[Respondent], Any]]

_RESPONDENT = Variable("respondent", "Respondent's number", "number")
_SECONDS = Variable("seconds", "Seconds from the previous page's answer to this one", "number")
_POSITION = Variable("position", "Place among the respondent's questions of this kind", "number")
_ANSWERED_AT = Variable("answered_at", "When the answer arrived (ISO 8601)", "time")


@dataclass
class StudyTables:
    study: Study
    rules: Quality | None = None  # None: the study's own
    cohort: str = ""
    pilot: bool = False
    panel_ids: bool = False
    free_text: bool = False
    on_batch: Callable[[float], None] = lambda share: None

    def __post_init__(self) -> None:
        self.definition = current(self.study)
        self._zone = self.definition.schedule.zone
        self._states = [state.name for state in self.definition.states]
        people = (
            self.study.respondents.filter(source=Source.PILOT) if self.pilot else real_respondents(self.study)
        )
        people = people.filter(cohort=self.cohort) if self.cohort else people
        # Fixed now, so that all tables describe the same people and a busy study's export ends.
        self._people = people.filter(pk__lte=people.aggregate(last=Max("pk"))["last"] or 0)

    def comparisons(self) -> Table:
        variables = [_RESPONDENT, *self._pair_variables(), _POSITION, _SECONDS, _ANSWERED_AT]

        def rows() -> Iterator[Row]:
            for respondent, states, answers in self._with_answers(Answer.Kind.PAIR):
                about = [value(respondent) for _, value in self._fields]
                for position, first, second, value, seconds, at in answers:
                    choice = "first" if value else "second"
                    yield [
                        respondent.pk,
                        states[first],
                        states[second],
                        choice,
                        position,
                        seconds,
                        self._time(at),
                        *about,
                    ]

        return variables + [variable for variable, _ in self._fields], rows()

    def respondents(self) -> Table:
        fields = [*self._fields, *self._progress_fields()]
        rows = (
            [respondent.pk, *(value(respondent) for _, value in fields)]
            for batch in self._batches()
            for respondent in batch
        )
        return [_RESPONDENT, *(variable for variable, _ in fields)], rows

    def wide(self) -> Table:
        answers = Answer.objects.filter(respondent__in=self._people, kind=Answer.Kind.PAIR)
        design = self.definition.design
        pairs = max(
            answers.aggregate(most=Max("position"))["most"] or 0, design.pairs, *map(len, design.fixed_sets)
        )
        per_pair = [
            Variable(
                f"{variable.name}_{number}",
                f"Pair {number}: {variable.label.lower()}",
                variable.kind,
                variable.levels,
            )
            for number in range(1, pairs + 1)
            for variable in (*self._pair_variables(), _SECONDS)
        ]

        def rows() -> Iterator[Row]:
            for respondent, states, answers in self._with_answers(Answer.Kind.PAIR):
                cells = [
                    cell
                    for _, first, second, value, seconds, _ in answers
                    for cell in (states[first], states[second], "first" if value else "second", seconds)
                ]
                yield [
                    respondent.pk,
                    *(value(respondent) for _, value in self._fields),
                    *cells,
                    *[None] * (len(per_pair) - len(cells)),
                ]

        return [_RESPONDENT, *(variable for variable, _ in self._fields), *per_pair], rows()

    def equivalence(self) -> Table:
        variables = [
            Variable("cases", "Lifelong cases prevented, against 1,000 deaths", "number"),
            Variable("choice", "The programme judged to do more good", "category", ("deaths", "cases")),
        ]
        return self._ratings(
            Answer.Kind.EQUIVALENCE, variables, lambda cases, value: [cases, "deaths" if value else "cases"]
        )

    def scale(self) -> Table:
        design = self.definition.design
        variables = [
            Variable("value", "Rating from 0 (worst imaginable health) to 100 (best)", "number"),
            Variable("marked_value", "Where the comparison state was marked", "number"),
        ]
        mark = design.marked_value if design.marked_state else None
        return self._ratings(Answer.Kind.SCALE, variables, lambda _, value: [value, mark])

    def codebook(self) -> Table:
        headers = [
            Variable(name, name.capitalize()) for name in ("table", "column", "meaning", "type", "values")
        ]
        rows = (
            [
                name,
                variable.name,
                variable.label,
                variable.kind,
                "; ".join(f"{code} = {level}" for code, level in enumerate(variable.levels, 1)),
            ]
            for name in ("comparisons", "respondents", "equivalence", "scale")
            for variable in getattr(self, name)()[0]
        )
        return headers, rows

    def _ratings(self, kind: str, variables: list[Variable], cells: Callable[[int, int], Row]) -> Table:
        fields = self._fields[:4]
        rows = (
            [
                respondent.pk,
                states[state],
                *cells(second, value),
                position,
                seconds,
                *(read(respondent) for _, read in fields),
            ]
            for respondent, states, answers in self._with_answers(kind)
            for position, state, second, value, seconds, _ in answers
        )
        state = Variable("state", "Health state", "category", self._states)
        return [
            _RESPONDENT,
            state,
            *variables,
            _POSITION,
            _SECONDS,
            *(variable for variable, _ in fields),
        ], rows

    def _pair_variables(self) -> list[Variable]:
        return [
            Variable("first", "State shown first", "category", self._states),
            Variable("second", "State shown second", "category", self._states),
            Variable("choice", "The one judged healthier", "category", ("first", "second")),
        ]

    @cached_property
    def _fields(self) -> list[Field]:
        rules, numbers = (
            self.rules or self.definition.quality,
            dict(self.study.versions.values_list("pk", "number")),
        )
        cohorts = [cohort.key for cohort in self.definition.cohorts]
        fields: list[Field] = [
            (Variable("included", "Counts in the analysis", "flag"), lambda r: not reason_under(r, rules)),
            (
                Variable("exclusion", "Why not", "category", list(REASON_LABELS)),
                lambda r: reason_under(r, rules),
            ),
            (Variable("cohort", "Cohort", "category", cohorts), lambda r: r.cohort),
            (
                Variable("source", "How the answers were collected", "category", Source.values[:5]),
                lambda r: r.source,
            ),
            (
                Variable("wording_version", "Version of the wording and consent seen", "number"),
                lambda r: numbers[r.version_id],
            ),
        ]
        for question in self.definition.questions:
            if question.kind == "text" and not self.free_text:
                continue
            kinds: dict[str, Any] = {"single": "category", "number": "number"}
            levels = question.levels if question.kind == "single" else ()
            fields.append(
                (
                    Variable(question.key, question.label, kinds.get(question.kind, "text"), levels),
                    _detail(question.key, question.kind),
                )
            )
            if question.bands:
                variable = Variable(
                    question.attribute, f"Grouped: {question.label}", "category", question.levels
                )
                fields.append((variable, _level(question)))
        own = {name for question in self.definition.questions for name in (question.key, question.attribute)}
        imported = {name: kind for name, kind in imported_attributes(self.study).items() if name not in own}
        return fields + [
            (Variable(name, "From an imported file", kind), _imported(name, kind))
            for name, kind in imported.items()
        ]

    def _progress_fields(self) -> list[Field]:
        fields: list[Field] = [
            (
                Variable("status", "How far they came", "category", Respondent.Status.values),
                lambda r: r.status,
            ),
            (Variable("outcome", "The exit that they took", "category"), lambda r: r.outcome),
            (
                Variable("started_at", "When they consented (ISO 8601)", "time"),
                lambda r: None if r.import_job_id else self._time(r.started_at),
            ),
            (
                Variable("finished_at", "When they ended (ISO 8601)", "time"),
                lambda r: self._time(r.finished_at),
            ),
            (Variable("pair_seconds", "Seconds spent on all pairs", "number"), lambda r: r.pair_seconds),
            (
                Variable("failed_attention", "Failed the attention check", "flag"),
                lambda r: r.failed_attention,
            ),
        ]
        if self.free_text:
            fields.append(
                (
                    Variable("decision_reason", "A researcher's reason to include or exclude"),
                    lambda r: r.decision_reason,
                )
            )
        if self.panel_ids:
            fields.append(
                (
                    Variable("panel_id", "Id at the panel, or in the imported file"),
                    lambda r: r.panel_values.get("id", ""),
                )
            )
        return fields

    def _time(self, moment: datetime | None) -> str | None:
        return moment.astimezone(self._zone).isoformat(timespec="seconds") if moment else None

    def _batches(self) -> Iterator[list[Respondent]]:
        people, total = self._people.defer("steps", "cards", "retests").order_by("pk"), self._people.count()
        last = done = 0
        while batch := list(people.filter(pk__gt=last)[:_RESPONDENTS_AT_ONCE]):
            self.on_batch(min(1, done / max(total, 1)))
            yield batch
            last, done = batch[-1].pk, done + len(batch)

    def _with_answers(self, kind: str) -> Iterator[tuple[Respondent, list[str], list[list[Any]]]]:
        for batch in self._batches():
            answers = defaultdict(list)
            found = Answer.objects.filter(respondent__in=[respondent.pk for respondent in batch], kind=kind)
            for respondent_id, *answer in found.order_by("respondent", "position").values_list(
                "respondent", *_ANSWER_FIELDS
            ):
                answers[respondent_id].append(answer)
            # A pilot's states may have been edited since, so names come from each respondent's own version.
            names = {
                version: list(definition_of(version).state_numbers)
                for version in {r.version_id for r in batch}
            }
            yield from (
                (respondent, names[respondent.version_id], answers[respondent.pk]) for respondent in batch
            )


def _detail(key: str, kind: str) -> Callable[[Respondent], Any]:
    def read(respondent: Respondent) -> Any:
        value = respondent.details.get(key)
        if kind == "number" and value == REFUSED:
            return None
        return "; ".join(value) if isinstance(value, list) else value

    return read


def _level(question: Question) -> Callable[[Respondent], str]:
    return lambda respondent: question.level_of(respondent.details.get(question.key))


def _imported(key: str, kind: str) -> Callable[[Respondent], Any]:
    def read(respondent: Respondent) -> Any:
        text = respondent.details.get(key)
        return as_number(text) if text and kind == "number" else text

    return read

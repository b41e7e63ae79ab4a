"""Everything that defines a study, as one validated document. The study file is this document."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import astuple
from datetime import UTC, datetime
from functools import cached_property
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    NaiveDatetime,
    ValidationError,
    model_validator,
)

from analysis.design.questionnaire import PairDesign, RepeatPlan
from analysis.errors import InputError, listing, quote
from analysis.limits import MAX_CASE_ROWS, MAX_STATES, MAX_STRATA
from analysis.names import StateNames, name_key, state_name
from surveyapp.studies.catalog import LANGUAGES

REFUSED = "Prefer not to say"
MAX_TEXT = 10_000
MAX_ABOUT_TEXT = 1000
MAX_PAIRS = 100
MAX_MEDIAN_SECONDS = 120
OUTCOMES = ("complete", "screened_out", "quota_full", "failed_quality", "no_consent")
# Columns of the exports, which a question's key must not shadow.
_EXPORT_COLUMN = re.compile(
    r"respondent|winner|loser|position|included|exclusion|cohort|source|status|language|outcome|wording_version"
    r"|(answered|started|finished)_at|pair_seconds|panel_id|decision_reason|failed_attention"
    r"|(first|second|choice|seconds)(_\d+)?"
)


def printable(text: str) -> str:
    if re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", text):
        raise ValueError("the text holds an unprintable character")
    return text.replace("\r\n", "\n").strip()


def is_reserved(key: str) -> bool:
    return _EXPORT_COLUMN.fullmatch(key) is not None


Text = Annotated[str, Field(max_length=MAX_TEXT), AfterValidator(printable)]
Short = Annotated[str, Field(max_length=300), AfterValidator(printable)]
Label = Annotated[Short, Field(min_length=1)]
StateName = Annotated[str, AfterValidator(state_name)]
Share = Annotated[float, Field(ge=0, le=1)]


class StrictModel(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def _require(holds: object, message: str) -> None:
    if not holds:
        raise ValueError(message)


def _require_unique(names: Iterable[str], what: str) -> None:
    names = list(names)
    counts = Counter(map(name_key, names))
    doubled = dict.fromkeys(name for name in names if counts[name_key(name)] > 1)
    _require(not doubled, f"more than one {what} is called {listing(doubled)}")


class State(StrictModel):
    name: StateName
    description: Text = ""
    profile: str = Field("", pattern="^([123]{6})?$")
    family: Short = ""
    level: int | None = Field(None, ge=1, le=100)
    symptoms: list[Label] = Field([], max_length=50)


class Anchor(StrictModel):
    state: StateName
    weight: Share
    lower: Share | None = None
    upper: Share | None = None
    source: Short = ""
    reference_state: Short = ""
    reference_description: Text = ""

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require((self.lower is None) == (self.upper is None), "give both limits or neither")
        lower = self.lower or 0
        upper = 1 if self.upper is None else self.upper
        _require(
            lower <= self.weight <= upper,
            "the weight lies outside its limits",
        )
        return self


class Design(StrictModel):
    pairs: int = Field(15, ge=1, le=MAX_PAIRS)  # repeats included
    repeat_source: int = Field(2, ge=1)
    repeat_positions: list[int] = Field([], max_length=5)
    repeat_share: Share = 1
    reversed_share: Share = 0.5
    favoured_states: list[
        StateName
    ] = []  # put into more pairs. Named, since anchors can change after launch.
    use_fixed_sets: bool = False
    fixed_sets: list[
        Annotated[list[tuple[StateName, StateName]], Field(min_length=1, max_length=MAX_PAIRS)]
    ] = Field([], max_length=1000)
    show_labels: bool = False
    show_profiles: bool = False
    practice: bool = False
    attention_check: bool = False
    equivalence_questions: int = Field(0, ge=0, le=10)
    equivalence_states: list[StateName] = []
    equivalence_cases: list[Annotated[int, Field(gt=1000, le=10_000_000)]] = Field(
        [1500, 2000, 3000, 5000, 10000], min_length=2, max_length=20
    )
    scale_questions: int = Field(0, ge=0, le=10)
    scale_states: list[StateName] = []
    marked_state: StateName | None = None
    marked_value: int = Field(78, ge=0, le=100)

    @model_validator(mode="after")
    def _check(self) -> Self:
        positions = self.repeat_positions
        _require(len(set(positions)) == len(positions), "each repeat needs its own position")
        _require(
            all(self.repeat_source < position <= self.pairs for position in positions),
            f"a repeat must come after pair {self.repeat_source} and no later than pair {self.pairs}",
        )
        for pairs in self.fixed_sets:
            for first, second in pairs:
                _require(first != second, "a fixed pair holds one state twice")
        _require_unique(self.equivalence_states, "equivalence state")
        _require_unique(self.favoured_states, "favoured state")
        _require_unique(self.scale_states, "scale state")
        return self


class Band(StrictModel):
    start: float
    label: Label


class Question(StrictModel):
    key: str = Field(pattern="^[a-z][a-z0-9_]{0,23}$")
    kind: Literal["single", "multiple", "number", "text"]
    label: Annotated[Text, Field(min_length=1)]
    when: Literal["before", "after"] = "before"
    options: list[Label] = Field([], max_length=100)
    required: bool = True
    can_refuse: bool = False
    minimum: float | None = None
    maximum: float | None = None
    bands: list[Band] = Field([], max_length=20)  # of a number, or of how many options were ticked

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require(
            not is_reserved(self.key) and not self.key.endswith("_group"),
            f"the name {quote(self.key)} is taken by a column of the exports",
        )
        _require(
            self.kind not in ("single", "multiple") or len(self.options) >= 2,
            "a choice needs at least two options",
        )
        _require_unique([*self.options, REFUSED], "option")
        _require_unique([band.label for band in self.bands], "group")
        starts = [band.start for band in self.bands]
        _require(starts == sorted(set(starts)), "groups must start at rising values")
        _require(
            not self.bands or self.kind in ("number", "multiple"),
            "only numbers and multiple choices can be grouped",
        )
        _require(
            self.minimum is None or self.maximum is None or self.minimum <= self.maximum,
            "the minimum is above the maximum",
        )
        return self

    @property
    def attribute(self) -> str:
        """The column that sorts respondents into this question's levels."""
        if self.bands:
            return f"{self.key}_group"
        return self.key

    @property
    def levels(self) -> list[str]:
        if self.bands:
            levels = [band.label for band in self.bands]
        elif self.kind == "single":
            levels = self.options
        else:
            return []
        if levels and self.can_refuse:
            return [*levels, REFUSED]
        return levels

    def level_of(self, answer: Any) -> str:
        """Empty if the answer falls under none of the levels."""
        if not self.bands or answer in (None, REFUSED):
            if answer in self.levels:
                return answer
            return ""
        value = answer
        if isinstance(answer, list):
            value = len(answer)  # a multiple choice is grouped by how many options were ticked
        if not isinstance(value, int | float):
            return ""
        for band in reversed(self.bands):
            if value >= band.start:
                return band.label
        return ""


class Quota(StrictModel):
    where: dict[str, str] = {}  # attribute: level. Empty limits the whole cohort; several are crossed.
    limit: int = Field(ge=0, le=100_000_000)

    @property
    def key(self) -> str:
        return repr(sorted(self.where.items()))

    @property
    def label(self) -> str:
        return ", ".join(self.where.values()) or "Everyone"

    def covers(self, levels: dict[str, str]) -> bool:
        return self.where.items() <= levels.items()


class Panel(StrictModel):
    name: Short = ""
    id_parameter: str = Field(pattern=r"^[\w.-]{1,50}$")
    kept_parameters: list[Annotated[str, Field(pattern=r"^[\w.-]{1,50}$")]] = Field([], max_length=10)
    urls: dict[Literal["complete", "screened_out", "quota_full", "failed_quality", "no_consent"], Text] = {}
    signing: Literal["", "cint", "dynata"] = ""
    secret: Short = ""

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require(
            "id" not in self.kept_parameters,
            "id stands for the respondent's id, so it cannot be a kept parameter",
        )
        for url in self.urls.values():
            _require(
                re.fullmatch(r"https?://[\w.:-]+([/?]\S*)?", url),
                f"{quote(url)} is not a web address that starts with https://",
            )
            unknown = set(re.findall(r"\{(.*?)\}", url)) - {"id", *self.kept_parameters}
            _require(not unknown, f"{listing(unknown)} in braces is neither id nor a kept parameter")
        if self.signing == "dynata":
            _require(
                {"pid", "k2"} <= set(self.kept_parameters),
                "Dynata's signature needs pid and k2 among the kept parameters",
            )
            _require(re.fullmatch("[0-9]*", self.secret), "Dynata's key is a whole number")
        return self


class Cohort(StrictModel):
    key: str = Field(pattern="^[a-z0-9][a-z0-9-]{0,39}$")
    name: Label
    language: str = "en"  # for those who prefer none of the others
    other_languages: list[str] = Field([], max_length=30)
    access: Literal["link", "invitation", "interviewer"] = "link"
    min_age: int | None = Field(None, ge=0, le=120)
    max_age: int | None = Field(None, ge=0, le=120)
    asks_equivalence: bool = True
    shared_device: bool = False  # several people answer in one browser, so it must remember nobody
    quotas: list[Quota] = Field([], max_length=500)
    panel: Panel | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require(
            self.max_age is None or (self.min_age or 0) <= self.max_age,
            "the youngest age is above the oldest",
        )
        _require(len({quota.key for quota in self.quotas}) == len(self.quotas), "one group has two quotas")
        _require(
            self.panel is None or self.access == "link", "only a cohort with an open link can use a panel"
        )
        _require_unique(self.languages, "language of a cohort")
        return self

    @property
    def languages(self) -> list[str]:
        return [self.language, *self.other_languages]

    @property
    def has_age_limits(self) -> bool:
        return self.min_age is not None or self.max_age is not None


class Quality(StrictModel):
    min_seconds: float = Field(0, ge=0, le=7200)  # over all pairs
    min_median_seconds: float = Field(0, ge=0, le=MAX_MEDIAN_SECONDS)  # per pair
    drop_patterns: bool = True
    drop_failed_attention: bool = True


class Schedule(StrictModel):
    time_zone: Short = "UTC"
    opens: NaiveDatetime | None = None
    closes: NaiveDatetime | None = None
    # How long a silent respondent keeps their pairs and quota slot.
    hold_minutes: int = Field(60, ge=1, le=43_200)

    @model_validator(mode="after")
    def _check(self) -> Self:
        try:
            ZoneInfo(self.time_zone)
        except (KeyError, ValueError, OSError) as error:
            raise ValueError(
                f"{quote(self.time_zone)} is not a time zone such as Europe/Amsterdam"
            ) from error
        _require(
            not (self.opens and self.closes) or self.opens < self.closes, "the study closes before it opens"
        )
        return self

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def local(self, moment: datetime) -> datetime:
        return moment.astimezone(self.zone).replace(tzinfo=None)

    def has_come(self, local_time: datetime, now: datetime) -> bool:
        """In the hour that comes twice, from its first time on. The local clock itself would go back."""
        return local_time.replace(tzinfo=self.zone, fold=0) <= now.astimezone(UTC)


class CaseRow(StrictModel):
    state: StateName
    levels: list[Label] = []  # one for each stratum
    cases: float = Field(ge=0)
    lower: float | None = Field(None, ge=0)
    upper: float | None = Field(None, ge=0)
    duration: float = Field(1, gt=0)  # years


class StudyCases(StrictModel):
    """Their states are matched when a burden is calculated, since a run may lack some of the study's."""

    strata: list[Label] = Field([], max_length=MAX_STRATA)
    rows: list[CaseRow] = Field([], max_length=MAX_CASE_ROWS)

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require_unique(self.strata, "stratum")
        for row in self.rows:
            _require(
                len(row.levels) == len(self.strata),
                f"the cases of {quote(row.state)} need one level for each stratum",
            )
        return self


class Plan(StrictModel):
    """What the study set out to reach, for the protocol and for knowing when to stop."""

    respondents: int | None = Field(None, ge=2, le=1_000_000)  # usable ones
    width: float | None = Field(None, gt=0, le=1)  # of the 95% interval of a moderate new state
    sentence: Text = ""
    basis: Short = ""  # the study's `plan_basis` when the width was worked out


class About(StrictModel):
    """Who runs the study, for the respondents' first and last pages."""

    institute: Short = ""
    contact: Annotated[Text, Field(max_length=MAX_ABOUT_TEXT)] = ""
    ethics_approval: Annotated[Text, Field(max_length=MAX_ABOUT_TEXT)] = ""
    logo: str = ""  # a stored picture's digest, or in a study file the picture itself

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require(
            re.match(r"\Z|[0-9a-f]{64}\Z|data:image/(png|jpeg|gif|webp);base64,", self.logo),
            "a logo is a PNG, JPEG, GIF or WebP picture, written as data:image/png;base64,…",
        )
        return self


class BackTranslation(StrictModel):
    """A translation put back into the first language, as a check. No respondent sees it."""

    text: Text
    made_from: Text = ""  # the translation as it then read


class Definition(StrictModel):
    # The first is the one the study is written in.
    languages: list[str] = Field(["en"], min_length=1, max_length=30)
    states: list[State] = Field([], max_length=MAX_STATES)
    anchors: list[Anchor] = []
    design: Design = Design()
    questions: list[Question] = Field([], max_length=100)
    cohorts: list[Cohort] = Field([Cohort(key="main", name="Main sample")], min_length=1, max_length=50)
    quality: Quality = Quality()
    schedule: Schedule = Schedule()
    about: About = About()
    population: dict[Label, dict[Label, Annotated[float, Field(gt=0, le=1)]]] = {}
    method: Literal["loess", "monotone"] = "loess"  # what a new run and the planner start with
    plan: Plan = Plan()
    cases: StudyCases = StudyCases()
    population_cohorts: list[Text] = []  # the keys of those that the shares describe; none means all
    wording: dict[str, dict[Text, Text]] = {}  # language: key: text
    outdated: dict[str, list[Text]] = {}  # language: keys whose original changed after they were translated
    back_translations: dict[str, dict[Text, BackTranslation]] = {}  # by language and key

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require_unique((state.name for state in self.states), "state")
        _require_unique((anchor.state for anchor in self.anchors), "anchor")
        _require_unique((question.key for question in self.questions), "question")
        _require_unique((cohort.key for cohort in self.cohorts), "cohort")
        _require_unique(self.languages, "language")
        unknown = {*self.languages, *self.wording, *self.back_translations} - set(LANGUAGES)
        _require(
            not unknown,
            f"{listing(sorted(unknown))} is not a language code that we know, such as en or zh-hans",
        )
        self._check_state_names()
        for cohort in self.cohorts:
            self._check_cohort(cohort)
        for key in self.population_cohorts:
            _require(
                self.cohort(key),
                f"the population shares apply to the cohort {quote(key)}, so the study has to have it",
            )
        return self

    def _check_state_names(self) -> None:
        design = self.design
        used = {anchor.state for anchor in self.anchors}
        used.update(design.favoured_states, design.equivalence_states, design.scale_states)
        for pairs in design.fixed_sets:
            for pair in pairs:
                used.update(pair)
        if design.marked_state:
            used.add(design.marked_state)
        known = StateNames(self.state_numbers)
        for name in used:
            if name not in self.state_numbers:
                spelling = known.require(name)  # raises if it is no state under any spelling
                raise ValueError(f"{quote(name)} must be spelled {quote(spelling)}")

    def _check_cohort(self, cohort: Cohort) -> None:
        name = f"the cohort {quote(cohort.name)}"
        for language in cohort.languages:
            _require(language in self.languages, f"{name} uses a language that the study does not have")
        if cohort.has_age_limits:
            questions = {question.key: question for question in self.asked("before")}
            age = questions.get("age")
            _require(
                age and age.kind == "number" and age.required and not age.can_refuse,
                f"{name} has age limits, so it needs a required number question named age before the pairs",
            )
        levels = {question.attribute: question.levels for question in self.asked("before")}
        for quota in cohort.quotas:
            for attribute, level in quota.where.items():
                _require(
                    level in levels.get(attribute, ()),
                    f"{name} has a quota on {attribute} = {quote(level)}, "
                    "which no question before the pairs offers",
                )

    @property
    def offered_languages(self) -> list[str]:
        """Those in which some cohort can answer."""
        offered = set()
        for cohort in self.cohorts:
            offered.update(cohort.languages)
        return [language for language in self.languages if language in offered]

    @cached_property
    def state_numbers(self) -> dict[str, int]:
        return {state.name: number for number, state in enumerate(self.states)}

    @cached_property
    def new_states(self) -> list[str]:
        """The states that are no anchors."""
        anchored = {anchor.state for anchor in self.anchors}
        return [state.name for state in self.states if state.name not in anchored]

    @cached_property
    def pair_design(self) -> PairDesign:
        design = self.design
        number = self.state_numbers
        if design.use_fixed_sets:
            sets = []
            for pairs in design.fixed_sets:
                sets.append([(number[first], number[second]) for first, second in pairs])
            return PairDesign(len(number), design.pairs, fixed_sets=sets)
        repeats = RepeatPlan(
            design.repeat_source, tuple(design.repeat_positions), design.repeat_share, design.reversed_share
        )
        favoured = sorted(number[name] for name in design.favoured_states)
        return PairDesign(len(number), design.pairs, repeats, tuple(favoured))

    @cached_property
    def plan_basis(self) -> str:
        """A digest of what a planned width depends on: the anchors' weights and the dealing."""
        weights = sorted((self.state_numbers[anchor.state], anchor.weight) for anchor in self.anchors)
        described = json.dumps([weights, astuple(self.pair_design)])
        return hashlib.sha256(described.encode()).hexdigest()[:16]

    @property
    def has_stale_plan(self) -> bool:
        return self.plan.basis not in ("", self.plan_basis)

    def cohort(self, key: str) -> Cohort | None:
        for cohort in self.cohorts:
            if cohort.key == key:
                return cohort
        return None

    def asked(self, when: str) -> list[Question]:
        return [question for question in self.questions if question.when == when]

    def cohort_called(self, text: str) -> str:
        """Its key, or "". One cohort's name may be another's key, so the closest spelling wins."""
        for spelling in (str, name_key):
            for part in ("key", "name"):
                for cohort in self.cohorts:
                    if spelling(getattr(cohort, part)) == spelling(text):
                        return cohort.key
        return ""

    def levels_of(self, answers: dict[str, Any]) -> dict[str, str]:
        levels = {}
        for question in self.questions:
            if question.levels:
                levels[question.attribute] = question.level_of(answers.get(question.key))
        return levels


def parse_definition(data: Any, source: str = "") -> Definition:
    try:
        return Definition.model_validate(data)
    except ValidationError as error:
        raise InputError(_explain(error, source)) from error


def _explain(error: ValidationError, source: str) -> str:
    """The first problem as a sentence, led by its file and place."""
    problem = error.errors()[0]
    cause = problem["msg"].removeprefix("Value error, ")
    cause = cause.replace("Extra inputs are not permitted", "there is no such setting")
    place = _place(problem["loc"])
    if source and place:
        return f"{source}, at {place}: {cause}."
    if source:
        return f"{source}: {cause}."
    is_own_sentence = problem["type"] == "value_error"  # our own checks say what they are about
    if place and not is_own_sentence:
        return f"{place}: {cause}."
    return f"{cause[0].upper()}{cause[1:]}."


def _place(path: Iterable[int | str]) -> str:
    steps = []
    for step in path:
        if isinstance(step, int):
            steps.append(f"number {step + 1}")
        else:
            steps.append(quote(step, 40)[1:-1])  # shortened, without the quotation marks
    return " → ".join(steps)

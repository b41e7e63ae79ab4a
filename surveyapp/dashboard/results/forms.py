"""Choosing the analysis plan, a side analysis and the schedule."""

from collections.abc import Iterable
from typing import Any

from crispy_forms.layout import Div, Layout
from django import forms

from analysis.estimation.settings import CHOICES, OPTIONS, Option
from analysis.phrases import counted
from surveyapp.dashboard.desk import Desk
from surveyapp.dashboard.edits import EditForm
from surveyapp.dashboard.fieldwork.forms import QualityForm
from surveyapp.dashboard.forms import Details, Form, radios, same, side_by_side, tick, ticks
from surveyapp.dashboard.results.regrouping_form import MergeBoxes
from surveyapp.fieldwork.importing.attributes import imported_attributes
from surveyapp.results.analysis_plan.groups import languages_of, mergeable_levels
from surveyapp.results.analysis_plan.option_words import UNKNOWN_SET, OptionWords
from surveyapp.results.analysis_plan.standings import change_plan, plan_of
from surveyapp.results.options import RunOptions, options_of
from surveyapp.results.runs.keeping import SCHEDULED_RUNS_KEPT
from surveyapp.studies.definition import OWN_ANCHORS, AnalysisPlan, Definition, Quality, group_called
from surveyapp.studies.group_labels import question_labels
from surveyapp.studies.models import Study
from surveyapp.studies.references import reference_choices
from surveyapp.studies.screens import Edition
from surveyapp.studies.versions import current

_NO_POPULATION = "First enter the population shares under Build, Questions."
_LARGEST_NUMBER = 2**31
_PLACED = {"primary", "by", "merge", "method", "intervals", "rake", "trim", "without_share", "keep_repeats"}


def _box_for(option: Option, has_default: bool) -> forms.Field:
    said: dict[str, Any] = {"label": option.title, "help_text": option.help}
    if option.kind is bool:
        return tick(**said)
    if option.choices:
        said["coerce"] = option.kind
        is_explained = any(str(value) != words for value, words in option.choices.items())
        return forms.TypedChoiceField(
            choices=[(str(value), words) for value, words in option.choices.items()],
            empty_value=None,
            required=False,
            widget=forms.RadioSelect if is_explained else forms.Select,
            **said,
        )
    kind = forms.IntegerField if option.kind is int else forms.FloatField
    said |= {"min_value": option.least, "max_value": min(option.most, _LARGEST_NUMBER)}
    return kind(required=has_default, **said)


class ChoicesForm(Form):
    """A box for each choice of an analysis plan."""

    def add_choices(self, study: Study, definition: Definition, plan: AnalysisPlan) -> None:
        self._plan = plan
        self._has_population = bool(definition.population)
        self.initial.update(plan.model_dump(include=set(AnalysisPlan.model_fields) - {"merge"}))
        for name in CHOICES:
            option = OPTIONS[name]
            if option.choices:
                self.initial[name] = str(self.initial[name])
            if name != "primary" and option.kind is not tuple:
                self.fields[name] = _box_for(option, getattr(AnalysisPlan(), name) is not None)
        self.fields["rake"].help_text = "The unweighted results are shown beside the weighted ones."
        if not self._has_population:
            self.fields["rake"].help_text = _NO_POPULATION
        self._add_groups(study, definition)
        self._add_references(study, definition)

    def _add_groups(self, study: Study, definition: Definition) -> None:
        if len(definition.groups) > 1:
            groups = [(group.keys[0], group.name) for group in definition.groups]
            self.fields["primary"] = radios(
                OPTIONS["primary"].title,
                [*groups, ("", "None: pool everyone")],
                help_text=OPTIONS["primary"].help,
                required=False,
            )
            primary = group_called(definition.groups, self._plan.primary or "")
            self.initial["primary"] = primary.keys[0] if primary else ""
        self.fields["cohorts"] = ticks(
            "Only these cohorts", definition.cohort_labels.items(), "With none ticked, the run takes all."
        )
        levels = mergeable_levels(study, definition)
        self._merging = MergeBoxes(self, levels, self._plan.merge, question_labels(definition))

        asked = [question.attribute for question in definition.questions if question.levels]
        if len(languages_of(study)) > 1:
            asked.insert(0, "language")
        # An imported answer to one of the study's questions is compared by that question's levels.
        grouped = {question.key for question in definition.questions if question.levels}
        imported = [name for name in imported_attributes(study) if name not in grouped]
        attributes = dict.fromkeys(["cohort", *asked, *imported, *self._plan.by])
        words = OptionWords(study, definition)
        within = "Other subgroups are compared within the primary group." * (len(definition.groups) > 1)
        self.fields["by"] = ticks(
            OPTIONS["by"].title,
            [(name, words.attribute(name)) for name in attributes],
            f"{OPTIONS['by'].help} {within}".strip(),
        )

    def _add_references(self, study: Study, definition: Definition) -> None:
        """What the plan names but the study has lost is listed too, so that it can be unticked."""
        plan = self._plan
        anchor_choices = [(OWN_ANCHORS, f"The study’s {counted(len(definition.anchors), 'anchor')}")]
        for key, name in _references(study, {plan.anchors} - {OWN_ANCHORS}):
            anchor_choices.append((key, f"States with the same name in {name}"))
        self.fields["anchors"] = forms.ChoiceField(label="Anchors", choices=anchor_choices)
        anchored = dict.fromkeys([*(anchor.state for anchor in definition.anchors), *plan.left_out_anchors])
        self.fields["left_out_anchors"] = ticks("Leave out these anchors", same(anchored))
        self.fields["references"] = ticks(
            "Compare with these reference sets",
            _references(study, plan.references),
            "Over the states that have the same name, or that you matched as anchors.",
        )

    def present(self, *names: str) -> list[str]:
        return [name for name in names if name in self.fields]

    def details_of_the_method(self) -> Layout:
        return Layout("intervals", side_by_side(*(name for name in CHOICES if name not in _PLACED)))

    def anchor_boxes(self) -> Details:
        return Details("Anchors", "anchors", Div("left_out_anchors", css_class="long-list"))

    def clean_rake(self) -> bool:
        if self.cleaned_data["rake"] and not self._has_population:
            raise forms.ValidationError(_NO_POPULATION)
        return self.cleaned_data["rake"]

    def chosen(self) -> dict[str, Any]:
        """By the plan's names. A list of choices that was not sent stays as it was."""
        values = dict(self.cleaned_data)
        merges = self._merging.take(values)
        values = {name: value for name, value in values.items() if name in AnalysisPlan.model_fields}
        for name in CHOICES:
            if OPTIONS[name].choices and values[name] is None:
                values[name] = getattr(self._plan, name)
        return values | {"merge": merges, "primary": values.get("primary") or None}


def _references(study: Study, chosen: Iterable[str]) -> list[tuple[str, str]]:
    known = dict(reference_choices(study))
    return [*known.items(), *((key, UNKNOWN_SET) for key in chosen if key not in known)]


class RunForm(ChoicesForm, QualityForm):
    def __init__(self, study: Study, options: RunOptions, **kwargs: Any) -> None:
        super().__init__(initial=options.rules.model_dump(), **kwargs)
        self.add_choices(study, current(study), options)

    def layout(self) -> Layout:
        return Layout(
            Details("Method and intervals", "method", self.details_of_the_method()),
            self.anchor_boxes(),
            Details("Respondents and exclusions", "cohorts", *Quality.model_fields, "keep_repeats"),
            *self._merging.layout(),
            Details("Weighting the sample", "rake", "trim", "without_share"),
            Details("Subgroups and comparisons", *self.present("primary", "by", "references")),
        )

    def options(self) -> RunOptions:
        rules = {name: self.cleaned_data[name] for name in Quality.model_fields}
        return RunOptions(**self.chosen(), rules=Quality(**rules))


class PlanForm(EditForm, ChoicesForm):
    def __init__(self, edition: Edition, study: Study, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        definition = edition.definition
        self.plan = plan_of(study, definition)
        method = options_of(self.plan, definition).method
        self.add_choices(study, definition, self.plan.model_copy(update={"method": method}))

    def layout(self) -> Layout:
        return Layout(
            *self.present("primary", "by", "method", "rake"),
            Details("Details of the raking", "without_share", "trim"),
            "references",
            Details(
                "Rarely needed",
                Details("Details of the method", self.details_of_the_method(), "keep_repeats"),
                self.anchor_boxes(),
                Details("Cohorts", "cohorts"),
                *self._merging.layout(),
            ),
        )

    def save(self, desk: Desk) -> None:
        touched = set(self.touched)
        if touched - set(AnalysisPlan.model_fields):
            touched.add("merge")
        changes = {name: value for name, value in self.chosen().items() if name in touched}
        change_plan(desk.study, desk.user, AnalysisPlan(**self.plan.model_dump() | changes))


class RefreshForm(Form):
    hours = forms.TypedChoiceField(
        label="Refresh during fieldwork",
        choices=[(0, "Never"), (1, "Every hour"), (6, "Every 6 hours"), (24, "Every day")],
        coerce=int,
        help_text="Runs the analysis plan when there are new answers. "
        f"Only the latest {SCHEDULED_RUNS_KEPT} of these runs stay, unless you keep one.",
    )

"""Choosing an analysis and its schedule."""

from typing import Any

from crispy_forms.layout import Div, Layout
from django import forms

from analysis.estimation.settings import MIN_DRAWS
from analysis.limits import MAX_DRAWS
from surveyapp.dashboard.fieldwork.forms import QualityForm
from surveyapp.dashboard.forms import Details, Form, radios, same, side_by_side, tick, ticks
from surveyapp.dashboard.results.merging import MergeBoxes
from surveyapp.fieldwork.importing.attributes import imported_attributes
from surveyapp.results.groups import languages_of, mergeable_levels
from surveyapp.results.options import OWN_ANCHORS, RunOptions
from surveyapp.studies.definition import Quality
from surveyapp.studies.group_labels import question_labels
from surveyapp.studies.models import Study
from surveyapp.studies.references import reference_choices
from surveyapp.studies.versions import current

METHODS = {
    "loess": "Loess: the curve that published studies use. Needs 5 anchors or more.",
    "monotone": "Monotone: recommended for a new study. Never reverses the respondents’ order, and resists "
    "mismatched anchors. Loess is shown beside it.",
    "linear": "Linear: a straight line on the logit scale. Too narrow if the true link is curved.",
    "two-point": "Two-point: a straight line through exactly two anchors.",
    "equivalence": "Equivalence: anchored by the equivalence questions, with no reference set.",
}
INTERVALS = {
    "robust": "Robust: allows for each respondent giving many answers. Use this for a new study.",
    "published": "Published: as in the papers, and wider than needed.",
    "analytic": "Analytic: the anchoring curve’s error alone.",
}
_NO_POPULATION = "First enter the population shares under Build, Questions."


class RunForm(QualityForm):
    method = radios("Method", METHODS.items())
    intervals = radios("Intervals", INTERVALS.items())
    span = forms.FloatField(
        label="Loess span",
        min_value=0.01,
        max_value=1,
        required=False,
        help_text="Empty: 0.75, or 1 with under 30 anchors.",
    )
    degree = forms.TypedChoiceField(
        label="Loess degree", choices=same("210"), coerce=int, help_text="2 is what the papers use."
    )
    surface = forms.ChoiceField(
        label="Loess surface",
        choices=same(("direct", "interpolate")),
        help_text="The cadmium paper interpolated.",
    )
    draws = forms.IntegerField(
        label="Draws", min_value=MIN_DRAWS, max_value=MAX_DRAWS, help_text="More make the limits steadier."
    )
    seed = forms.IntegerField(
        label="Seed", min_value=0, max_value=2**31, help_text="The same seed gives the same result."
    )
    keep_repeats = tick("Keep test–retest repeats in the model")
    rake = tick("Weight the respondents to the population shares (raking)")
    trim = forms.FloatField(
        label="Largest weight allowed, in times the mean",
        required=False,
        help_text="Empty: no trimming. A limit such as 5 is steadier, but meets the shares less well.",
    )

    def __init__(self, study: Study, options: RunOptions, **kwargs: Any) -> None:
        super().__init__(initial=options.model_dump() | options.rules.model_dump(), **kwargs)
        definition = current(study)
        references = reference_choices(study)
        self._has_population = bool(definition.population)
        self.fields["rake"].help_text = "The unweighted results are shown beside the weighted ones."
        if not self._has_population:
            self.fields["rake"].help_text = _NO_POPULATION

        anchor_choices = [(OWN_ANCHORS, f"The study’s {len(definition.anchors)} anchors")]
        for key, name in references:
            anchor_choices.append((key, f"States with the same name in {name}"))
        self.fields["anchors"] = forms.ChoiceField(label="Anchors", choices=anchor_choices)
        anchored = [anchor.state for anchor in definition.anchors]
        self.fields["left_out_anchors"] = ticks("Leave out these anchors", same(anchored))

        self.fields["cohorts"] = ticks(
            "Only these cohorts", definition.cohort_labels.items(), "With none ticked, the run takes all."
        )
        labels = question_labels(definition)
        self._merging = MergeBoxes(self, mergeable_levels(study, definition), options.merge, labels)

        asked = [question.attribute for question in definition.questions if question.levels]
        if len(languages_of(study)) > 1:
            asked.insert(0, "language")
        # An imported column may have a question's name, and is then listed once.
        attributes = dict.fromkeys(["cohort", *asked, *imported_attributes(study)])
        groupings = [(name, labels.attribute(name)) for name in attributes]
        self.fields["by"] = ticks("Compare subgroups by", groupings, "The model is refitted in each.")
        self.fields["references"] = ticks(
            "Compare with",
            references,
            "Over the states that have the same name, or that you matched as anchors.",
        )

    def layout(self) -> Layout:
        return Layout(
            Details(
                "Method and intervals",
                "method",
                "intervals",
                side_by_side("span", "degree", "surface", "draws", "seed"),
            ),
            Details("Anchors", "anchors", Div("left_out_anchors", css_class="long-list")),
            Details("Respondents and exclusions", "cohorts", *Quality.model_fields, "keep_repeats"),
            *self._merging.layout(),
            Details("Weighting the sample", "rake", "trim"),
            Details("Subgroups and comparisons", "by", "references"),
        )

    def clean_rake(self) -> bool:
        if self.cleaned_data["rake"] and not self._has_population:
            raise forms.ValidationError(_NO_POPULATION)
        return self.cleaned_data["rake"]

    def options(self) -> RunOptions:
        values = dict(self.cleaned_data)
        merges = self._merging.take(values)
        rules = {}
        for name in Quality.model_fields:
            rules[name] = values.pop(name)
        return RunOptions(**values, merge=merges, rules=Quality(**rules))


class RefreshForm(Form):
    hours = forms.TypedChoiceField(
        label="Refresh during fieldwork",
        choices=[(0, "Never"), (1, "Every hour"), (6, "Every 6 hours"), (24, "Every day")],
        coerce=int,
        help_text="Repeats the latest run’s settings when there are new answers.",
    )

"""The forms of the Sample size page."""

from typing import Any

from crispy_forms.layout import Layout
from django import forms

from analysis.design.forecast import LEAST_ANCHOR_NOISE, LEVELS, MAX_RESPONDENTS
from analysis.limits import MAX_STATES
from surveyapp.dashboard.forms import Details, Form, Percentage, WholeNumbers, same, side_by_side
from surveyapp.results.planning import USUAL_DROPOUT
from surveyapp.studies.definition import MAX_PAIRS


class PlanForm(Form):
    respondents = forms.IntegerField(
        label="Usable respondents",
        min_value=2,
        max_value=MAX_RESPONDENTS,
        required=False,
        help_text="To see the interval that they give.",
    )
    width = forms.FloatField(
        label="Or the interval's width",
        min_value=0.001,
        max_value=1,
        required=False,
        help_text=f"Such as 0.1, for a state that weighs {LEVELS['moderate']}. To see the sample it takes.",
    )
    dropout = Percentage("Expected to leave or be excluded", initial=USUAL_DROPOUT)
    sizes = WholeNumbers(
        label="Numbers of people in the table",
        required=False,
        help_text="Such as 200, 500, 1000. Leave empty for a usual range.",
    )
    method = forms.ChoiceField(label="Method", choices=same(("loess", "monotone", "linear")))
    anchor_noise = forms.FloatField(
        label="How far anchors are off, in logits",
        min_value=LEAST_ANCHOR_NOISE,
        max_value=5,
        initial=LEAST_ANCHOR_NOISE,
        help_text="0.5 suits descriptions taken from the reference study. Take 0.7 to 0.9 for a very "
        "different population, or for descriptions that only resemble the reference's.",
    )

    def clean(self) -> dict[str, Any]:
        super().clean()
        if self.cleaned_data.get("respondents") and self.cleaned_data.get("width"):
            self.add_error("width", "Give either the respondents or the width, and leave the other empty.")
        if self.cleaned_data.get("dropout") == 1:
            self.add_error("dropout", "Somebody has to stay. Give less than 100%.")
        return self.cleaned_data

    def layout(self) -> Layout:
        return Layout(
            "respondents", "width", "dropout", Details("Assumptions", "method", "anchor_noise", "sizes")
        )


class SketchForm(PlanForm):
    """For a study that has no anchors or no new states yet."""

    states = forms.IntegerField(label="States", min_value=3, max_value=MAX_STATES)
    anchors = forms.IntegerField(label="Anchors", min_value=3)
    pairs = forms.IntegerField(
        label="Pairs per respondent", min_value=1, max_value=MAX_PAIRS, help_text="Without repeats."
    )

    def layout(self) -> Layout:
        return Layout(side_by_side("states", "anchors"), "pairs", super().layout())

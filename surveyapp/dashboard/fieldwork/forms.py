"""Quality rules, decisions about one respondent, and uploads into a cohort."""

from typing import Any

from crispy_forms.layout import Layout
from django import forms

from surveyapp.dashboard.forms import Details, Form, UploadForm, radios, side_by_side, text_area, tick
from surveyapp.studies.definition import MAX_MEDIAN_SECONDS, Cohort

MAPPED_COLUMNS = {
    "respondent": "Column of the respondent's id",
    "first": "Column of the first state",
    "second": "Column of the second state",
    "choice": "Column of the choice",
    "winner": "Column of the healthier state",
    "loser": "Column of the other state",
    "seconds": "Column of the seconds",
    "count": "Column that counts a row's answers",
    "included": "Column that is true for rows to keep",
    "exclusion": "Column that is true for rows to leave out",
}


class QualityForm(Form):
    min_median_seconds = forms.FloatField(
        label="Minimum median time per pair, in seconds",
        min_value=0,
        max_value=MAX_MEDIAN_SECONDS,
        required=False,
        help_text="A pause does not defeat this one. Guided studies start with 2; 0 excludes nobody.",
    )
    min_seconds = forms.FloatField(
        label="Minimum time on all pairs together, in seconds",
        min_value=0,
        max_value=7200,
        help_text="0 excludes nobody.",
    )
    drop_patterns = tick(
        "Exclude straight-lining and alternation",
        "Always the same side, or strictly alternating sides, over 8 pairs or more.",
    )
    drop_failed_attention = tick("Exclude those who fail the attention check")

    def clean_min_median_seconds(self) -> float:
        return self.cleaned_data["min_median_seconds"] or 0


class DecisionForm(Form):
    decision = radios(
        "Decision",
        [("include", "Include"), ("exclude", "Exclude"), ("rules", "Leave it to the quality rules")],
    )
    reason = text_area("Reason", 2, max_length=1000, help_text="It goes into the log, with your name.")


class CohortUploadForm(UploadForm):
    can_be_kept = False  # a copy of an address list would outlast its deletion

    def __init__(self, help_text: str, cohorts: list[Cohort], **kwargs: Any) -> None:
        super().__init__(help_text, **kwargs)
        self.fields["cohort"] = forms.ChoiceField(
            label="Cohort", choices=[(cohort.key, cohort.name) for cohort in cohorts]
        )

    def layout(self) -> Layout:
        return Layout("cohort", super().layout())


class ImportForm(CohortUploadForm):
    can_be_kept = True

    pairs = forms.FileField(
        label="Table of questions",
        required=False,
        help_text="For a file with one row per respondent whose columns do not name the states. Columns: "
        "question, first, second.",
    )
    first_code = forms.CharField(label="Code for “first is healthier”", required=False)
    second_code = forms.CharField(label="Code for “second is healthier”", required=False)
    check = forms.BooleanField(initial=True, required=False, widget=forms.HiddenInput)

    def __init__(self, cohorts: list[Cohort], **kwargs: Any) -> None:
        super().__init__(
            "CSV, Excel, SPSS or Stata, up to 200 MB. The usual columns are respondent, first, "
            "second and choice. If yours are not recognised, you will be asked.",
            cohorts,
            **kwargs,
        )
        self.fields["file"].label = "File of answers"
        for name, label in MAPPED_COLUMNS.items():
            self.fields[name] = forms.CharField(label=label, required=False)

    def layout(self) -> Layout:
        return Layout(
            super().layout(),
            "check",
            Details(
                "My file has other column names or codes",
                side_by_side(*MAPPED_COLUMNS),
                side_by_side("first_code", "second_code"),
                "pairs",
            ),
        )

    def clean(self) -> None:
        if bool(self.cleaned_data.get("first_code")) != bool(self.cleaned_data.get("second_code")):
            self.add_error("second_code", "Give both codes, or neither.")

    def options(self) -> dict[str, Any]:
        """What `queue_import` needs beside the files."""
        values = self.cleaned_data
        codes = [values["first_code"], values["second_code"]]
        columns = {name: values[name] for name in MAPPED_COLUMNS if values[name]}
        named = []
        if self.resent:
            columns = self.resent.columns or columns
            named = self.resent.named
            codes = self.resent.codes or codes
        return {
            "cohort": values["cohort"],
            "columns": columns,
            "named": named,
            "check": values["check"],
            "confirmed": self.resent.confirmed if self.resent else "",
            "choices": [code for code in codes if code],
            "encoding": values["encoding"] or None,
            "sheet": values["sheet"] or None,
        }

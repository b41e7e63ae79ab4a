"""Typing states, editing one, and bringing a preview up to date."""

from typing import Any

from crispy_forms.layout import Layout
from django import forms

from analysis.errors import InputError, quote
from analysis.names import name_key, state_name
from analysis.tables.states import check_profile, split_symptoms
from surveyapp.dashboard.forms import Details, Form, side_by_side, text_area
from surveyapp.dashboard.merging import their_change, touched_values
from surveyapp.studies.definition import Definition, State
from surveyapp.studies.editing import replaced, with_states


class TypedStatesForm(Form):
    text = text_area(
        "One state on each line",
        6,
        strip=False,
        help_text="Write the name, a bar and the description: Deafness | Cannot hear at all. "
        "Or paste those two columns from a spreadsheet.",
    )


def update_previewed(rows: list[dict[str, Any]], opened: Definition, latest: Definition) -> list[str]:
    """Give the cells that changed nothing in the preview their latest values. Returns the conflicts."""
    before = {name_key(state.name): state.model_dump() for state in opened.states}
    now = {name_key(state.name): state.model_dump() for state in latest.states}
    conflicts = []
    for row in rows:
        seen = before.get(name_key(row["name"]), {})
        theirs = now.get(name_key(row["name"]))
        if theirs is None:
            if seen:
                conflicts.append(f"Someone else has removed or renamed {quote(row['name'])}. Saving adds it.")
            continue
        for part, value in row.items():
            if part == "name" or not value:
                continue
            # Missing and empty count as the same.
            if (theirs[part] or None) == (seen.get(part) or None):
                continue
            if value == seen.get(part):
                row[part] = theirs[part]
            elif value != theirs[part]:
                if part == "symptoms":
                    shown = ", ".join(theirs[part])
                else:
                    shown = str(theirs[part] or "")
                conflicts.append(f"The {part} of {quote(row['name'])}: {their_change(shown)}")
    return conflicts


class StateForm(Form):
    name = forms.CharField(
        label="Name", max_length=300, help_text="Respondents see it only if the questionnaire shows names."
    )
    description = text_area(
        "Description", 5, required=False, help_text="In plain language, and at most 75 words."
    )
    profile = forms.CharField(
        label="Profile",
        required=False,
        help_text="Six digits from 1 (no problem) to 3 (severe), for getting about, self-care, activities, "
        "pain, mood and thinking, such as 112121.",
    )
    family = forms.CharField(
        label="Family",
        max_length=300,
        required=False,
        help_text="States that are levels of one condition, such as Asthma.",
    )
    level = forms.IntegerField(
        label="Level in the family", min_value=1, max_value=100, required=False, help_text="1 is the mildest."
    )
    symptoms = forms.CharField(
        label="Symptom tags",
        required=False,
        help_text="Such as: pain, fatigue. Differences from a reference set are regressed on them.",
    )

    def __init__(self, state: State, **kwargs: Any) -> None:
        super().__init__(initial=state.model_dump() | {"symptoms": ", ".join(state.symptoms)}, **kwargs)
        self.state = state

    def layout(self) -> Layout:
        return Layout(
            "name",
            "description",
            "profile",
            Details("For the analysis", side_by_side("family", "level"), "symptoms"),
        )

    def change(self, definition: Definition) -> dict[str, Any]:
        values = touched_values(self)
        try:
            if "name" in values:
                values["name"] = state_name(values["name"])
            if "profile" in values:
                values["profile"] = check_profile(values["profile"])
            if "symptoms" in values:
                values["symptoms"] = split_symptoms(values["symptoms"])
        except ValueError as error:
            raise InputError(f"Not saved: {error}.") from error
        new = self.state.model_dump() | values
        states = replaced(definition.states, "name", self.state.name, new)
        renamed = {self.state.name: new["name"]}
        return with_states(definition, states, renamed)

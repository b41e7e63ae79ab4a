"""The new states: a row of boxes for each, a box to paste into, and a file."""

from dataclasses import asdict
from typing import Any

from crispy_forms.layout import Layout
from django import forms

from analysis.errors import InputError, listing
from analysis.names import name_key, state_name
from analysis.tables.reading.reader import read_table, table_from_lines
from analysis.tables.states import STATES, parse_states
from surveyapp.dashboard.forms import Details, Form, UploadForm, text_area
from surveyapp.studies.definition import MAX_TEXT, Definition, State
from surveyapp.studies.proposing import Data, with_new_states

MAX_NEW_STATES = 100
_FEWEST_ROWS = 3


class StateRowForm(Form):
    was = forms.CharField(required=False, widget=forms.HiddenInput)  # its name when the page was shown
    name = forms.CharField(label="Name", max_length=300, required=False)
    description = text_area("Description", 3, max_length=MAX_TEXT, required=False)

    def clean(self) -> None:
        values = self.cleaned_data
        if self.errors or not (values["name"] or values["description"]):
            return
        if not values["description"]:
            self.add_error("description", "Describe this state, or empty its name to leave it out.")
        try:
            values["name"] = state_name(values["name"])
        except ValueError as error:
            self.add_error("name", f"Give this state a name: {error}.")


def state_rows(definition: Definition, sent: Any, wants_blank: bool) -> forms.BaseFormSet:
    initial = []
    for state in new_states_of(definition):
        initial.append({"was": state.name, "name": state.name, "description": state.description})
    blanks = max(_FEWEST_ROWS - len(initial), int(wants_blank))
    kind = forms.formset_factory(StateRowForm, extra=blanks)
    return kind(sent, initial=initial, prefix="state")


def new_states_of(definition: Definition) -> list[State]:
    return [definition.states[definition.state_numbers[name]] for name in definition.new_states]


class ListForm(UploadForm):
    text = text_area(
        "Paste them",
        4,
        required=False,
        strip=False,
        help_text="Two columns from a spreadsheet, or one state on each line: Deafness | Cannot hear at all.",
    )

    def __init__(self, **kwargs: Any) -> None:
        super().__init__("CSV or Excel, with the columns state and description.", **kwargs)
        self.fields["file"].required = False
        self.fields["file"].label = "Or upload them"
        self.notes: list[str] = []

    def layout(self) -> Layout:
        details = Details("Paste or upload a list instead", "text", super().layout())
        details.is_open = bool(self.errors)
        return Layout(details)

    def states(self) -> list[Data]:
        tables = []
        text = self.cleaned_data["text"]
        if text.strip():
            tables.append(table_from_lines("Your list", text, ("state", "description", "profile"), STATES))
        if self.cleaned_data["file"]:
            tables.append(read_table(self.source(), STATES))
        states = []
        for table in tables:
            states += [asdict(row) for row in parse_states(table)]
            self.notes += table.notes
        return states


def with_entered_states(definition: Definition, rows: list[Data], listed: list[Data]) -> Data:
    """A listed state completes the row of the same name, or else is added."""
    stored = {state.name: state.model_dump() for state in new_states_of(definition)}
    states = []
    renamed = {}
    for row in rows:
        if not row.get("name"):
            continue
        states.append(stored.get(row["was"], {}) | {"name": row["name"], "description": row["description"]})
        if row["was"] in stored:
            renamed[row["was"]] = row["name"]
    by_key = {name_key(state["name"]): state for state in states}
    for entry in listed:
        known = by_key.get(name_key(entry["name"]))
        if known is None:
            states.append(entry)
        else:
            known.update({part: value for part, value in entry.items() if value and part != "name"})
    _check(definition, states)
    return with_new_states(definition, states, renamed)


def _check(definition: Definition, states: list[Data]) -> None:
    if not states:
        raise InputError("Give at least one new state, with its description.")
    if len(states) > MAX_NEW_STATES:
        raise InputError(
            f"That makes {len(states):,} new states, and the guided start takes up to {MAX_NEW_STATES}. "
            "If this is a table of published weights, it belongs in the next step. "
            "Otherwise add them in the full editor."
        )
    anchors = {name_key(anchor.state) for anchor in definition.anchors}
    taken = [state["name"] for state in states if name_key(state["name"]) in anchors]
    if taken:
        raise InputError(f"{listing(taken)} is an anchor. Use another name, or remove that anchor in step 3.")

"""The anchors table: for each state, a reference state from the chosen set, or a typed weight."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from analysis.errors import InputError
from analysis.matching import match_names
from analysis.names import name_key, with_nearest
from analysis.proposals import propose_matches
from analysis.tables.weights import Weight, WeightSet, weight_cell
from surveyapp.dashboard.merging import conflict_summary, lost_place, their_change
from surveyapp.studies.definition import Anchor, Definition


@dataclass
class AnchorRow:
    state: str
    anchor: Anchor | None
    reference: str
    weight: str
    shown: tuple[str, str]  # the reference and weight before anything was typed
    error: str = ""

    @property
    def is_touched(self) -> bool:
        return (self.reference, self.weight) != self.shown


class AnchorTable:
    """Not a Django form: with a thousand states, building and rendering its fields would take seconds."""

    def __init__(
        self, definition: Definition, reference: WeightSet, sent: Mapping[str, Any] | None = None
    ) -> None:
        self.source = (reference.citation or reference.name)[:300]
        self.known = reference.by_key()
        self.namesakes = reference.rows_for(state.name for state in definition.states)
        anchors = {anchor.state: anchor for anchor in definition.anchors}
        self.refusals: list[str] = []
        self.rows: list[AnchorRow] = []
        for state in definition.states:
            anchor = anchors.get(state.name)
            if anchor and anchor.source == self.source and anchor.reference_state:
                reference_state = anchor.reference_state
                weight = ""
            else:
                # An anchor from another set shows as a plain weight.
                reference_state = ""
                weight = _weight_text(anchor)
            row = AnchorRow(state.name, anchor, reference_state, weight, shown=(reference_state, weight))
            if sent:
                row.reference = sent.get(f"reference.{state.name}", reference_state).strip()
                row.weight = sent.get(f"weight.{state.name}", weight).strip()
            self.rows.append(row)

    def take_edits(self, mine: "AnchorTable") -> None:
        """Carry over the rows that were touched in the table as it was opened."""
        rows = {row.state: row for row in self.rows}
        conflicts = []
        for edited in mine.rows:
            if not edited.is_touched:
                continue
            row = rows.get(edited.state)
            if row is None:
                self.refusals.append(lost_place(edited.state, edited.reference or edited.weight))
                continue
            row.reference = edited.reference
            # A reference state takes the place of the weight that the row showed.
            _, shown_weight = edited.shown
            if edited.reference and edited.weight == shown_weight:
                row.weight = ""
            else:
                row.weight = edited.weight
            if row.anchor != edited.anchor and self._would_change(row):
                row.error = their_change(_in_words(row.anchor))
                conflicts.append(row.state)
        if conflicts:
            self.refusals.append(conflict_summary(conflicts))

    def _would_change(self, row: AnchorRow) -> bool:
        try:
            typed = self._anchor(row)
            if not typed:
                return row.anchor is not None
            return Anchor(**typed) != row.anchor
        except ValueError:
            return True

    def same_names(self) -> list[AnchorRow]:
        """States without an anchor whose name is in the set, with a weight that has a logit."""
        rows = []
        for row in self.rows:
            if row.reference or row.weight:
                continue
            namesake = self.namesakes.get(row.state)
            if namesake is not None and 0 < namesake.weight < 1:
                rows.append(row)
        return rows

    def proposals(self) -> list[tuple[AnchorRow, Weight]]:
        """States without an anchor, each with the reference state that is probably meant."""
        names = [known.state for known in self.known.values()]
        proposed = propose_matches([row.state for row in self.rows], names)
        in_use = {row.reference for row in self.rows}
        pairs = []
        for row in self.rows:
            if row.reference or row.weight or row.state not in proposed:
                continue
            known = self.known[name_key(proposed[row.state])]
            if 0 < known.weight < 1 and known.state not in in_use:
                pairs.append((row, known))
        return pairs

    def anchors(self) -> list[dict[str, Any]]:
        anchors = []
        for row in self.rows:
            try:
                anchors.append(self._anchor(row))
            except ValueError as error:
                reason = str(error)
                row.error = f"{row.error} {reason[0].upper()}{reason[1:]}.".strip()
        if self.refusals:
            raise InputError(" ".join(self.refusals))
        if any(row.error for row in self.rows):
            raise InputError("Nothing was saved. Correct the rows that are marked.")
        return [anchor for anchor in anchors if anchor]

    def _reference_state(self, typed: str) -> Weight:
        if name_key(typed) in self.known:
            return self.known[name_key(typed)]
        names = [known.state for known in self.known.values()]
        matches = match_names([typed], names)
        if not matches:
            raise ValueError(f"the set has no state {with_nearest(typed, names)}")
        return self.known[name_key(matches[typed])]

    def _anchor(self, row: AnchorRow) -> dict[str, Any] | None:
        if not row.is_touched:
            if row.anchor is None:
                return None
            return row.anchor.model_dump()
        is_unchanged = row.weight == _weight_text(row.anchor)
        if row.reference and row.weight and not is_unchanged:
            raise ValueError("give a reference state or a weight, not both")
        if row.reference:
            found = self._reference_state(row.reference)
            return _data(row.state, found) | {
                "source": self.source,
                "reference_state": found.state,
                "reference_description": found.description,
            }
        if not row.weight:
            return None
        # The row shows a rounded weight, so keep the stored one.
        if row.anchor and is_unchanged:
            return row.anchor.model_dump()
        weight, *limits = weight_cell(row.weight)
        if math.isnan(weight) or (limits and not limits[0] <= weight <= limits[1]):
            raise ValueError("type a weight from 0 to 1 that lies within its limits")
        return _data(row.state, Weight(row.state, weight, *limits))  # type: ignore[arg-type]


def _data(state: str, weight: Weight) -> dict[str, Any]:
    return {"state": state, "weight": weight.weight, "lower": weight.lower, "upper": weight.upper}


def _in_words(anchor: Anchor | None) -> str:
    if anchor and anchor.reference_state:
        return f"{anchor.reference_state}, {_weight_text(anchor)}"
    return _weight_text(anchor)


def _weight_text(anchor: Anchor | None) -> str:
    if anchor is None:
        return ""
    if anchor.lower is None:
        return f"{anchor.weight:.4g}"
    return f"{anchor.weight:.4g} ({anchor.lower:.4g}–{anchor.upper:.4g})"

"""The report's chapter on years lived with disability."""

from dataclasses import replace

import pandas as pd

from analysis.comparison.burden.calculation import MATCHED_TOTAL, Burden
from analysis.comparison.burden.sums import FULL_INTERVAL, INTERVAL, RATES
from analysis.phrases import counted
from analysis.report.columns import (
    STATE,
    Column,
    Kind,
    Limits,
    interval,
    written,
)
from analysis.report.model import Section, Table
from analysis.report.prose.burden import reference_phrase, reported_group
from analysis.report.prose.words import named

_MOST_SHOWN_ROWS = 200
_MOST_MAIN_ROWS = 12
_STRATA = {
    "stratum": ("Burden by stratum", "Years lived with disability (YLD) by stratum"),
    "matched_stratum": (
        "Matched burden by stratum",
        f"{MATCHED_TOTAL}: years lived with disability (YLD) by stratum",
    ),
}
_CASES = Column("cases", "Cases", Kind.COUNT)
_WEIGHT = Column("weight", "Weight", Kind.WEIGHT)
_YLD = interval("yld", "YLD", Kind.YEARS)
_FULL_UPPER = Column("full_upper", "Full interval: upper limit", Kind.YEARS)
_FULL = Limits("full_lower", "Full interval: lower limit", Kind.YEARS, (_FULL_UPPER,), "Full 95% interval")
_RATE = Column("rate", "YLD per 100,000", Kind.YEARS)
_WHOSE = Column("weights", "Weights")
# The files of 0.2.0 hold these two as text, under these names.
_JOINED = {"YLD": "yld", "YLD under the reference": "reference_yld"}
_UNDER_REFERENCE = (
    Column("reference_weight", "Reference weight", Kind.WEIGHT),
    interval(
        "YLD under the reference", "YLD under the reference", Kind.YEARS, "reference_", is_joined_in_file=True
    ),
)
_FIGURES = (
    _CASES,
    Column("duration", "Mean duration in years", Kind.DECIMAL),
    _WEIGHT,
    interval("YLD", "YLD", Kind.YEARS, is_joined_in_file=True),
    _FULL,
    _RATE,
    *_UNDER_REFERENCE,
)
_RELEASED = (*_JOINED, "cases", "weight", "reference_weight")  # in the files' order
_NUMBERS = (
    *("yld", *INTERVAL, *FULL_INTERVAL),
    *("reference_yld", "reference_lower", "reference_upper"),
    *("duration", "population", *RATES),
)
_HOW = (
    "Years lived with disability (YLD) are cases × duration × weight. For the intervals, sums are taken "
    "within each draw, since the weights share their error."
)


def burden_sections(
    burden: Burden, name: str = "burden", new_states: frozenset[str] = frozenset()
) -> list[Section]:
    """`name` starts the names of the tables' files."""
    by_state = _by_state(burden, name, new_states)
    tables = [by_state, *_by_family(burden, name), *_by_stratum(burden, name)]
    if len(burden.set_totals) > 1:
        tables.insert(0, _by_weights(burden, name))
    if burden.set_states:
        tables.append(_by_state_and_group(burden, name))
    tables[0].place = "main"
    if len(by_state.rows) <= _MOST_MAIN_ROWS:  # by which a reader can check the totals
        by_state.place = "main"
    main = Section(
        "burden", "Years lived with disability", [burden_headline(burden)], tables, cautions=burden.cautions
    )
    main.needs_attention = any(caution.gravity != "note" for caution in burden.cautions)
    return [main, Section("burden-assumptions", "What the burden assumes", [_HOW, *burden.notes[1:]])]


def burden_headline(burden: Burden) -> str:
    total = burden.total
    text = (
        f"{written(total['cases'], Kind.COUNT)} cases give {_years(total['yld'])} years lived with disability"
    )
    if "rate" in total:
        text += f", or {_years(total['rate'])} per 100,000 people"
    limits = f"{_years(total['lower'])} to {_years(total['upper'])} years"
    if not burden.has_full_interval:
        return f"{text}. The 95% interval is {limits}. {burden.anchor_error.note} {burden.notes[0]}"
    return (
        f"{text}. The 95% interval, which takes the anchors as exact, is {limits}. The full 95% interval, "
        f"which also allows for their own uncertainty, is {_years(total['full_lower'])} to "
        f"{_years(total['full_upper'])}. {burden.notes[0]}"
    )


def _years(value: float) -> str:
    return written(value, Kind.YEARS)


def _intervals_note(burden: Burden) -> str:
    if burden.anchor_error.is_in_draws:
        return "The 95% interval includes the uncertainty of the anchors."
    note = "The 95% interval takes the anchors as exact."
    if burden.has_full_interval:
        note += " The full one also allows for their published uncertainty."
    return note


def _by_weights(burden: Burden, name: str) -> Table:
    rows = _without_empty_intervals(burden.by_weights)
    everything = rows["states"].iloc[0]
    leading = [_WHOSE, Column("role", "Role", only="file")]
    notes = [_intervals_note(burden)]
    if rows["states"].nunique() > 1:
        names = {count: f"{count:,} of {everything:,}" for count in rows["states"]}
        leading.insert(
            0, Column("states", "States", Kind.HEADING, names=names | {everything: f"All {everything:,}"})
        )
        notes.append(
            "Not every set has a weight for each state, so totals are compared over the same states."
        )
        for count, states in {row["states"]: row["state_names"] for row in burden.set_totals}.items():
            if count < everything:
                notes.append(
                    f"The {count:,} of {everything:,} {'is' if count == 1 else 'are'} {named(states)}."
                )
    else:
        leading.append(Column("states", "States", Kind.COUNT, only="file"))
        notes.insert(0, f"Each total is of the same cases, in {counted(everything, 'state')}.")
    if rows.loc[rows["role"] == "reference", "lower"].notna().any():
        notes.append("Published weights enter with their own 95% intervals.")
    return Table(
        f"{name}-weights",
        "Burden by set of weights",
        "Years lived with disability (YLD) under each set of weights",
        *_with_figures(rows, leading, (_YLD, _FULL, _RATE)),
        note=" ".join(notes),
    )


def _by_state_and_group(burden: Burden, name: str) -> Table:
    rows = _without_empty_intervals(pd.DataFrame(burden.set_states))
    reported = rows[rows["role"] == "reported"].set_index("state")["yld"]
    rows = rows.sort_values("state", key=lambda states: -states.map(reported), kind="stable")
    leading = [replace(STATE, kind=Kind.HEADING), _WHOSE, Column("role", "Role", only="file")]
    return Table(
        f"{name}-weights-states",
        "Burden by state and group",
        "Years lived with disability (YLD) by state under each set of weights",
        *_with_figures(rows, leading, (_YLD, _FULL, _CASES, _WEIGHT)),
        note=_intervals_note(burden),
        shown=slice(_MOST_SHOWN_ROWS),
    )


def _without_empty_intervals(rows: pd.DataFrame) -> pd.DataFrame:
    """Limits that equal their value would claim a certainty, where only no limits were given."""
    rows = rows.copy()
    is_unknown = (rows["role"] == "reference") & (rows["lower"] == rows["upper"])
    rows.loc[is_unknown, [key for key in rows if str(key).endswith(INTERVAL)]] = float("nan")
    return rows


def _by_state(burden: Burden, name: str, new_states: frozenset[str]) -> Table:
    table = burden.table
    totals = table[table["scope"].isin(["total", "matched_total"])].iloc[::-1]
    rows = pd.concat([_largest_first(table, "state"), totals])
    frame, columns = _with_figures(rows.drop(columns=burden.strata), [STATE])
    if any(row["role"] == "reference" for row in burden.set_states):  # the table by group has them
        columns = [replace(one, only="file") if one in _UNDER_REFERENCE else one for one in columns]
        rows = rows.drop(columns="reference_yld")
    return Table(
        f"{name}-states",
        "Burden by state",
        "Years lived with disability (YLD) by state, largest first",
        frame,
        columns,
        note=_own_note(burden, rows),
        new_states=new_states,
    )


def _by_family(burden: Burden, name: str) -> list[Table]:
    rows = _largest_first(burden.table, "family").drop(columns=burden.strata)
    if not len(rows):
        return []
    table = Table(
        f"{name}-families",
        "Burden by family",
        "Years lived with disability (YLD) by family of states, largest first",
        *_with_figures(rows.rename(columns={"state": "family"}), [Column("family", "Family")]),
        note=f"States without a family are left out. {_own_note(burden, rows)}",
    )
    return [table]


def _by_stratum(burden: Burden, name: str) -> list[Table]:
    table = burden.table
    strata = [Column(stratum, stratum[:1].upper() + stratum[1:]) for stratum in burden.strata]
    tables = []
    for scope, (title, caption) in _STRATA.items():
        rows = table[table["scope"] == scope].replace({one: {"": "all"} for one in burden.strata})
        if len(rows):
            key = f"{name}-{scope.replace('_', '-')}"
            frame, columns = _with_figures(rows, strata)
            tables.append(
                Table(
                    key,
                    title,
                    caption,
                    frame,
                    columns,
                    _own_note(burden, rows),
                    shown=slice(_MOST_SHOWN_ROWS),
                )
            )
    return tables


def _own_note(burden: Burden, rows: pd.DataFrame) -> str:
    """For a table under the reported weights alone."""
    sentences = []
    if burden.set_states:
        sentences.append(f"The weights are those of {reported_group(burden)}.")
    if (rows["scope"] == "matched_total").any():
        sentences.append("The reference lacks some states, so a further total leaves those out.")
    if "reference_yld" in rows and rows["reference_yld"].count() and reference_phrase(burden):
        sentences.append(f"The reference is {reference_phrase(burden)}.")
    return " ".join([*sentences, _intervals_note(burden)])


def _largest_first(table: pd.DataFrame, scope: str) -> pd.DataFrame:
    return table[table["scope"] == scope].sort_values("yld", ascending=False, kind="stable")


def _with_figures(
    rows: pd.DataFrame, leading: list[Column], figures: tuple[Column, ...] = _FIGURES
) -> tuple[pd.DataFrame, list[Column]]:
    """Those figures that have a value. The file gives each as a plain number too, after what it had."""
    frame = rows[[column.key for column in leading]].copy()
    values = rows.drop(columns=list(frame))
    for key, source in _JOINED.items():
        if source in values and key in [column.key for column in figures]:
            values[key] = values[source]
    for key in (*_RELEASED, *_NUMBERS):
        if key in values and values[key].notna().any():
            frame[key] = values[key]
    shown = [column for column in figures if column.key in frame and column.key in values]
    in_file = [
        Column(key, key, Kind.YEARS, only="file") for key in _NUMBERS if key in frame and key in values
    ]
    return frame, [*leading, *shown, *in_file]

"""Who answered, in all and by cohort or group, as numbers with the labels that people wrote."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.comparison.subgroups import MAX_LEVELS
from analysis.names.keys import header_key, name_key
from analysis.on_demand import pd
from analysis.quality.sample import Sample

NOT_GIVEN = "(not given)"
NOT_ASKED = "(not asked)"
_MOST_CODES = 6
# Columns of our own exports that describe the record, not the person.
_BOOKKEEPING = {"outcome", "cohort", "source", "status", "wording version", "answered at"}
EVERYONE = "All"
Figures = dict[str, Any]  # n and share; or mean and sd; or median and the quartiles


def describes_person(attribute: str) -> bool:
    return name_key(attribute).replace("_", " ") not in _BOOKKEEPING


def as_numbers(values: np.ndarray, is_measure: bool = False) -> pd.Series | None:
    """NaN where a value is no number. None where the values are levels, and no measure."""
    levels = set(values)
    numbers = pd.Series(values).map({level: _number(level) for level in levels})
    is_mostly_numbers = numbers.notna().sum() >= 0.8 * (values != "").sum()
    # A few small whole numbers are more likely codes, such as 1 and 2 for sex.
    is_beyond_codes = numbers.nunique() > _MOST_CODES or numbers.max() > 10 or (numbers % 1 > 0).any()
    if is_measure or (is_mostly_numbers and is_beyond_codes):
        return numbers
    return None


def _number(text: str) -> float:
    """A comma before exactly three digits could group thousands, so that is no number here."""
    if not re.fullmatch(r"-?\d+(\.\d+|,(?!\d{3}$)\d+)?(e[+-]?\d{1,2})?", text):
        return math.nan
    return float(text.replace(",", "."))


@dataclass(frozen=True)
class Name:
    key: str  # for scripts
    label: str


@dataclass(frozen=True)
class Row:
    characteristic: Name
    level: Name
    figures: list[Figures]  # for each group; empty where nothing is known


@dataclass(frozen=True)
class Characteristics:
    groups: list[Name]  # the last is everyone
    rows: list[Row]  # the first counts the respondents

    @property
    def sizes(self) -> dict[str, int]:
        """Of the groups, by label."""
        counts = [figures["n"] for figures in self.rows[0].figures]
        return dict(zip([group.label for group in self.groups[:-1]], counts, strict=False))


def _fixed(text: str) -> Name:
    return Name(text, text)


def describe_sample(
    sample: Sample, invited: Mapping[str, int], measures: Sequence[str] = ()
) -> Characteristics:
    """Of included respondents. `invited` is by the cohort's label or `EVERYONE`, where it is known."""
    attributes = {name: values[sample.included] for name, values in sample.data.attributes.items()}
    cohort_of = _cohort_of(attributes, int(sample.included.sum()))
    cohorts = sample.labels.in_order("cohort", set(cohort_of))
    in_primary = sample.in_primary[sample.included]
    cohorts.sort(key=lambda cohort: not in_primary[cohort_of == cohort].all())
    groups = []
    masks = []
    if 1 < len(cohorts) <= MAX_LEVELS:
        for cohort in cohorts:
            groups.append(Name(_heading(cohort), _heading(sample.labels.level("cohort", cohort))))
            masks.append(cohort_of == cohort)
    groups.append(Name("all", EVERYONE))
    masks.append(np.ones(len(cohort_of), bool))

    rows = [Row(_fixed("Respondents"), _fixed(""), [{"n": int(mask.sum())} for mask in masks])]
    rows += _response_rows(groups, masks, invited)
    for name, values in attributes.items():
        if not describes_person(name):
            continue
        if header_key(name) == "language" and len(set(values) - {""}) < 2:
            continue
        asked = sample.were_asked(name)
        is_measure = header_key(name) in map(header_key, measures)
        own = _attribute_rows(sample, name, values[asked], [mask[asked] for mask in masks], is_measure)
        if own and not asked.all():
            counts = [{"n": int((mask & ~asked).sum())} for mask in masks]
            own.append(Row(own[0].characteristic, _fixed(NOT_ASKED), counts))
        rows += own
    if sample.data.seconds is not None:
        minutes = np.bincount(sample.data.respondent, sample.data.seconds, len(sample.included)) / 60
        rows += _time_rows(minutes[sample.included], masks)
    return Characteristics(groups, rows)


def _time_rows(minutes: np.ndarray, masks: list[np.ndarray]) -> list[Row]:
    label = _fixed("Minutes spent on the pairs")
    rows = _number_rows(label, pd.Series(minutes), masks)
    is_untimed = np.isnan(minutes)
    if rows and is_untimed.any():
        rows.append(Row(label, _fixed("(not known)"), _shares(is_untimed, masks)))
    return rows


def _cohort_of(attributes: Mapping[str, np.ndarray], respondents: int) -> np.ndarray:
    for name, values in attributes.items():
        if header_key(name) == "cohort":
            return values
    return np.full(respondents, "", object)


def _heading(label: str) -> str:
    if label.casefold() in ("characteristic", "level", "all"):  # the table's other headings
        return f"{label} (cohort)"
    return label or NOT_GIVEN


def _response_rows(groups: list[Name], masks: list[np.ndarray], invited: Mapping[str, int]) -> list[Row]:
    counts: list[Figures] = []
    rates: list[Figures] = []
    for group, mask in zip(groups, masks, strict=True):
        asked = invited.get(group.label, 0)
        included = int(mask.sum())
        # More answers than invitations came by another way too, so there is no rate.
        if included <= asked:
            counts.append({"n": asked})
            rates.append({"n": included, "share": included / asked})
        else:
            counts.append({})
            rates.append({})
    if not any(counts):
        return []
    return [
        Row(_fixed("Response"), _fixed("Invited"), counts),
        Row(_fixed("Response"), _fixed("Included, of those invited"), rates),
    ]


def _attribute_rows(
    sample: Sample, name: str, values: np.ndarray, masks: list[np.ndarray], is_measure: bool
) -> list[Row]:
    label = Name(name.replace("_", " ").capitalize(), sample.labels.attribute(name))
    rows = []
    numbers = None
    if is_measure or header_key(name) not in sample.labels.levels:  # labelled numbers are codes
        numbers = as_numbers(values, is_measure)
    levels = set(values)
    if numbers is not None:
        rows = _number_rows(label, numbers, masks)
        is_left_out = numbers.isna().to_numpy()  # such as “70+”, which gets a row of its own
        levels = set(values[is_left_out])
        if len(levels) > MAX_LEVELS:
            return [*rows, Row(label, _fixed("(not a number)"), _shares(is_left_out, masks))]
    elif len(levels) > MAX_LEVELS or not any(levels):
        return []
    # Where nobody gave a value, as in a file without this column, 0% of each level would mislead.
    with_values = [mask if (values[mask] != "").any() else np.zeros_like(mask) for mask in masks]
    for level in sample.labels.in_order(name, levels):
        shown = sample.labels.level(name, level) or NOT_GIVEN
        shares = _shares(values == level, with_values if level else masks)
        rows.append(Row(label, Name(level or NOT_GIVEN, shown), shares))
    return rows


def _shares(has_level: np.ndarray, masks: list[np.ndarray]) -> list[Figures]:
    shares: list[Figures] = []
    for mask in masks:
        if mask.any():
            shares.append({"n": int(has_level[mask].sum()), "share": has_level[mask].mean()})
        else:
            shares.append({})  # nobody in this group was asked
    return shares


def _number_rows(label: Name, numbers: pd.Series, masks: list[np.ndarray]) -> list[Row]:
    means: list[Figures] = []
    medians: list[Figures] = []
    for mask in masks:
        known = numbers[mask].dropna()
        if known.empty:
            means.append({})
            medians.append({})
            continue
        first, median, third = known.quantile([0.25, 0.5, 0.75])
        means.append({"mean": known.mean(), "sd": known.std()})
        medians.append({"median": median, "first_quartile": first, "third_quartile": third})
    if not any(means):
        return []
    mean = Name("mean (SD)", "Mean (SD)")
    if numbers.hasnans:
        mean = Name("mean (SD), without those below", "Mean (SD), of those who gave it")
    return [
        Row(label, mean, means),
        Row(label, Name("median (quartiles)", "Median (quartiles)"), medians),
    ]

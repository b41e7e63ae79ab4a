"""Who answered, in all and by cohort or group, as numbers with the labels that people wrote."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from analysis.comparison.sample import NOT_ASKED, NOT_GIVEN, as_numbers, describes_person
from analysis.comparison.subgroups import MAX_LEVELS
from analysis.names import header_key
from analysis.quality.sample import Sample

EVERYONE = "All"
Kind = Literal["count", "share", "mean", "median"]


@dataclass(frozen=True)
class Row:
    characteristic: str
    level: str
    kind: Kind
    figures: list[dict[str, Any]]  # for each group; empty where nothing is known


@dataclass(frozen=True)
class Characteristics:
    groups: list[str]
    rows: list[Row]


def describe_sample(sample: Sample, invited: Mapping[str, int]) -> Characteristics:
    """Of included respondents. `invited` is by the cohort's label or `EVERYONE`, where it is known."""
    attributes = {name: values[sample.included] for name, values in sample.data.attributes.items()}
    cohort_of = _cohort_of(attributes, int(sample.included.sum()))
    cohorts = sample.labels.in_order("cohort", set(cohort_of))
    groups = []
    masks = []
    if 1 < len(cohorts) <= MAX_LEVELS:
        for cohort in cohorts:
            groups.append(_heading(sample.labels.level("cohort", cohort)))
            masks.append(cohort_of == cohort)
    groups.append(EVERYONE)
    masks.append(np.ones(len(cohort_of), bool))

    rows = [Row("Respondents", "", "count", [{"n": int(mask.sum())} for mask in masks])]
    rows += _response_rows(groups, masks, invited)
    for name, values in attributes.items():
        if not describes_person(name):
            continue
        if header_key(name) == "language" and len(set(values) - {""}) < 2:
            continue
        asked = sample.were_asked(name)
        own = _attribute_rows(sample, name, values[asked], [mask[asked] for mask in masks])
        if own and not asked.all():
            counts = [{"n": int((mask & ~asked).sum())} for mask in masks]
            own.append(Row(own[0].characteristic, NOT_ASKED, "count", counts))
        rows += own
    if sample.data.seconds is not None:
        minutes = np.bincount(sample.data.respondent, sample.data.seconds, len(sample.included)) / 60
        rows += _time_rows(minutes[sample.included], masks)
    return Characteristics(groups, rows)


def _time_rows(minutes: np.ndarray, masks: list[np.ndarray]) -> list[Row]:
    label = "Minutes spent on the pairs"
    rows = _number_rows(label, pd.Series(minutes), masks)
    is_untimed = np.isnan(minutes)
    if rows and is_untimed.any():
        rows.append(Row(label, "(not known)", "share", _shares(is_untimed, masks)))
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


def _response_rows(groups: list[str], masks: list[np.ndarray], invited: Mapping[str, int]) -> list[Row]:
    counts: list[dict[str, Any]] = []
    rates: list[dict[str, Any]] = []
    for group, mask in zip(groups, masks, strict=True):
        asked = invited.get(group, 0)
        included = int(mask.sum())
        # More answers than invitations came by another way too, so there is no rate.
        if included <= asked:
            counts.append({"n": asked})
            rates.append({"n": included, "percent": 100 * included / asked})
        else:
            counts.append({})
            rates.append({})
    if not any(counts):
        return []
    return [
        Row("Response", "Invited", "count", counts),
        Row("Response", "Included, of those invited", "share", rates),
    ]


def _attribute_rows(sample: Sample, name: str, values: np.ndarray, masks: list[np.ndarray]) -> list[Row]:
    label = sample.labels.attribute(name)
    rows = []
    numbers = as_numbers(values)
    levels = set(values)
    if numbers is not None:
        rows = _number_rows(label, numbers, masks)
        is_left_out = numbers.isna().to_numpy()  # such as “70+”, which gets a row of its own
        levels = set(values[is_left_out])
        if len(levels) > MAX_LEVELS:
            return [*rows, Row(label, "(not a number)", "share", _shares(is_left_out, masks))]
    elif len(levels) > MAX_LEVELS or not any(levels):
        return []
    for level in sample.labels.in_order(name, levels):
        shown = sample.labels.level(name, level) or NOT_GIVEN
        rows.append(Row(label, shown, "share", _shares(values == level, masks)))
    return rows


def _shares(has_level: np.ndarray, masks: list[np.ndarray]) -> list[dict[str, Any]]:
    shares: list[dict[str, Any]] = []
    for mask in masks:
        if mask.any():
            shares.append({"n": int(has_level[mask].sum()), "percent": 100 * has_level[mask].mean()})
        else:
            shares.append({})  # nobody in this group was asked
    return shares


def _number_rows(label: str, numbers: pd.Series, masks: list[np.ndarray]) -> list[Row]:
    means: list[dict[str, Any]] = []
    medians: list[dict[str, Any]] = []
    for mask in masks:
        known = numbers[mask].dropna()
        if known.empty:
            means.append({})
            medians.append({})
            continue
        first, median, third = known.quantile([0.25, 0.5, 0.75])
        means.append({"n": len(known), "mean": known.mean(), "sd": known.std()})
        medians.append({"n": len(known), "median": median, "first_quartile": first, "third_quartile": third})
    if not any(means):
        return []
    return [Row(label, "Mean (SD)", "mean", means), Row(label, "Median (quartiles)", "median", medians)]

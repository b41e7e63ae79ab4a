"""Who answered, with the keys and rows that scripts expect in sample.csv."""

import math
import re

import numpy as np
import pandas as pd

from analysis.comparison.subgroups import MAX_LEVELS
from analysis.names import header_key, name_key
from analysis.quality.sample import Sample

NOT_GIVEN = "(not given)"
NOT_ASKED = "(not asked)"
_NO_NUMBER = "(not a number)"
# Columns of our own exports that describe the record, not the person.
_BOOKKEEPING = {"outcome", "cohort", "source", "status", "wording version", "answered at"}


def characteristics(sample: Sample) -> pd.DataFrame:
    """Counts and percentages of each level, or a mean for numbers, among included respondents."""
    attributes = {name: values[sample.included] for name, values in sample.data.attributes.items()}
    groups = _cohorts(attributes)
    groups.append(("all", np.ones(int(sample.included.sum()), bool)))
    headings = [heading for heading, _ in groups]
    masks = [mask for _, mask in groups]

    sizes = [f"{mask.sum():,}" for mask in masks]
    rows = [["Respondents", "", *sizes]]
    for name, values in attributes.items():
        if not describes_person(name) or name_key(name) == "language":
            continue
        label = name.replace("_", " ").capitalize()
        asked = sample.were_asked(name)
        own = _attribute_rows(label, values[asked], [mask[asked] for mask in masks])
        if own and not asked.all():
            own.append([label, NOT_ASKED, *(f"{(mask & ~asked).sum():,}" for mask in masks)])
        rows += own
    return pd.DataFrame(rows, columns=["characteristic", "level", *headings])


def describes_person(attribute: str) -> bool:
    return name_key(attribute).replace("_", " ") not in _BOOKKEEPING


def as_numbers(values: np.ndarray) -> pd.Series | None:
    """NaN where a value is no number. None where the values are levels, and no measure."""
    levels = set(values)
    numbers = pd.Series(values).map({level: _number(level) for level in levels})
    is_mostly_numbers = numbers.notna().sum() >= 0.8 * (values != "").sum()
    # A few small numbers are more likely codes, such as 1 and 2 for sex.
    is_beyond_codes = len(levels) > 10 or numbers.max() > 10
    if is_mostly_numbers and is_beyond_codes:
        return numbers
    return None


def _cohorts(attributes: dict[str, np.ndarray]) -> list[tuple[str, np.ndarray]]:
    """Each cohort's heading and members, where there are a few to set side by side."""
    for name, values in attributes.items():
        if header_key(name) != "cohort":
            continue
        cohorts = sorted(set(values))
        if not 1 < len(cohorts) <= MAX_LEVELS:
            return []
        return [(_cohort_heading(cohort), values == cohort) for cohort in cohorts]
    return []


def _attribute_rows(label: str, values: np.ndarray, masks: list[np.ndarray]) -> list[list[str]]:
    levels = sorted(set(values), key=lambda level: (level == "", level))  # the blank comes last
    numbers = as_numbers(values)
    if numbers is None:
        if len(levels) > MAX_LEVELS or not any(levels):
            return []
        return _level_rows(label, values, levels, masks)

    means = [_mean(numbers[mask]) for mask in masks]
    # What the mean leaves out, such as "70+", gets rows of its own.
    left_out = [level for level in levels if math.isnan(_number(level))]
    if not left_out:
        return [[label, "mean (SD)", *means]]
    if len(left_out) > MAX_LEVELS:
        values = np.where(numbers.isna(), _NO_NUMBER, "")
        left_out = [_NO_NUMBER]
    mean_row = [label, "mean (SD), without those below", *means]
    return [mean_row, *_level_rows(label, values, left_out, masks)]


def _level_rows(
    label: str, values: np.ndarray, levels: list[str], masks: list[np.ndarray]
) -> list[list[str]]:
    rows = []
    for level in levels:
        shares = [_share(values[mask], level) for mask in masks]
        rows.append([label, level or NOT_GIVEN, *shares])
    return rows


def _cohort_heading(name: str) -> str:
    if name in ("characteristic", "level", "all"):  # the table's other headings
        return f"{name} (cohort)"
    return name or NOT_GIVEN


def _number(text: str) -> float:
    """A comma before exactly three digits could group thousands, so that is no number here."""
    if not re.fullmatch(r"-?\d+(\.\d+|,(?!\d{3}$)\d+)?(e[+-]?\d{1,2})?", text):
        return math.nan
    return float(text.replace(",", "."))


def _mean(numbers: pd.Series) -> str:
    if numbers.empty:
        return ""
    return f"{numbers.mean():.1f} ({numbers.std():.1f})"


def _share(values: np.ndarray, level: str) -> str:
    if not len(values):
        return ""
    count = int((values == level).sum())
    return f"{count:,} ({count / len(values):.1%})"

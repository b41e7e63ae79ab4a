"""Whether the respondents resemble the population."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from analysis.comparison.characteristics import NOT_GIVEN
from analysis.comparison.regrouping import in_cohorts
from analysis.comparison.subgroups import find_attribute
from analysis.errors import InputError
from analysis.names.keys import header_key, name_key
from analysis.on_demand import pd
from analysis.phrases import counted, listing, quote
from analysis.quality.sample import Sample
from analysis.tables.population import Population, Shares

_COLUMNS = [
    "characteristic",
    "level",
    "respondents",
    "sample_share",
    "population_share",
    "chi_square",
    "p_value",
]


@dataclass(frozen=True)
class PopulationTest:
    table: pd.DataFrame
    notes: list[str]


def members_of(sample: Sample, population: Population) -> np.ndarray:
    """A mask of the respondents whom the population's shares describe."""
    if not population.cohorts:
        return sample.in_primary
    if "cohort" in map(header_key, sample.data.attributes):
        return in_cohorts(sample.data, population.cohorts)
    raise InputError(
        f"The population shares apply to the cohorts {listing(population.cohorts)}, but the answers have no "
        "column “cohort” with one value for each respondent."
    )


def named_cohorts(populations: Sequence[Population]) -> list[str]:
    names: list[str] = []
    for population in populations:
        names += population.cohorts
    return names


def absent_cohorts(sample: Sample, populations: Sequence[Population]) -> list[str]:
    absent = []
    for name in named_cohorts(populations):
        members = members_of(sample, Population({}, (name,)))
        if not (members & sample.included).any():
            absent.append(name)
    return absent


def covered_by(sample: Sample, population: Population, name: str) -> np.ndarray:
    """A mask of the members whose answer has a share. Raises `InputError` if nobody has that attribute."""
    values = sample.data.attributes[find_attribute(sample.data, name)]
    listed = set(map(name_key, population.shares[name]))
    having = [value for value in set(values) if name_key(value) in listed]
    return members_of(sample, population) & np.isin(values, having)


def cohorts_column(population: Population) -> dict[str, str]:
    """For a table about the population. Empty where it describes everyone."""
    if not population.cohorts:
        return {}
    return {"cohorts": "; ".join(population.cohorts)}


def compare_with_populations(sample: Sample, populations: Sequence[Population]) -> PopulationTest:
    """Each population against its own included respondents, unweighted."""
    rows = []
    notes = []
    untested = sample.fitted
    for population in populations:
        members = sample.included & members_of(sample, population)
        untested = untested & ~members
        table, own_notes = against_population(sample, population.shares, members)
        notes += own_notes
        for row in table.to_dict("records"):
            rows.append(cohorts_column(population) | row)
    if untested.any():
        cohorts = [sample.labels.level("cohort", key) for key in named_cohorts(populations)]
        notes.append(
            f"The population shares apply to {listing(cohorts)}, so the test leaves out "
            f"{counted(int(untested.sum()), 'respondent')} of other cohorts."
        )
    return PopulationTest(pd.DataFrame(rows), notes)


def against_population(sample: Sample, shares: Shares, members: np.ndarray) -> tuple[pd.DataFrame, list[str]]:
    """Pearson's goodness-of-fit test per attribute, over the k levels that have a population share.

    χ² = Σ (observed − expected)² / expected, on k − 1 degrees of freedom.
    """
    rows = []
    notes = []
    for name, expected_shares in shares.items():
        try:
            attribute = find_attribute(sample.data, name)
        except InputError as error:
            notes.append(f"Population shares not used. {error}")
            continue
        values = sample.data.attributes[attribute][members]
        counts = Counter(map(name_key, values))
        observed = np.array([counts.pop(name_key(level), 0) for level in expected_shares])
        if counts:  # the levels that remain have no population share
            spelled = {name_key(value): value for value in sorted(set(values))}
            others = listing(sample.labels.level(attribute, spelled[key]) or NOT_GIVEN for key in counts)
            label = quote(sample.labels.attribute(attribute))
            outside = counted(counts.total(), "respondent")
            notes.append(f"The test of {label} leaves out {outside}, having {others}.")
        total = observed.sum()
        if not total:
            continue
        expected = total * np.array(list(expected_shares.values()))
        statistic = float(((observed - expected) ** 2 / expected).sum())
        p_value = chdtrc(len(observed) - 1, statistic)  # the upper tail of χ²
        for (level, share), count in zip(expected_shares.items(), observed, strict=True):
            rows.append((name, level, count, count / total, share, statistic, p_value))
    return pd.DataFrame(rows, columns=_COLUMNS), notes

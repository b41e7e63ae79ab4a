"""Tables of population shares, against which a sample is checked and to which it is raked."""

from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError, quote
from analysis.formats.numbers import parse_small_number
from analysis.formats.table import Table
from analysis.names import name_key
from analysis.tables.reading.layout import Layout

POPULATION = Layout(
    {
        "attribute": ("variable", "characteristic", "question"),
        "level": ("category", "group", "value"),
        "share": ("proportion", "percent", "percentage"),
        "cohorts": ("cohort",),
    },
    required=("attribute", "level", "share"),
)

Shares = dict[str, dict[str, float]]


@dataclass(frozen=True)
class Population:
    shares: Shares  # by attribute and level
    cohorts: tuple[str, ...] = ()  # whom the shares describe; none means every respondent


def parse_populations(table: Table) -> list[Population]:
    """One population, or one for each set of cohorts that the `cohorts` column names."""
    values = table.convert("share", parse_small_number, float)
    table.refuse(~(values > 0), "share", "a share above 0 is needed")  # `<= 0` would let empty cells pass
    for column in ("attribute", "level"):
        table.refuse(~table.columns[column].filled(), column, f"the {column} is missing")
    populations = []
    for rows in _rows_by_cohorts(table, len(values)):
        populations.append(Population(_shares(table, rows, values), _cohorts(table, rows[0])))
    return populations


def _cohorts(table: Table, row: int) -> tuple[str, ...]:
    if "cohorts" not in table.columns:
        return ()
    names = [name.strip() for name in table.cell(row, "cohorts").split(";")]
    return tuple(name for name in names if name)


def _rows_by_cohorts(table: Table, row_count: int) -> list[list[int]]:
    groups: dict[frozenset[str], list[int]] = {}
    for row in range(row_count):
        cohorts = frozenset(map(name_key, _cohorts(table, row)))
        for earlier in groups:
            if earlier == cohorts:
                continue
            if not earlier or not cohorts:
                raise table.error(row, "cohorts", "name the cohorts in every row, or in none")
            if earlier & cohorts:
                problem = "a cohort has one population, so list it with the same cohorts in all its rows"
                raise table.error(row, "cohorts", problem)
        groups.setdefault(cohorts, []).append(row)
    return list(groups.values())


def _shares(table: Table, rows: list[int], values: np.ndarray) -> Shares:
    """Each attribute's shares must add up to 1 or to 100, give or take rounding."""
    rows_by_attribute: dict[str, list[int]] = {}
    for row in rows:
        rows_by_attribute.setdefault(name_key(table.cell(row, "attribute")), []).append(row)
    shares: Shares = {}
    for attribute, own in rows_by_attribute.items():
        total = values[own].sum()
        if abs(total - 1) > 0.02 and abs(total - 100) > 2:
            raise InputError(
                f"{table.place(own[0], 'share')}: the shares of {quote(attribute)} add up to {total:g}, not "
                "to 1 or 100. Give each as a share of the people who could take part."
            )
        levels: dict[str, float] = {}
        for index in own:
            level = table.cell(index, "level")
            if name_key(level) in map(name_key, levels):
                raise table.error(index, "level", f"{quote(level)} is listed twice")
            levels[level] = float(values[index] / total)
        shares[table.cell(own[0], "attribute")] = levels
    return shares

"""What we need to know of a survey platform to read its export."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.errors import quote
from analysis.formats.table import Column, Table

# Holds each row's reason for exclusion. The brackets keep it apart from the file's own.
PLATFORM_MARKS = "(exclusion reason)"


@dataclass(frozen=True)
class Heading:
    """A question's header without what the platform adds to it."""

    text: str = ""
    codes: tuple[str, ...] = ()  # by which a table of pairs may call the question
    is_cut_short: bool = False


class Platform:
    name: str
    repeats_ids = False  # whether a respondent can have several rows of questions

    def has_its_headers(self, headers: Sequence[str]) -> bool:
        raise NotImplementedError

    def made(self, table: Table) -> bool:
        return self.has_its_headers([column.header for column in table.columns.values()])

    def cleaned(self, table: Table) -> Table:
        """Without the rows and codes that hold no data."""
        return table

    def respondent(self, table: Table) -> str | None:
        raise NotImplementedError

    def bookkeeping(self, table: Table) -> list[str]:
        """The columns that say nothing about a respondent, or that identify them."""
        raise NotImplementedError

    def headings(self, table: Table, names: Sequence[str]) -> dict[str, Heading]:
        return {}

    def total_time(self, table: Table) -> Column | None:
        """Each row's seconds. The header says where they come from."""
        return None

    def with_marks(self, table: Table, answers: Sequence[str]) -> Table:
        """With a column that says who is excluded. `answers` are the columns that hold choices."""
        return table


def find(table: Table, headers: Collection[str]) -> str | None:
    """The first column with one of these lower-case headers."""
    for name, column in table.columns.items():
        if column.header.casefold() in headers:
            return name
    return None


def exclude(table: Table, header: str, is_out: np.ndarray, reason: str) -> None:
    """`header` is the platform's column that says so. An earlier reason stands."""
    if is_out.all():
        table.notes.append(
            f"{table.name}: {quote(header)} marks everyone as {reason}, so it was ignored and everyone kept."
        )
        return
    reasons = np.where(is_out, reason, "").astype(object)
    earlier = table.columns.get(PLATFORM_MARKS)
    if earlier and earlier.filled().any():
        reasons = np.where(earlier.filled(), earlier.cells(), reasons)
        header = f"{earlier.header}, {header}" if is_out.any() else earlier.header
    table.columns[PLATFORM_MARKS] = Column.of(header, reasons)

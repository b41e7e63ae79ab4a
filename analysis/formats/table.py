"""A table of text that remembers where each cell came from."""

import copy
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from analysis.errors import InputError

NOT_USED = " (not used)"  # ends the name of a column whose header is that of a role it lacks
_FAULTY_TEXTS_COUNTED = 100  # an error can be slow to word, as when it looks for the nearest names


@dataclass
class Column:
    """Each distinct text is kept and parsed once, which is what makes millions of rows cheap."""

    header: str
    codes: np.ndarray
    texts: list[str]
    question: str = ""  # the wording behind the header, where the file has it

    @classmethod
    def of(cls, header: str, cells: Iterable[str]) -> "Column":
        numbers: dict[str, int] = {}
        codes = [numbers.setdefault(cell, len(numbers)) for cell in cells]
        return cls(header, np.array(codes, np.int32), list(numbers))

    def rewrite(self, change: Callable[[str], str]) -> None:
        """Texts that become equal become one."""
        changed = Column.of(self.header, map(change, self.texts))
        self.codes = changed.codes[self.codes]
        self.texts = changed.texts

    def cells(self) -> np.ndarray:
        return np.array(self.texts, dtype=object)[self.codes]

    def filled(self) -> np.ndarray:
        return np.array([bool(text) for text in self.texts], dtype=bool)[self.codes]

    def take(self, selection: np.ndarray) -> "Column":
        used, codes = np.unique(self.codes[selection], return_inverse=True)
        texts = [self.texts[code] for code in used]
        return Column(self.header, codes.astype(np.int32), texts, self.question)


@dataclass
class Table:
    name: str
    columns: dict[str, Column]  # under our name if we know the header, else under the header itself
    row_numbers: np.ndarray
    notes: list[str] = field(default_factory=list)  # these become warnings
    reading: list[str] = field(default_factory=list)  # how the file was understood, which is no warning

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def cell(self, index: int, column: str) -> str:
        found = self.columns.get(column)
        if found is None:
            return ""
        return found.texts[found.codes[index]]

    def records(self) -> Iterator[tuple[int, dict[str, str]]]:
        for index in range(len(self)):
            yield index, {column: self.cell(index, column) for column in self.columns}

    def take(self, selection: np.ndarray) -> "Table":
        """Some of the rows. Notes and reading stay shared with this table."""
        taken = copy.copy(self)
        taken.columns = {name: column.take(selection) for name, column in self.columns.items()}
        taken.row_numbers = self.row_numbers[selection]
        return taken

    def rename(self, name: str, new_name: str) -> None:
        self.columns = {new_name if key == name else key: column for key, column in self.columns.items()}

    def numbered(self, name: str, key: Callable[[str], str]) -> np.ndarray:
        """A number for each row, which is equal where the cells' keys are."""
        column = self.columns[name]
        return Column.of(name, map(key, column.texts)).codes[column.codes]

    def explain(self, text: str) -> None:
        """Add a line on how the file was understood."""
        self.reading.append(f"{self.name}: {text}")

    def place(self, index: int, column: str | None = None) -> str:
        where = f"{self.name}, row {self.row_numbers[index]}"
        if column in self.columns:
            where += f", column “{self.columns[column].header}”"
        return where

    def error(self, index: int, column: str | None, cause: str) -> InputError:
        return InputError(f"{self.place(index, column)}: {cause.rstrip('.')}.")

    def refuse(self, wrong: np.ndarray, column: str | None, cause: str) -> None:
        """Raise for the first row where `wrong` holds, and count the others."""
        if wrong.any():
            raise self.error(int(wrong.argmax()), column, cause.rstrip(".") + self.extent(wrong))

    def extent(self, wrong: np.ndarray, is_all: bool = True) -> str:
        """A sentence to follow an error's cause, if more than one row is at fault."""
        numbers = np.unique(self.row_numbers[wrong]).tolist()
        if len(numbers) < 2:
            return ""
        opening = "In all," if is_all else "At least"
        return f". {opening} {len(numbers):,} rows are affected (rows {_first_few(numbers)})"

    def note_rows(self, which: np.ndarray, what: str) -> None:
        numbers = self.row_numbers[which].tolist()
        if numbers:
            self.notes.append(rows_note(self.name, numbers, what))

    def convert(self, name: str, parse: Callable[[str], Any], dtype: Any = object) -> np.ndarray:
        """Parse a column. A ValueError becomes an error that names the first cell at fault."""
        column = self.columns[name]
        parsed = np.empty(len(column.texts), dtype=dtype)
        faults: dict[int, ValueError] = {}
        for code, text in enumerate(column.texts):
            try:
                parsed[code] = parse(text)
            except ValueError as error:
                faults[code] = error
                if len(faults) == _FAULTY_TEXTS_COUNTED:
                    break
        if faults:
            wrong = np.isin(column.codes, list(faults))
            first_row = int(wrong.argmax())
            fault = faults.get(int(column.codes[first_row]), next(iter(faults.values())))
            extent = self.extent(wrong, is_all=len(faults) < _FAULTY_TEXTS_COUNTED)
            raise self.error(first_row, name, str(fault).rstrip(".") + extent) from fault
        return parsed[column.codes]

    def convert_optional(
        self, name: str, parse: Callable[[str], Any], default: Any, dtype: Any = object
    ) -> np.ndarray:
        """As `convert`, with `default` in every row if there is no such column."""
        if name not in self.columns:
            return np.full(len(self), default, dtype=dtype)
        return self.convert(name, parse, dtype)


def _first_few(numbers: list[int]) -> str:
    shown = ", ".join(map(str, numbers[:6]))
    if len(numbers) > 6:
        shown += ", …"
    return shown


def rows_note(name: str, numbers: list[int], what: str) -> str:
    word = "row" if len(numbers) == 1 else "rows"
    return f"{name}: {len(numbers):,} {word} {what} ({word} {_first_few(numbers)})."

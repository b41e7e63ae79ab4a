"""What a report is made of. The HTML report and the dashboard render the same sections."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HEADERS = {"p_value": "p", "se": "SE", "lz": "lz", "rmse": "RMSE", "chi_square": "Chi-square"}


@dataclass
class Exhibit:
    """A table. `name` is its file's name."""

    name: str
    caption: str
    frame: pd.DataFrame
    shown_rows: int | None = None

    def as_text(self) -> dict[str, Any]:
        frame = self.frame.head(self.shown_rows or len(self.frame))
        columns = list(map(str, frame.columns))
        return {
            "name": self.name,
            "caption": self.caption,
            "headers": [
                _HEADERS.get(column) or column[:1].upper() + column[1:].replace("_", " ")
                for column in columns
            ],
            "numeric": [dtype.kind in "iuf" for dtype in frame.dtypes],
            "rows": [list(map(cell_text, row, columns)) for row in frame.astype(object).to_numpy().tolist()],
        }


@dataclass
class Picture:
    name: str
    caption: str
    figure: "Figure"


@dataclass
class Section:
    key: str
    title: str
    paragraphs: list[str] = field(default_factory=list)
    tables: list[Exhibit] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    advice: str = ""
    needs_attention: bool = False

    def as_text(self) -> dict[str, Any]:
        return vars(self) | {
            "tables": [table.as_text() for table in self.tables if len(table.frame)],
            "pictures": [{"name": picture.name, "caption": picture.caption} for picture in self.pictures],
        }


def cell_text(value: Any, column: str = "") -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if not isinstance(value, float):
        return str(value)
    if column == "p_value" and value < 0.001:
        return "<0.001"
    return f"{value:.1%}" if column.endswith("_share") else f"{value:.3f}"


def with_interval(weight: float, lower: float, upper: float) -> str:
    return cell_text(weight) if math.isnan(lower) else f"{weight:.3f} ({lower:.3f}–{upper:.3f})"

"""What the parts of a definition share: their kinds of text, and how they refuse a value."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Annotated

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
)

from analysis.errors import listing
from analysis.names import name_key, state_name

MAX_TEXT = 10_000


def printable(text: str) -> str:
    if re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", text):
        raise ValueError("the text holds an unprintable character")
    return text.replace("\r\n", "\n").strip()


Text = Annotated[str, Field(max_length=MAX_TEXT), AfterValidator(printable)]
Short = Annotated[str, Field(max_length=300), AfterValidator(printable)]
Label = Annotated[Short, Field(min_length=1)]
StateName = Annotated[str, AfterValidator(state_name)]
Share = Annotated[float, Field(ge=0, le=1)]


class StrictModel(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def require(holds: object, message: str) -> None:
    if not holds:
        raise ValueError(message)


def require_unique(names: Iterable[str], what: str) -> None:
    names = list(names)
    counts = Counter(map(name_key, names))
    doubled = dict.fromkeys(name for name in names if counts[name_key(name)] > 1)
    require(not doubled, f"more than one {what} is called {listing(doubled)}")

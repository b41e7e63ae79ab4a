from collections.abc import Iterable


class InputError(ValueError):
    """Something wrong with what the user gave us. The message is written for them."""


class UnknownChoices(InputError):
    """The choices have two codes, and only the user knows which means the first state."""

    def __init__(self, message: str, codes: list[str]) -> None:
        super().__init__(message, codes)  # both, so that it can be pickled
        self.codes = codes

    def __str__(self) -> str:
        return str(self.args[0])


def quote(text: str, limit: int = 80) -> str:
    shown = ""
    for character in text[:limit]:
        shown += character if character.isprintable() else " "
    if len(text) > limit:
        shown += "…"
    return f"“{shown}”"


def listing(names: Iterable[object], limit: int = 8, length: int = 80) -> str:
    """Quote the first few names and count the rest."""
    names = list(names)
    shown = ", ".join(quote(str(name), length) for name in names[:limit])
    if len(names) > limit:
        shown += f" and {len(names) - limit:,} more"
    return shown


def counted(number: int, noun: str) -> str:
    if number != 1:
        noun += "s"
    return f"{number:,} {noun}"

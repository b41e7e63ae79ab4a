from collections.abc import Iterable


class InputError(ValueError):
    """Something wrong with what the user gave us. The message is written for them."""


def quote(text: str, limit: int = 80) -> str:
    shown = "".join(character if character.isprintable() else " " for character in text[:limit])
    return f"“{shown}…”" if len(text) > limit else f"“{shown}”"


def listing(names: Iterable[object], limit: int = 8) -> str:
    """Quote the first few names and count the rest."""
    names = list(names)
    shown = ", ".join(quote(str(name)) for name in names[:limit])
    return f"{shown} and {len(names) - limit:,} more" if len(names) > limit else shown


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"

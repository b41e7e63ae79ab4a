"""Names, lists and counts as they stand in a message."""

from collections.abc import Collection, Iterable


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


def counted_range(numbers: Collection[int], noun: str) -> str:
    if min(numbers) == max(numbers):
        return counted(min(numbers), noun)
    return f"{min(numbers):,} to {counted(max(numbers), noun)}"

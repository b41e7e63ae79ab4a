"""The one way in which an edit meets what others have done since its page was opened."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

Key = TypeVar("Key")


@dataclass
class Merged(Generic[Key]):
    values: dict[Key, Any]  # the latest, with my changes; in a conflict, mine
    conflicts: list[Key] = field(default_factory=list)  # changed by both, to different values
    lost: list[Key] = field(default_factory=list)  # changed by me, and no longer there


def merge(opened: Mapping[Key, Any], mine: Mapping[Key, Any], latest: Mapping[Key, Any]) -> Merged[Key]:
    """A key that `mine` lacks is untouched. A frozenset is merged member by member, and never conflicts."""
    merged = Merged(dict(latest))
    for key, value in mine.items():
        shown = opened.get(key)
        theirs = latest.get(key)
        if value == shown:
            continue
        if key in opened and key not in latest:
            merged.lost.append(key)
        elif isinstance(value, frozenset) and shown is not None and theirs is not None:
            merged.values[key] = (theirs - (shown - value)) | (value - shown)
        else:
            merged.values[key] = value
            if theirs not in (shown, value):
                merged.conflicts.append(key)
    return merged


def differing(first: Mapping[Key, Any], second: Mapping[Key, Any]) -> list[Key]:
    return [key for key in {**first, **second} if first.get(key) != second.get(key)]

"""What a page has shown of a study, so that nothing else is overwritten or frozen from it."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from analysis.errors import InputError
from surveyapp.studies.definition import Definition
from surveyapp.studies.definition.keyed import Path, keyed_values, subject_of
from surveyapp.studies.merging import differing, merge
from surveyapp.studies.models import Study, Version
from surveyapp.studies.versions import definition_of

_MOST_NAMED = 4


class ChangedMeanwhile(InputError):
    def __init__(self, subjects: list[str]) -> None:
        named = ", ".join(subjects[:_MOST_NAMED])
        if len(subjects) > _MOST_NAMED:
            named += f" and {len(subjects) - _MOST_NAMED:,} more"
        super().__init__(
            f"After you opened the page, a colleague or another tab changed {named}. "
            "So that was not done. Look at how the study stands now, then do it again."
        )


@dataclass(frozen=True)
class Edition:
    """A study as it was at one moment."""

    version: uuid.UUID
    name: str
    is_frozen: bool

    @property
    def definition(self) -> Definition:
        return definition_of(self.version)

    @property
    def stamp(self) -> str:
        # Versions do not hold the study's name.
        return f"{self.version.hex}:{self.name}"


def latest_edition(study: Study) -> Edition:
    return Edition(study.version_id, study.name, study.frozen_at is not None)


def stamped_edition(study: Study, stamp: str) -> Edition:
    version, _, name = stamp.partition(":")
    try:
        found = study.versions.defer("definition").get(pk=uuid.UUID(version))
    except (ValueError, Version.DoesNotExist) as error:
        raise InputError("Nothing was saved: that page was opened on another study.") from error
    is_frozen = study.frozen_at is not None and found.created_at >= study.frozen_at
    return Edition(found.pk, name, is_frozen)


@dataclass
class Screen:
    """A page can stay open after it has saved, as for a preview. It then knows its own changes too."""

    study: Study
    stamp: str  # of the edition that it was opened on; without one, it is taken to be up to date
    saves: list[list[str]]  # the stamps before and after each of its own changes

    @property
    def opened(self) -> Edition:
        if self.stamp:
            return stamped_edition(self.study, self.stamp)
        return latest_edition(self.study)

    def known(self, view: Callable[[Edition], dict[Any, Any]]) -> dict[Any, Any]:
        """The keyed values that `view` gives, as the person at this screen knows them to be."""
        values = view(self.opened)
        for stamps in self.saves:
            before, after = (view(stamped_edition(self.study, stamp)) for stamp in stamps)
            values = merge(before, dict.fromkeys(before) | after, values).values
        return values

    def unseen(self) -> list[Path]:
        """What has changed in the definition, other than from this screen."""
        latest = latest_edition(self.study)
        if self.opened.version == latest.version:
            return []
        known = self.known(lambda edition: keyed_values(edition.definition))
        return differing(known, keyed_values(latest.definition))


def refuse_unseen(paths: list[Path]) -> None:
    if paths:
        raise ChangedMeanwhile(list(dict.fromkeys(map(subject_of, paths))))


def refuse_overwriting(unseen: list[Path], before: Definition, after: Definition) -> None:
    if unseen:
        changed = set(differing(keyed_values(before), keyed_values(after)))
        refuse_unseen([path for path in unseen if path in changed])

"""The analysis that gives the study's result. Its exclusions are the study's quality rules."""

from typing import Any

from pydantic import field_validator

from analysis.estimation.settings import CHOICES, Choices, Settings
from surveyapp.studies.definition.base import StrictModel, printable

OWN_ANCHORS = "study"


class AnalysisPlan(StrictModel, Choices):
    """The primary group goes by its name, or by the key of one of its cohorts."""

    method: str = ""  # unless given: the study's own, where it has the anchors for that
    without_share: str = "keep"  # one rare answer must not stop a study's scheduled runs
    cohorts: tuple[str, ...] = ()  # their keys; none means all
    anchors: str = OWN_ANCHORS  # or a reference set's key, matched by name
    left_out_anchors: tuple[str, ...] = ()
    references: tuple[str, ...] = ()

    @field_validator("*")
    @classmethod
    def _check_names(cls, value: Any) -> Any:
        if isinstance(value, str):
            printable(value)
        elif isinstance(value, tuple):
            for part in value:
                cls._check_names(part)
        return value

    def settings(self) -> Settings:
        """Raises `InputError` for a choice that no run would take."""
        chosen = {name: getattr(self, name) for name in CHOICES}
        if not self.method:
            del chosen["method"]
        return Settings(**chosen)

"""What a researcher chooses for one run."""

import shlex
from collections.abc import Collection
from dataclasses import fields
from typing import Any

from pydantic import model_validator

from analysis.estimation.settings import Merge, Settings
from surveyapp.studies.definition import Definition, Quality, StrictModel

OWN_ANCHORS = "study"
_MAX_COMPARED_COHORTS = 20
_METHOD_FOR_FEW_ANCHORS = {2: "two-point", 3: "linear", 4: "monotone"}


class RunOptions(StrictModel):
    method: str = "loess"
    intervals: str = "robust"
    span: float | None = None
    degree: int = 2
    surface: str = "direct"
    draws: int = 1000
    seed: int = 1
    keep_repeats: bool = False
    rake: bool = False
    trim: float | None = None
    by: list[str] = []
    cohorts: list[str] = []  # their keys; none means all
    cohort_labels: dict[str, str] = {}  # by key; filled in when the run starts
    merge: list[Merge] = []  # a cohort by its key
    anchors: str = OWN_ANCHORS  # or a reference set's key, matched by name
    left_out_anchors: list[str] = []
    references: list[str] = []
    rules: Quality = Quality()

    @model_validator(mode="before")
    @classmethod
    def _read_single_cohort(cls, values: Any) -> Any:
        """Release 0.1.0 stored one `cohort`, with "" for all."""
        if not isinstance(values, dict) or "cohort" not in values:
            return values
        values = dict(values)
        key = values.pop("cohort")
        if key:
            values["cohorts"] = [key]
        return values

    def settings(self) -> Settings:
        """The rules are not among them: they are already in the input's `included` column."""
        names = {field.name for field in fields(Settings)}
        return Settings(
            **self.model_dump(include=names - {"by", "merge"}), by=tuple(self.by), merge=tuple(self.merge)
        )

    def command(self, input_files: Collection[str], strata: Collection[str] = ()) -> str:
        """The command line that repeats the run from its stored input."""
        words = ["healthweights", "analyse", "input/comparisons.csv"]
        for name in input_files:
            # A file is named after its option: input/reference-2.csv goes with --reference.
            stem = name.removeprefix("input/").partition(".")[0]
            option = stem.split("-")[0]
            if option != "comparisons":
                words += [f"--{option}", name]
        chosen = self.model_dump(
            include={"method", "intervals", "span", "degree", "surface", "draws", "seed"}, exclude_none=True
        )
        for option, value in chosen.items():
            words += [f"--{option}", str(value)]
        if self.keep_repeats:
            words.append("--keep-repeats")
        if self.rake:
            words.append("--rake")
        if self.trim is not None:
            words += ["--trim", str(self.trim)]
        for attribute in self.by:
            words += ["--by", attribute]
        for merge in self.merge:
            words += ["--merge", *merge]
        if "input/cases.csv" in input_files:
            for stratum in strata:  # any total was left out when the cases were stored
                words += ["--column", f"cases:stratum={stratum}"]
        words += ["--out", "repeated"]
        return shlex.join(words)


def default_options(definition: Definition) -> RunOptions:
    """The study's method, where the study has the anchors for it."""
    anchor_count = len(definition.anchors)
    if anchor_count < 2 and definition.design.equivalence_questions:
        method = "equivalence"
    else:
        method = _METHOD_FOR_FEW_ANCHORS.get(anchor_count, definition.method)
    by = []
    if 1 < len(definition.cohorts) <= _MAX_COMPARED_COHORTS:
        by.append("cohort")
    return RunOptions(method=method, by=by, rules=definition.quality)

"""What was checked for signs of false respondents, and what was found."""

from typing import Any

from analysis.phrases import counted
from analysis.pipeline.estimate import Estimate
from analysis.report.prose.words import joined, was
from analysis.signs import AUTOMATION, IDENTICAL, NO_PAGE

_LIMITS = (
    "A sign is no proof, and software built for the purpose would show none. "
    "Only exact copies are found, and seldom in a small sample."
)
_CHECKED = {
    AUTOMATION: "software that declared itself automated",
    NO_PAGE: "a form sent without loading its page",
    IDENTICAL: "answers identical to another respondent’s beyond chance",
}


def signs_found(estimate: Estimate) -> list[str]:
    """The checks, their result and their limits. Nothing if nobody could be checked."""
    signs = estimate.summary.get("signs")
    if signs is None:
        return []
    checks = []
    for sign, counts in signs["by_sign"].items():
        found = f"found in {counts['found']:,} of the {counts['checked']:,} who could be checked"
        checks.append(f"{_CHECKED[sign]} ({found})")
    looked = f"As signs of false respondents, we looked for {joined(checks)}."
    return [looked, _outcome(signs), _LIMITS]


def _outcome(signs: dict[str, Any]) -> str:
    if not signs["found"]:
        return "Nobody had a sign."
    found = f"In all, {counted(signs['found'], 'respondent')} had a sign"
    if not signs["included"]:
        return f"{found}, of whom none was included."
    return f"{found}, of whom {was(signs['included'])} included: a sign excluded nobody by itself."


def signs_methods(estimate: Estimate) -> str:
    sentences = signs_found(estimate)
    if estimate.summary.get("signs", {}).keys() & {"weights_without", "groups"}:
        sentences.insert(-1, "A sensitivity analysis left them out.")
    return " ".join(sentences)


def signs_in_short(estimate: Estimate, see: str) -> str:
    """For the paper. `see` points to the weights without those who have a sign."""
    signs = estimate.summary.get("signs")
    if signs is None:
        return ""
    screened = f"We screened for {joined(_CHECKED[sign] for sign in signs['by_sign'])}"
    if not signs["found"]:
        return f"{screened}, and found none."
    text = (
        f"{screened}. This marked {counted(signs['found'], 'respondent')}, of whom {was(signs['included'])} "
        "included, since a mark alone excluded nobody."
    )
    return text + f" A sensitivity analysis left them out{see}." * bool(see)

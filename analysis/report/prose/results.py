"""The weights and their differences, in a paper's sentences."""

from collections.abc import Mapping, Sequence
from typing import Any

from analysis.comparison.subgroups import Subgroups
from analysis.estimation.significance import LEVEL
from analysis.phrases import counted
from analysis.pipeline.estimate import Estimate
from analysis.pipeline.outcomes import Outcomes
from analysis.report.columns import Kind, is_missing, limits_text, p_text, written
from analysis.report.model import Paragraph
from analysis.report.prose.words import group_name, named, paragraph_of, with_true_minus

Record = Mapping[Any, Any]

MOST_NAMED = 6
_MOST_CONTRASTS = 18
_NOT_THE_GAP = (
    "Each difference reads both groups off one common curve, so it is not exactly the gap between their own "
    "weights."
)


def with_limits(row: Record, is_first: bool = False, prefix: str = "") -> str:
    text = written(row[f"{prefix}weight"], Kind.WEIGHT)
    if not is_missing(row[f"{prefix}lower"]):
        limits = limits_text(row[f"{prefix}lower"], row[f"{prefix}upper"], Kind.WEIGHT)
        text += f" ({'95% interval ' * is_first}{limits})"
    return with_true_minus(text)


def name_of(groups: Subgroups, level: str) -> str:
    return group_name(groups.label(level))


def weights_text(estimate: Estimate, outcomes: Outcomes) -> str:
    """The reported ones. Without its full stop."""
    rows = outcomes.weights.to_dict("records")
    opening = "The"
    if "primary" in estimate.summary:
        opening = f"In {group_name(estimate.summary['primary']['label'])}, the"
    parts = [f"{with_limits(row, row is rows[0])} for {row['state']}" for row in rows]
    if len(rows) <= MOST_NAMED:
        return f"{opening} disability weight was {named(parts)}"
    states = f"{len(rows):,} {'new ' * outcomes.are_new}states"
    return f"{opening} disability weights of the {states} ranged from {parts[0]} to {parts[-1]}"


def outcome_paragraphs(
    estimate: Estimate, outcomes: Outcomes, groups: Subgroups | None, see: str
) -> list[Paragraph]:
    """`see` points to the table and the figure."""
    rows = outcomes.by_group
    if groups is None or rows is None:
        return [Paragraph(f"{weights_text(estimate, outcomes)}{see}.")]
    if len(outcomes.states) > MOST_NAMED or rows["versus"].count() > _MOST_CONTRASTS:
        return [Paragraph(f"{weights_text(estimate, outcomes)}{see}. {differences_text(outcomes, groups)}")]
    opening = paragraph_of(
        f"{weights_text(estimate, outcomes)}, over all respondents." * (groups.primary is None),
        f"The weights by group follow, with their 95% intervals{see}.",
        _NOT_THE_GAP * bool(rows["difference"].count()),
        untested_text(groups),
    )
    paragraphs = [Paragraph(opening)]
    for state, own in rows.groupby("state", sort=False):
        weights = [
            f"{with_limits(row)} in {name_of(groups, row['level'])}"
            for row in own.drop_duplicates("level").to_dict("records")
        ]
        contrasts = _contrasts(own.dropna(subset="p_adjusted").to_dict("records"), groups)
        paragraphs.append(Paragraph(paragraph_of(f"weighed {named(weights, 20)}.", *contrasts), str(state)))
    return paragraphs


def untested_text(groups: Subgroups) -> str:
    if groups.differences.empty:
        return "The groups could not be tested against each other."
    if not groups.untested:
        return ""
    untested = [f"{name_of(groups, level)} (n = {groups.sizes[level]:,})" for level in groups.untested]
    return (
        f"The answers of {named(untested)} were too few or too inconsistent to be tested against the others."
    )


def _contrasts(rows: Sequence[Record], groups: Subgroups) -> list[str]:
    """Those beyond chance first."""
    sentences = []
    unclear = []
    for row in rows:
        one = name_of(groups, row["level"])
        other = name_of(groups, row["versus"])
        if row["p_adjusted"] >= LEVEL:
            unclear.append(f"between {one} and {other} ({_test(row)})")
        elif is_missing(row["difference"]):
            sentences.append(f"It differed between {one} and {other} ({_test(row)}).")
        else:
            sentences.append(f"It was {_direction(row)} in {one} than in {other} ({_test(row)}).")
    if unclear:
        sentences.append(f"There was no clear difference {', or '.join(unclear)}.")
    return sentences


def _test(row: Record) -> str:
    p_value = f"adjusted {p_text(row['p_adjusted'])}"
    if is_missing(row["difference"]):
        return p_value
    limits = limits_text(row["difference_lower"], row["difference_upper"], Kind.DECIMAL)
    return with_true_minus(f"difference {written(row['difference'], Kind.DECIMAL)}, {limits}; {p_value}")


def _direction(row: Record) -> str:
    return "heavier" if row["difference"] > 0 else "lighter"


def differences_text(outcomes: Outcomes, groups: Subgroups) -> str:
    """Only those beyond chance, for an abstract or for many states."""
    return paragraph_of(*_clear_differences(outcomes, groups), untested_text(groups))


def _clear_differences(outcomes: Outcomes, groups: Subgroups) -> list[str]:
    assert outcomes.by_group is not None
    tested = outcomes.by_group.dropna(subset="p_adjusted")
    if tested.empty:
        return []
    differing = tested[tested["p_adjusted"] < LEVEL]
    if differing.empty:
        lowest = p_text(tested["p_adjusted"].min())
        return [f"No weight clearly differed between the groups that were tested (lowest adjusted {lowest})."]
    if len(differing) > MOST_NAMED or differing["difference"].hasnans:
        states = differing.sort_values("p_adjusted", kind="stable")["state"].unique()
        share = f"{len(states):,} of {counted(len(outcomes.states), 'state')}"
        return [f"The groups differed (adjusted p < {LEVEL}) in {share}: {named(states)}."]
    weights = outcomes.by_group.drop_duplicates(["state", "level"]).set_index(["state", "level"])["weight"]
    sentences = []
    for state, rows in differing.groupby("state", sort=False):
        clauses = []
        for row in rows.to_dict("records"):
            levels = (row["level"], row["versus"])
            one, other = (name_of(groups, level) for level in levels)
            own = " against ".join(written(weights[state, level], Kind.WEIGHT) for level in levels)
            clauses.append(f"{_direction(row)} in {one} than in {other} ({own}; {_test(row)})")
        sentences.append(f"For {state}, the weight was {' and '.join(clauses)}.")
    if len(differing) < len(tested):
        sentences.append("No other tested difference was clear.")
    return [*sentences, "Differences were read off one common curve."]

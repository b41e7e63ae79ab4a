"""The check that the weights do not hang on the span or on an exclusion rule."""

from analysis.cautions import Caution
from analysis.errors import listing
from analysis.pipeline.estimate import Estimate
from analysis.pipeline.sensitivity import NOTABLE_MOVE, moves_under_alternatives, not_tried
from analysis.quality.respondent_fit import POOR_FIT_BELOW


def check_sensitivity(estimate: Estimate) -> None:
    checks = estimate.checks
    poor_fit = None
    if checks.person_fit is not None:
        poor_fit = checks.person_fit < POOR_FIT_BELOW
    checks.moves, refusals = moves_under_alternatives(estimate, poor_fit)
    for alternative, reason in refusals.items():
        estimate.warn(not_tried(alternative, reason))
    notable = [move for move in checks.moves if move.beyond_interval]
    if not notable:
        return
    states = sorted({state for move in notable for state in move.beyond_interval})
    alternatives = "; ".join(move.alternative.lower() for move in notable)
    text = (
        f"Under another choice ({alternatives}), the weight moves by more than {NOTABLE_MOVE:g} and leaves "
        f"its interval for {listing(states, 6)}."
    )
    advice = "Give the alternative as a sensitivity analysis."
    estimate.warn(Caution("sensitivity", "state", text, advice, tuple(states)))

"""States whose weights need a second look, each kind with a sentence on what to do."""

import numpy as np

from analysis.errors import counted, listing, quote
from analysis.estimation.anchors import Anchors
from analysis.estimation.probit import Scale

FEW_RESPONDENTS = 20  # below this, clustered errors cannot be trusted
# Smaller reversals vanish when weights are printed to three decimals.
_VISIBLE = 0.0005

FLAG_LABELS = {
    "separated": "Too few answers to place",
    "outside_anchors": "Outside the anchors’ range",
    "order_reversed": "Order reversed by loess",
    "outside_0_1": "Outside 0–1",
}


def flag_text(flags: str) -> str:
    return "; ".join(FLAG_LABELS[flag] for flag in flags.split(";") if flag)


def flag_states(
    scale: Scale, anchors: Anchors, weight: np.ndarray, method: str
) -> tuple[list[str], list[str]]:
    """Each state's flags, joined by semicolons, and the warnings that explain them."""
    states, beta = np.array(scale.states, dtype=object), scale.beta
    x = beta[anchors.at]
    reversal = np.where((beta[:, None] > beta) & (method == "loess"), weight[:, None] - weight, 0)
    is_reversed = reversal > _VISIBLE
    healthier, worse = np.unravel_index(reversal.argmax(), reversal.shape)
    kinds = {
        "separated": (
            np.zeros(len(beta), bool) if scale.separated is None else scale.separated,
            "The answers do not yet bound {count}, which alone or as a group never won or never lost "
            "against the rest: {names}. A weak penalty keeps the coefficients finite. "
            "This is normal early in fieldwork; collect more answers before relying on them.",
        ),
        "outside_anchors": (
            (beta < x.min()) | (beta > x.max()),
            "The curve is extrapolated for {count} outside the anchors’ range: {names}. "
            "Add a milder or more severe anchor if you can.",
        ),
        "order_reversed": (
            is_reversed.any(axis=0) | is_reversed.any(axis=1),
            "Loess has reversed the order that respondents gave, among {count}: {names}.",
        ),
        "outside_0_1": (
            (weight < 0) | (weight > 1),
            "The weight is outside 0–1 for {count}: {names}. Choose two anchors further apart, "
            "or a method on the logit scale.",
        ),
    }
    warnings = []
    for kind, (flagged, sentence) in kinds.items():
        if flagged.any():
            warnings.append(
                sentence.format(count=counted(flagged.sum(), "state"), names=listing(states[flagged], 6))
            )
            if kind == "order_reversed":
                warnings[-1] += (
                    f" For example, {quote(states[healthier])} was judged healthier than "
                    f"{quote(states[worse])} but "
                    f"weighs {weight[healthier]:.3f} against {weight[worse]:.3f}. "
                    "The monotone method keeps the order."
                )
    flags = [";".join(kind for kind, (flagged, _) in kinds.items() if flagged[at]) for at in range(len(beta))]
    return flags, warnings

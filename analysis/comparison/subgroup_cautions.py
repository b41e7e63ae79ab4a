"""What a run says about groups whose weights or differences cannot be trusted."""

from __future__ import annotations

from analysis.cautions import Caution
from analysis.errors import InputError
from analysis.estimation.flags import FEW_RESPONDENTS
from analysis.estimation.probit import Scale
from analysis.on_demand import pd
from analysis.phrases import counted, listing, quote


def looks_random(label: str, scale: Scale, is_pooled: bool) -> Caution:
    text = (
        f"The answers of {label} look random (p = {scale.chance_p_value:.2g}), so this group is not tested "
        "against the others."
    )
    if is_pooled:
        text += " Its answers still count in the overall weights."
    advice = "Report no weights for it. Check how its answers were collected, or collect more."
    return Caution("random_subgroup", "attribute", text, advice)


def untied(label: str) -> Caution:
    text = (
        f"{label} does not rank the anchors clearly enough like the reference to be tied to the scale, so it "
        "is not tested against the others."
    )
    advice = (
        "Do not rely on its weights. Check the anchors, merge it with another level, or collect more answers."
    )
    return Caution("untied_subgroup", "attribute", text, advice)


def too_few(label: str, respondents: int, fit: pd.DataFrame) -> list[Caution]:
    cautions = []
    if respondents < FEW_RESPONDENTS:
        text = (
            f"{label} has only {counted(respondents, 'respondent')}, so its intervals are unreliable, "
            "and it is not tested against the others."
        )
        cautions.append(Caution("subgroup", "attribute", text, "Merge it with another level."))
    if fit["separated"].any():
        text = f"{label} has too few answers to place {listing(fit['state'][fit['separated']], 4)}."
        cautions.append(Caution("subgroup", "attribute", text, "Do not rely on this group’s weights there."))
    return cautions


def noisy_anchors(labels: list[str], method: str) -> Caution:
    text = (
        f"There are too few answers per anchor for the {method} method in {', '.join(labels)}. That flattens "
        "a group’s own curve, so its mild states come out too heavy and its severe ones too light. "
        "The test between groups is not affected."
    )
    advice = "Use the monotone method, which corrects for this, or collect more answers."
    return Caution("unreliable_subgroup_anchors", "attribute", text, advice)


def untested_primary(label: str) -> Caution:
    text = f"The primary group, {quote(label)}, cannot be tested, so no group is compared with it."
    advice = "See the other warning on this group. Collect more answers from it, or choose another."
    return Caution("untested_primary", "attribute", text, advice)


def few_shared(attribute: str, error: InputError) -> Caution:
    text = f"The levels of {quote(attribute)} are not tested: they judged too few anchors alike. {error}"
    return Caution("subgroup", "attribute", text)


def set_aside(label: str, other_label: str, states: list[str]) -> Caution:
    anchors, it = ("anchor", "it") if len(states) == 1 else ("anchors", "them")
    text = (
        f"The {anchors} {listing(states, len(states))} {'was' if len(states) == 1 else 'were'} set aside to "
        f"test {quote(label)} against {quote(other_label)}. These groups place {it} differently, which would "
        f"make equal states look different. Each group’s own weights still use {it}."
    )
    advice = "Report this, and judge by the tested differences, not by the gap between two groups’ weights."
    return Caution("anchor_set_aside", "attribute", text, advice)


def loosely_tied(label: str, other_label: str) -> Caution:
    text = (
        f"{quote(label)} and {quote(other_label)} differ in more anchors than can be set aside, so equal "
        "states may look different between them."
    )
    advice = "Read their differences with care. Leave out the anchors that differ, or add others."
    return Caution("anchors_differ", "attribute", text, advice)


def flat_curve(attribute: str, states: list[str]) -> Caution:
    text = (
        f"The curve is flat at {listing(states, 6)}, so a difference by {attribute} cannot be given in "
        "weights there, and is left empty. Its p-value stands."
    )
    return Caution("flat_curve", "attribute", text, "Check the anchors near these states, or add some.")

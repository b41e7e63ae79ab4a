"""The checks that say when a run's numbers cannot be trusted."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import expit

from analysis.cautions import Caution
from analysis.comparison.severity import severity_pairs
from analysis.comparison.subgroups import leading_groups
from analysis.errors import InputError
from analysis.estimation.calibration import is_too_noisy, reliability
from analysis.estimation.outliers import find_outliers
from analysis.estimation.requirements import RANDOM_ADVICE, random_answers_text
from analysis.on_demand import pd
from analysis.phrases import counted, listing, quote
from analysis.pipeline.estimate import Estimate
from analysis.pipeline.sensitivity import NOTABLE_MOVE, move_under, moves_under_alternatives, not_tried
from analysis.quality.respondent_fit import POOR_FIT_BELOW, person_fit, side_preference
from analysis.quality.sample import Sample
from analysis.quality.suspects import find_signs
from analysis.signs import AUTOMATION, IDENTICAL, NO_PAGE
from analysis.tables.states import StateRow

_SIDE_LEVEL = 0.01
_MANY_FIT_POORLY = 0.15  # ordinary studies, with one careless respondent in seven, can reach a tenth
_ALTERNATIVE = "Respondents with a sign excluded too"
_FINDINGS = {
    IDENTICAL: ("copied_respondents", "gave answers identical to another’s, which chance cannot explain"),
    AUTOMATION: ("declared_automation", "came through software that declared itself automated"),
    NO_PAGE: ("form_without_page", "sent a form without loading its page"),
}
_ADVICE = "Exclude them, or report the results both with and without them."


def run_checks(estimate: Estimate) -> None:
    """Fills `estimate.checks`, and adds to the warnings and the summary."""
    check_chance(estimate)
    if estimate.has_weights:
        _check_anchoring(estimate)
    if estimate.sample is not None:
        check_sides(estimate, estimate.sample)
        check_respondents(estimate, estimate.sample)
    if estimate.has_weights:
        check_sensitivity(estimate)


def _check_anchoring(estimate: Estimate) -> None:
    check_method(estimate)
    if not estimate.scale.looks_random:  # or the anchors would be blamed for the answers
        check_outliers(estimate)
        check_reliability(estimate)


def check_chance(estimate: Estimate) -> None:
    scale = estimate.scale
    if scale.chance_p_value is not None:
        estimate.summary["chance_p_value"] = scale.chance_p_value
    if scale.looks_random:
        results = "these weights" if estimate.has_weights else "this ranking"
        advice = f"Do not report {results}. {RANDOM_ADVICE}"
        estimate.warn(Caution("random_answers", "run", random_answers_text(scale), advice))


def check_sides(estimate: Estimate, sample: Sample) -> None:
    assessed = sample.data.sides_known & sample.fitted
    if not assessed.any():
        return
    sides = side_preference(sample.fitted_answers(assessed), estimate.scale.beta)
    estimate.checks.sides = sides
    estimate.summary["side_preference"] = vars(sides)
    if sides.p_value < _SIDE_LEVEL:
        text = (
            f"Respondents lean to one side: they chose the first state in {sides.share_first:.1%} of "
            f"answers, where the model expects {sides.expected_share:.1%}."
        )
        advice = "Report it; it cancels out only if each state was shown equally often on each side."
        estimate.warn(Caution("side_preference", "run", text, advice))


def check_respondents(estimate: Estimate, sample: Sample) -> None:
    known = sample.data.respondent_known & sample.fitted  # another group may rightly answer otherwise
    assessed = int(known.sum())
    if not assessed:
        return
    fit = person_fit(sample.fitted_answers(known), estimate.scale.beta, len(known))
    poor = int((fit < POOR_FIT_BELOW).sum())
    share = poor / assessed
    estimate.checks.person_fit = fit
    estimate.checks.poor_fit_share = share
    estimate.summary["poorly_fitting_respondents"] = poor
    if share > _MANY_FIT_POORLY:
        text = (
            f"The answers of {counted(poor, 'included respondent')} ({share:.1%}) fit the others’ poorly, "
            "where chance alone flags 1–3%."
        )
        advice = "Check that the question was understood. Exclude people only by a rule set in advance."
        estimate.warn(Caution("poor_fit", "run", text, advice))


def check_outliers(estimate: Estimate) -> None:
    anchors = estimate.anchors
    estimate.checks.outliers = find_outliers(estimate.scale, anchors)
    advice = (
        "Check its weight, and that your description matches the reference state; "
        "if either is wrong, correct or remove this anchor and run again."
    )
    if estimate.settings.method == "equivalence":
        advice = "Check that its equivalence question described the same state as the pairs did."
    for outlier in estimate.checks.outliers:
        state = estimate.scale.states[anchors.at[outlier.index]]
        text = (
            f"The anchor {quote(state)} disagrees with the others: its weight is "
            f"{anchors.weight[outlier.index]:.3g}, but respondents rank it with states of about "
            f"{expit(outlier.expected_logit):.2g}."
        )
        estimate.summary.setdefault("wrong_anchors", {})[state] = float(anchors.weight[outlier.index])
        estimate.warn(Caution("wrong_anchor", "state", text, advice, (state,)))


def check_reliability(estimate: Estimate) -> None:
    if estimate.scale.covariance is None:
        return
    share = reliability(estimate.scale, estimate.anchors)
    estimate.summary["anchor_reliability"] = share
    method = estimate.settings.method
    if is_too_noisy(estimate.scale, estimate.anchors, method):
        text = (
            f"There are too few answers per anchor for the {method} method: {1 - share:.0%} of the variance "
            "between the anchors’ coefficients is sampling error. That flattens the curve, so mild states "
            "come out too heavy and severe ones too light."
        )
        advice = "Use the monotone method, which corrects for this, or collect more answers."
        estimate.warn(Caution("unreliable_anchors", "run", text, advice))


def check_method(estimate: Estimate) -> None:
    if estimate.settings.method == "two-point" and len(estimate.anchored.draws):
        text = (
            "Two-point intervals are too narrow: they assume that the weights lie on a straight line, and "
            "two anchors cannot show how far this population disagrees with the reference."
        )
        advice = "Use them to compare with papers that did the same. For findings, use more anchors."
        estimate.warn(Caution("two_point_intervals", "run", text, advice))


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


def check_severity_order(estimate: Estimate, states: Sequence[StateRow]) -> None:
    if not estimate.has_weights:
        return
    pairs = severity_pairs(estimate.weights, states)
    reversals = pairs[pairs["milder_weight"] > pairs["severer_weight"]]
    if reversals.empty:
        return
    worst = reversals.iloc[(reversals["milder_weight"] - reversals["severer_weight"]).argmax()]
    text = (
        f"The milder level weighs more in {len(reversals):,} of {counted(len(pairs), 'pair')} of levels. "
        f"For example, {quote(worst['milder_state'])} weighs {worst['milder_weight']:.3f} and "
        f"{quote(worst['severer_state'])} {worst['severer_weight']:.3f}."
    )
    advice = "Check whether the intervals overlap, and whether the descriptions make the difference plain."
    names = sorted({*reversals["milder_state"], *reversals["severer_state"]})
    estimate.warn(Caution("severity_order", "state", text, advice, tuple(names)))


def check_signs(estimate: Estimate, sample: Sample, refit: Callable[[Sample], Estimate]) -> None:
    """`refit` makes the same run of another sample."""
    signs = find_signs(sample.data, sample.repeats)
    if not signs:
        return
    has_any = np.any([values == 1 for values in signs.values()], axis=0)
    counts = {}
    for sign, values in signs.items():
        counts[sign] = {"checked": int((~np.isnan(values)).sum())} | _counts(values == 1, sample)
        if counts[sign]["included"]:
            kind, finding = _FINDINGS[sign]
            text = f"{counted(counts[sign]['included'], 'included respondent')} {finding}."
            estimate.warn(Caution(kind, "run", text, _ADVICE))
    estimate.checks.signs = signs
    estimate.summary["signs"] = {"by_sign": counts} | _counts(has_any, sample)
    if estimate.has_weights and has_any[sample.included].any():
        others = replace(sample, reasons=np.where(has_any, "sign", sample.reasons))
        try:
            _add_weights_of(estimate, refit(others), has_any)
        except InputError as error:
            estimate.warn(not_tried(_ALTERNATIVE, str(error)))


def _counts(has_sign: np.ndarray, sample: Sample) -> dict[str, int]:
    return {"found": int(has_sign.sum()), "included": int(has_sign[sample.included].sum())}


def _add_weights_of(estimate: Estimate, other: Estimate, has_sign: np.ndarray) -> None:
    """Only where somebody with a sign had a say: weights that cannot move would falsely reassure."""
    sample = estimate.sample
    assert sample is not None
    states = estimate.scale.states
    signs = estimate.summary["signs"]
    if has_sign[sample.fitted].any():
        weights = other.weights.set_index("state").reindex(states)  # NaN for a state that only they judged
        estimate.checks.moves.append(move_under(estimate, _ALTERNATIVE, weights["curve_weight"].to_numpy()))
        signs |= {"fitted": int(has_sign[sample.fitted].sum()), "weights_without": _rows(weights)}
    groups = leading_groups(estimate.subgroups)
    if groups is None:
        return
    for level in groups.scales:
        is_member = sample.included & (sample.data.attributes[groups.attribute] == level)
        count = int(has_sign[is_member].sum())
        if count and level != groups.primary:
            rows = other.subgroups[0].weights
            weights = rows[rows["level"] == level].set_index("state").reindex(states)
            signs.setdefault("groups", {})[level] = {"fitted": count, "weights_without": _rows(weights)}


def _rows(by_state: pd.DataFrame) -> list[dict[Any, Any]]:
    return by_state[["weight", "lower", "upper"]].reset_index().to_dict("records")

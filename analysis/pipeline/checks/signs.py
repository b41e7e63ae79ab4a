"""The check for false respondents, and the weights without those who have a sign."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from analysis.cautions import Caution
from analysis.errors import InputError, counted
from analysis.pipeline.estimate import Estimate
from analysis.pipeline.sensitivity import move_under, not_tried
from analysis.quality.sample import Sample
from analysis.quality.suspects import find_signs
from analysis.signs import AUTOMATION, IDENTICAL, NO_PAGE

_ALTERNATIVE = "Respondents with a sign excluded too"
_FINDINGS = {
    IDENTICAL: ("copied_respondents", "gave answers identical to another’s, which chance cannot explain"),
    AUTOMATION: ("declared_automation", "came through software that declared itself automated"),
    NO_PAGE: ("form_without_page", "sent a form without loading its page"),
}
_ADVICE = "Exclude them, or report the results both with and without them."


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
            _add_weights_of(estimate, refit(others))
        except InputError as error:
            estimate.warn(not_tried(_ALTERNATIVE, str(error)))


def _counts(has_sign: np.ndarray, sample: Sample) -> dict[str, int]:
    return {"found": int(has_sign.sum()), "included": int(has_sign[sample.included].sum())}


def _add_weights_of(estimate: Estimate, other: Estimate) -> None:
    places = {state: at for at, state in enumerate(other.scale.states)}
    order = [places.get(state, -1) for state in estimate.scale.states]

    def aligned(column: str) -> np.ndarray:
        return np.append(other.columns[column], np.nan)[order]  # for a state that only they judged

    estimate.checks.moves.append(move_under(estimate, _ALTERNATIVE, aligned("curve_weight")))
    columns = {"state": estimate.scale.states}
    for column in ("weight", "lower", "upper"):
        columns[column] = aligned(column).tolist()
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    estimate.summary["signs"]["weights_without"] = rows

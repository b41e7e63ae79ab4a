"""Who, in a table of answers, has which sign of being a false respondent."""

import numpy as np

from analysis.quality.copies import MIN_PAIRS, answer_key, copied_keys
from analysis.quality.repeats import Repeats
from analysis.signs import IDENTICAL, SIGN_LABELS
from analysis.tables.comparisons import Comparisons
from analysis.tables.reading.verdicts import INCOMPLETE


def find_signs(data: Comparisons, repeats: Repeats) -> dict[str, np.ndarray]:
    """Per respondent 1, 0, or NaN if unchecked. Holds only the signs for which somebody was checked."""
    signs = dict(data.signs)
    # The file's own column may know of twins who are not in the file.
    signs[IDENTICAL] = np.fmax(_identical(data, repeats), signs.get(IDENTICAL, np.nan))
    return {sign: signs[sign] for sign in SIGN_LABELS if not np.isnan(signs.get(sign, np.nan)).all()}


def _identical(data: Comparisons, repeats: Repeats) -> np.ndarray:
    pairs = np.bincount(data.respondent[~repeats.is_repeat])
    is_checked = data.respondent_known & ~data.from_counts & (pairs >= MIN_PAIRS)
    if data.marked is not None:
        is_checked &= data.marked != INCOMPLETE
    signs = np.where(is_checked, 0.0, np.nan)
    if not _could_have_twins(data, repeats, is_checked):
        return signs
    starts = data.starts().tolist()
    choices = list(zip(data.first.tolist(), data.second.tolist(), data.chose_first.tolist(), strict=True))
    keys = {}
    for at in np.flatnonzero(is_checked).tolist():
        keys[at] = answer_key(choices[starts[at] : starts[at + 1]], bool(data.sides_known[at]))
    copied = copied_keys(keys.values(), len(data.states))
    signs[[at for at, key in keys.items() if key in copied]] = 1
    return signs


def _could_have_twins(data: Comparisons, repeats: Repeats, is_checked: np.ndarray) -> bool:
    """Quick, and mostly false: equal answers have equal sums of any random numbers that stand for them."""
    winner = np.where(data.chose_first, data.first, data.second)
    loser = np.where(data.chose_first, data.second, data.first)
    numbers = np.random.default_rng(0).integers(2**63, size=(2, len(data.states)), dtype=np.uint64)
    stand_ins = numbers[0, winner] * numbers[1, loser] * ~repeats.is_repeat
    sums = np.add.reduceat(stand_ins, data.starts()[:-1])[is_checked]
    return len(np.unique(sums)) < len(sums)

"""The repeated pairs in a table of answers."""

from collections import Counter
from typing import Any

import numpy as np

from analysis.quality.retest import Retest, find_retests, summarise_retests
from analysis.tables.comparisons import Comparisons


class Repeats:
    def __init__(self, data: Comparisons) -> None:
        states = len(data.states)
        pair = np.minimum(data.first, data.second) * states + np.maximum(data.first, data.second)
        _, first_showing, showing_of, showings = np.unique(
            data.respondent.astype(np.int64) * states**2 + pair,
            return_index=True,
            return_inverse=True,
            return_counts=True,
        )
        self.is_repeat = first_showing[showing_of] != np.arange(len(pair))
        answers: dict[int, list[tuple[int, int, bool]]] = {}
        shown_again = showings[showing_of] > 1
        columns = (data.respondent, data.first, data.second, data.chose_first)
        for respondent, *answer in zip(*(column[shown_again].tolist() for column in columns), strict=True):
            answers.setdefault(respondent, []).append(tuple(answer))
        self._by_respondent = {respondent: find_retests(rows) for respondent, rows in answers.items()}

    def summary(self, respondents: np.ndarray) -> dict[str, dict[str, Any]]:
        """Agreement and kappa among the respondents where the mask holds."""
        counts: Counter[Retest] = Counter()
        for respondent, retests in self._by_respondent.items():
            if respondents[respondent]:
                counts.update(retests)
        return summarise_retests(counts)

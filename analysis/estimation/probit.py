"""The paired-comparison probit: P(first is healthier) = Φ(β_first − β_second), by maximum likelihood.

Everything is computed from counts per pair, so no answers × states matrix is ever built.
"""

from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError, listing
from analysis.estimation.normal import log_ndtr, logit, mills_ratio

# A normal prior with a standard deviation of about 3, used only where the maximum does not exist.
WEAK_PENALTY = 0.1
_CLUSTERS_AT_ONCE = 256


@dataclass(frozen=True)
class Answers:
    """Sorted by respondent."""

    respondent: np.ndarray
    first: np.ndarray
    second: np.ndarray
    chose_first: np.ndarray

    def wins(self, states: int) -> np.ndarray:
        """wins[i, j]: how often state i was judged healthier than state j."""
        winner = np.where(self.chose_first, self.first, self.second)
        loser = self.first + self.second - winner
        return np.bincount(winner * states + loser, minlength=states**2).reshape(states, states)


@dataclass(frozen=True)
class Scale:
    """Where the states lie, higher being healthier. Without covariances, β is taken as exact."""

    states: list[str]
    beta: np.ndarray
    model_covariance: np.ndarray | None = None
    covariance: np.ndarray | None = None  # clustered by respondent, where there are respondents
    separated: np.ndarray | None = None  # states that the answers bound on one side only
    is_fitted: bool = True  # False: given as a table, with independent errors


def fit_probit(states: list[str], answers: Answers, *, clustered: bool = True) -> Scale:
    wins = answers.wins(len(states))
    _require_connected(states, wins)
    separated = _separated_states(wins)
    penalty = WEAK_PENALTY if separated.any() else 0.0
    beta = _maximise(wins, penalty)

    met = wins + wins.T
    ratio = np.zeros(met.shape)
    ratio[met > 0] = mills_ratio((beta[:, None] - beta)[met > 0])
    information = _laplacian(met * ratio * ratio.T)
    centring = np.eye(len(states)) - 1 / len(states)
    bread = centring @ np.linalg.inv(_identified(information, penalty)) @ centring
    if not clustered:
        return Scale(states, beta, bread, bread, separated)
    score = np.where(
        answers.chose_first, ratio[answers.first, answers.second], -ratio[answers.second, answers.first]
    )
    meat = clustered_meat(answers.respondent, ((answers.first, score), (answers.second, -score)), len(states))
    # A state that never lost has scores near zero, so the prior's own uncertainty has to enter too.
    return Scale(states, beta, bread, bread @ (meat + penalty * centring) @ bread, separated)


def clustered_meat(
    cluster: np.ndarray, terms: tuple[tuple[np.ndarray, np.ndarray], ...], size: int
) -> np.ndarray:
    """G/(G−1) · Σ s sᵀ over clusters. Each term gives, per sorted answer, a parameter and its score."""
    cluster = np.concatenate(([0], np.cumsum(np.diff(cluster) != 0)))
    clusters = int(cluster[-1]) + 1
    meat = np.zeros((size, size))
    for start in range(0, clusters, _CLUSTERS_AT_ONCE):
        rows = slice(*np.searchsorted(cluster, [start, start + _CLUSTERS_AT_ONCE]))
        offset = (cluster[rows] - start) * size
        cells = min(_CLUSTERS_AT_ONCE, clusters - start) * size
        scores = np.sum([np.bincount(offset + at[rows], score[rows], cells) for at, score in terms], axis=0)
        meat += scores.reshape(-1, size).T @ scores.reshape(-1, size)
    return meat * clusters / max(clusters - 1, 1)


def _maximise(wins: np.ndarray, penalty: float) -> np.ndarray:
    winner, loser = np.nonzero(wins)
    counts, size = wins[winner, loser], len(wins)

    def objective(beta: np.ndarray) -> float:
        return counts @ log_ndtr(beta[winner] - beta[loser]) - penalty / 2 * beta @ beta

    # Each state's share of wins gives a start that saves two steps.
    beta = logit((wins.sum(axis=1) + 1) / (wins.sum(axis=1) + wins.sum(axis=0) + 2)) / 1.6
    beta -= beta.mean()
    for _ in range(100):
        gap = beta[winner] - beta[loser]
        ratio = mills_ratio(gap)
        gradient = np.bincount(winner, counts * ratio, size) - np.bincount(loser, counts * ratio, size)
        curvature = np.zeros((size, size))
        curvature[winner, loser] = counts * ratio * (ratio + gap)
        step = np.linalg.solve(
            _identified(_laplacian(curvature + curvature.T), penalty), gradient - penalty * beta
        )
        if np.abs(step).max() > 0.5:  # only long steps can overshoot
            before = objective(beta)
            while objective(beta + step) < before:
                step /= 2
        beta += step
        if np.abs(step).max() < 1e-7:  # convergence is quadratic, so the error is far smaller still
            return beta - beta.mean()
    raise InputError("The probit model did not converge. Some states may have too few comparisons.")


def _laplacian(weights: np.ndarray) -> np.ndarray:
    return np.diag(weights.sum(axis=1)) - weights


def _identified(information: np.ndarray, penalty: float) -> np.ndarray:
    """Only differences are observed; the constant pins the mean of β and changes nothing else."""
    size = len(information)
    return information + penalty * np.eye(size) + np.trace(information) / size**2


def _reachable(edges: np.ndarray, start: int) -> np.ndarray:
    reached = frontier = np.arange(len(edges)) == start
    while frontier.any():
        frontier = edges[frontier].any(axis=0) & ~reached
        reached = reached | frontier
    return reached


def _components(edges: np.ndarray) -> list[np.ndarray]:
    """The strongly connected components, largest first."""
    left, found, backwards = np.ones(len(edges), bool), [], np.ascontiguousarray(edges.T)
    while left.any():
        start = int(left.argmax())
        found.append(_reachable(edges, start) & _reachable(backwards, start))
        left &= ~found[-1]
    return sorted(found, key=lambda members: -members.sum())


def _require_connected(states: list[str], wins: np.ndarray) -> None:
    groups = _components(wins + wins.T > 0)
    if len(groups) > 1:
        named = [
            f"Group {at}: {listing(np.array(states)[group])}." for at, group in enumerate(groups[:6], start=1)
        ]
        raise InputError(
            f"The states fall into {len(groups)} groups that were never compared with each other, so they "
            f"cannot be put on one scale. {' '.join(named)} Collect more answers, "
            "or check the spelling of the names."
        )


def _separated_states(wins: np.ndarray) -> np.ndarray:
    largest = _components(wins > 0)[0]
    return ~largest if largest.sum() > 1 else np.ones(len(wins), bool)

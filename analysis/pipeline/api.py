"""The way in for Python callers: data frames in, an estimate out."""

from collections.abc import Mapping, Sequence

import pandas as pd

from analysis.errors import InputError
from analysis.estimation.settings import Merge, Settings
from analysis.formats.reader import table_from_frame
from analysis.pipeline.estimate import Estimate
from analysis.pipeline.steps import analyse
from analysis.tables.comparisons import COMPARISONS, parse_comparisons
from analysis.tables.population import POPULATION, parse_populations
from analysis.tables.ratings import EQUIVALENCE, parse_equivalence
from analysis.tables.reference_sets import load_reference_set
from analysis.tables.weights import WEIGHTS, WeightSet, parse_weights


def estimate_weights(
    comparisons: pd.DataFrame,
    anchors: pd.DataFrame | str | None = None,
    *,
    method: str = "loess",
    intervals: str = "robust",
    seed: int = 1,
    equivalence: pd.DataFrame | None = None,
    span: float | None = None,
    degree: int = 2,
    surface: str = "direct",
    draws: int = 1000,
    min_seconds: float = 0,
    min_median_seconds: float = 0,
    drop_patterns: bool = False,
    keep_repeats: bool = False,
    reference_state: str | None = None,
    by: Sequence[str] = (),
    merge: Mapping[str, Mapping[str, Sequence[str]]] | None = None,
    cohorts: Sequence[str] = (),
    population: pd.DataFrame | None = None,
    rake: bool = False,
    trim: float | None = None,
) -> Estimate:
    """Estimate disability weights from paired comparisons.

    `comparisons` has the columns respondent, first, second and choice. `anchors` has state and weight, or
    is the name of a built-in reference set. Without anchors, the result has ranks and coefficients, and
    its weights are empty. The options are those of `healthweights analyse`.
    `merge` is such as {"gender": {"Female": ["F", "Female"]}}.
    Raises `InputError`.
    """
    if reference_state is not None:
        reference_state = str(reference_state)  # states may be numbers in a data frame
    settings = Settings(
        method=method,
        intervals=intervals,
        span=span,
        degree=degree,
        surface=surface,
        draws=draws,
        seed=seed,
        min_seconds=min_seconds,
        min_median_seconds=min_median_seconds,
        drop_patterns=drop_patterns,
        keep_repeats=keep_repeats,
        reference_state=reference_state,
        rake=rake,
        trim=trim,
        by=_names(by),
        merge=_merges(merge or {}),
        only_cohorts=_names(cohorts),
    )
    data = parse_comparisons(table_from_frame("comparisons", comparisons, COMPARISONS))
    reference = _reference_weights(anchors)
    if equivalence is not None:
        equivalence = parse_equivalence(table_from_frame("equivalence", equivalence, EQUIVALENCE))
    populations = []
    if population is not None:
        populations = parse_populations(table_from_frame("population", population, POPULATION))
    return analyse(data, reference, settings, equivalence, populations=populations)


def _reference_weights(anchors: pd.DataFrame | str | None) -> WeightSet | None:
    if anchors is None:
        return None
    if isinstance(anchors, str):
        return load_reference_set(anchors) if anchors else None
    return parse_weights(table_from_frame("anchors", anchors, WEIGHTS))


def _merges(merge: Mapping[str, Mapping[str, Sequence[str]]]) -> tuple[Merge, ...]:
    usage = 'merge takes a list of levels for each name, such as {"gender": {"Female": ["F", "Female"]}}.'
    if not isinstance(merge, Mapping):
        raise InputError(usage)
    merges = []
    for column, groups in merge.items():
        if not isinstance(groups, Mapping):
            raise InputError(usage)
        for name, levels in groups.items():
            # {"F": "Female"} could be meant either way round.
            if not pd.api.types.is_list_like(levels):
                raise InputError(usage)
            merges += [(str(column), str(level), str(name)) for level in levels]
    return tuple(merges)


def _names(names: Sequence[str]) -> tuple[str, ...]:
    if isinstance(names, str):
        return (names,)
    return tuple(map(str, names))

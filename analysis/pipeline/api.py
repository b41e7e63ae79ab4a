"""The way in for Python callers: data frames in, an estimate out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from analysis.cautions import input_notes
from analysis.errors import InputError
from analysis.estimation.settings import Merge, Settings
from analysis.formats.source import Source
from analysis.pipeline.estimate import Estimate
from analysis.pipeline.steps import analyse
from analysis.tables.comparisons import read_comparisons
from analysis.tables.population import Population, read_populations
from analysis.tables.ratings import EQUIVALENCE, parse_equivalence
from analysis.tables.reading.reader import frame_source, table_from_frame
from analysis.tables.reading.roles import IGNORE, with_roles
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
    columns: Mapping[str, str | Sequence[str]] | None = None,
    ignore: Sequence[str] = (),
    choices: Sequence[str] = (),
    pairs: pd.DataFrame | None = None,
) -> Estimate:
    """Estimate disability weights from paired comparisons.

    `comparisons` has the columns respondent, first, second and choice, or any other shape that a file may
    have. `anchors` has state and weight, or is the name of a built-in reference set. Without anchors, the
    result has ranks and coefficients, and its weights are empty. The options are those of
    `healthweights analyse`. `merge` is such as {"gender": {"Female": ["F", "Female"]}}, and `columns` such
    as {"first": "StateA"}.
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
    if len(choices) not in (0, 2) or isinstance(choices, str):
        raise InputError("choices takes two codes: that for the first state, and that for the second.")
    answers = named_frame("comparisons", comparisons, columns, ignore)
    question_pairs = None if pairs is None else frame_source("pairs", pairs)
    data = read_comparisons(answers, question_pairs, _names(choices))
    reference = _reference_weights(anchors)
    if equivalence is not None:
        equivalence = parse_equivalence(table_from_frame("equivalence", equivalence, EQUIVALENCE))
    populations: list[Population] = []
    notes: list[str] = []
    if population is not None:
        populations, notes = read_populations(frame_source("population", population), data.levels())
    estimate = analyse(data, reference, settings, equivalence, populations=populations)
    estimate.warn(*input_notes(notes))
    return estimate


def named_frame(
    name: str,
    frame: pd.DataFrame,
    columns: Mapping[str, str | Sequence[str]] | None,
    ignore: Sequence[str],
) -> Source:
    """The frame, with what the caller has said about its columns."""
    if not isinstance(columns or {}, Mapping):
        raise InputError('columns takes a header for each of our names, such as {"first": "StateA"}.')
    named = []
    for ours, headers in (columns or {}).items():
        named += [(ours, header) for header in _names(headers)]
    named += [(IGNORE, header) for header in _names(ignore)]
    return with_roles(replace(frame_source(name, frame), option_prefix=""), named)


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
    if not pd.api.types.is_list_like(names):
        return (str(names),)
    return tuple(map(str, names))

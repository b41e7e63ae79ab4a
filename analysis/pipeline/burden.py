"""From a run's draws and a table of cases to their burden."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from analysis.comparison.burden import Burden, calculate_burden
from analysis.comparison.run_warnings import RunWarnings
from analysis.errors import InputError
from analysis.formats.source import Source
from analysis.tables.cases import read_cases
from analysis.tables.draws import NO_DRAWS, Draws
from analysis.tables.weights import WeightSet

if TYPE_CHECKING:  # it loads SciPy, which the `burden` command does without
    from analysis.pipeline.estimate import Estimate


def draws_of(estimate: "Estimate") -> Draws:
    """Rounded as in draws.csv, so that the file gives the same burden."""
    if not estimate.has_weights:
        raise InputError("A burden needs weights, and with no anchors there are none.")
    if not len(estimate.anchored.draws):
        raise InputError(NO_DRAWS)
    return Draws(estimate.scale.states, estimate.anchored.draws.T.round(7), estimate.is_simulated)


def burden_from(
    draws: Draws, cases: Source, references: Sequence[WeightSet], seed: int, run: RunWarnings
) -> Burden:
    return calculate_burden(draws, read_cases(cases, draws.states), references, seed, run)

"""The burden for Python callers."""

from collections.abc import Mapping, Sequence

import pandas as pd

from analysis.cautions import input_notes
from analysis.comparison.burden import Burden, calculate_burden
from analysis.comparison.run_warnings import RunWarnings
from analysis.pipeline.api import named_frame
from analysis.pipeline.burden import draws_of
from analysis.pipeline.estimate import Estimate
from analysis.tables.cases import read_cases
from analysis.tables.draws import DRAWS, parse_draws
from analysis.tables.reading.reader import table_from_frame
from analysis.tables.reference_sets import load_reference_set
from analysis.tables.weights import WEIGHTS, parse_weights


def estimate_burden(
    draws: Estimate | pd.DataFrame,
    cases: pd.DataFrame,
    reference: pd.DataFrame | str | None = None,
    *,
    seed: int = 1,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    ignore: Sequence[str] = (),
) -> Burden:
    """Years lived with disability per state, per stratum and in total, with 95% intervals.

    `draws` is the result of `estimate_weights`, or a run's draws.csv as a data frame. `cases` has state and
    cases, and may have lower, upper and duration; any other column is a stratum. `reference` has state and
    weight, or names a built-in set. The result has `table`, `notes` and `warnings`, which
    include those of a result that concern these cases. `columns` and `ignore` are about `cases`.
    Raises `InputError`.
    """
    if isinstance(draws, Estimate):
        drawn = draws_of(draws)
        summary = draws.summary
    else:
        drawn = parse_draws(table_from_frame("draws", draws, DRAWS))
        drawn.is_simulated |= bool(draws.attrs.get("simulated"))
        summary = draws.attrs.get("summary", {})
    parsed = read_cases(named_frame("cases", cases, columns, ignore), drawn.states)
    references = []
    if isinstance(reference, str):
        references.append(load_reference_set(reference))
    elif reference is not None:
        references.append(parse_weights(table_from_frame("reference", reference, WEIGHTS)))
    burden = calculate_burden(drawn, parsed, references, seed, RunWarnings.from_summary(summary))
    for weights in references:
        burden.cautions += input_notes(weights.notes)
    return burden

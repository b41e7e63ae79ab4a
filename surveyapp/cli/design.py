"""`design`: from a few new states to a study file."""

from pathlib import Path

import click

from analysis.design.forecast import MAX_RESPONDENTS
from analysis.errors import InputError, counted
from surveyapp.cli.naming import COLUMN_OPTION, ENCODING_OPTION, SHEET_OPTION, with_columns
from surveyapp.cli.overwriting import refuse_overwriting

_FILE = click.Path(dir_okay=False, path_type=Path)
_NO_DESCRIPTIONS = (
    "Warning: {name} has no descriptions, so the anchors have none. Before launch, copy each from the "
    "study that published its weight: a weight belongs to its wording."
)


@click.command()
@click.argument("new_states", type=_FILE)
@click.option(
    "--reference", required=True, metavar="FILE_OR_SET", help="A table of weights, or a built-in set."
)
@click.option("--respondents", type=click.IntRange(2, MAX_RESPONDENTS), required=True, help="Usable ones.")
@click.option("--pairs", type=int, default=15, show_default=True, help="Per respondent, with one repeat.")
@click.option("--seed", type=click.IntRange(0), default=1, show_default=True, help="Picks the anchors.")
@click.option("--out", type=_FILE, required=True, help="The study file to write.")
@COLUMN_OPTION
@SHEET_OPTION
@ENCODING_OPTION
def design(
    new_states: Path,
    reference: str,
    respondents: int,
    pairs: int,
    seed: int,
    out: Path,
    column: tuple[str, ...],
    sheet: str | None,
    encoding: str | None,
) -> None:
    """Choose anchors for the states in NEW_STATES, and write a study file for load-study."""
    from analysis.design.choosing import has_descriptions
    from analysis.design.planning import forecast_study
    from analysis.formats.source import Source
    from analysis.tables.reading.reader import read_table
    from analysis.tables.reference_sets import load_reference_set
    from analysis.tables.states import STATES, parse_states
    from analysis.tables.weights import WEIGHTS, parse_weights
    from surveyapp.studies.designing import design_warnings, designed_definition, outline_of, plan_for
    from surveyapp.studies.studyfile import write_study_file

    reference_file = Path(reference)
    refuse_overwriting([out], [new_states, reference_file])
    files = [("states", Source(new_states.name, new_states, encoding, sheet))]
    if reference_file.exists():
        files.append(
            ("reference", Source(reference_file.name, reference_file, encoding, sheet, may_lack_sheet=True))
        )
    sources = with_columns(files, column)
    table = read_table(sources[0], STATES)
    states = parse_states(table)
    if reference_file.exists():
        weights = parse_weights(read_table(sources[1], WEIGHTS))
    else:
        weights = load_reference_set(reference)
    definition = designed_definition(states, weights, respondents, pairs, seed)

    remarks = [f"Note: {note}" for note in (*table.notes, *weights.notes)]
    if not has_descriptions(weights):
        remarks.append(_NO_DESCRIPTIONS.format(name=weights.name))
    remarks += [f"Warning: {warning}" for warning in design_warnings(definition, weights)]
    forecast = forecast_study(outline_of(definition), definition.method)
    try:
        definition = definition.model_copy(update={"plan": plan_for(definition, forecast, respondents)})
    except InputError as error:
        remarks.append(f"Warning: {error}")

    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_bytes(write_study_file(out.stem[:200], definition))
    except OSError as error:
        raise InputError(f"{out} cannot be written: {error.strerror}.") from error
    anchors = counted(len(definition.anchors), "anchor")
    remarks.append(f"Wrote {out}, with {counted(len(states), 'new state')} and {anchors}.")
    click.echo("\n".join(remarks), err=True)
    if definition.plan.sentence:
        click.echo(definition.plan.sentence)

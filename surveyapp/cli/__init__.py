"""The `healthweights` command. Commands import what they need when they run, so `--help` stays quick."""

import os
from typing import Any

import click

from analysis.errors import InputError
from surveyapp.cli import analyse, planning, serving, upkeep, workers


class _Commands(click.Group):
    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return super().get_command(ctx, "analyse" if cmd_name == "analyze" else cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(package_name="healthweights")
def main() -> None:
    """Run a disability-weight study, from the survey link to the weights."""
    os.environ.setdefault(
        "OPENBLAS_NUM_THREADS", "1"
    )  # the analysis runs its own threads; a BLAS pool only slows the start


for module in (analyse, planning, serving, workers, upkeep):
    for command in vars(module).values():
        if isinstance(command, click.Command):
            main.add_command(command)

"""The command that follows a field through time."""

from pathlib import Path
from typing import Any

import click

import splitbench
from splitbench.cli.options import Output, options, refuse_unwritable, with_output


@click.command()
@click.argument("scenarios", metavar="[SCENARIO]...", nargs=-1)
@click.option("--frames", type=int, default=10, metavar="N", help="Frames after the initial one (default 10).")
@click.option("--until", type=float, metavar="TIME", help="When to stop, in place of the scenario's own end.")
@click.option("--fields", type=Path, metavar="FILE.nc", help="Save the fields of every frame as NetCDF.")
@options("field-scheme", "field-splitting", "field-model", "scenario", "field-suite", "courant", "timeout")
@with_output()
def run(output: Output, scenarios: tuple[str, ...], scenario: tuple[str, ...], **arguments: Any) -> int:
    """Follow a plume or a gas flow through time.

    It prints the diagnostics of each frame. A run that is interrupted or breaks down keeps its finished frames in the
    file of --fields. Several runs get a file each.

    \b
    splitbench run runca-low --model fd --model galerkin --frames 4
    splitbench run chimney-0.75 --until 0.5 --fields plume.nc
    splitbench run chimney-0.75 --until 0.5 --frames 1 --splitting all
    """
    refuse_unwritable(arguments["fields"])
    return output.write(splitbench.run(scenarios + scenario, **arguments))

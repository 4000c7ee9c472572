"""``anechoic run``."""

from __future__ import annotations

import sys
from typing import Annotated

import typer

from anechoic import launch


def run(
    arguments: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[DIR] [-- SNAKEMAKE OPTIONS]", help="The lab folder; by default this one."
        ),
    ] = None,
) -> None:
    """Run the workflow on a lab folder."""
    options = list(arguments or [])
    passed_on = len(sys.argv) - sys.argv.index("--") - 1 if "--" in sys.argv else 0
    has_folder = len(options) > passed_on and not options[0].startswith("-")
    folder = options.pop(0) if has_folder else "."
    raise typer.Exit(launch.run(folder, options))

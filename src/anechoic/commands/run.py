"""``anechoic run``."""

from __future__ import annotations

import contextlib
import sys
from typing import Annotated

import typer

from anechoic import launch

FAILED, UNDECIDED = 3, 4  # 1 is a run that went wrong, and 2 a faulty command line


def run(
    arguments: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[DIR] [-- TARGETS AND SNAKEMAKE OPTIONS]",
            help="The lab folder; by default this one.",
        ),
    ] = None,
    require_pass: Annotated[
        bool,
        typer.Option(
            "--require-pass",
            help=f"Exit with {FAILED} if a chamber's latest verdict by any method and at any "
            f"distance is fail, and with {UNDECIDED} if it is anything else but pass.",
        ),
    ] = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Show each job in place of the progress bar.")
    ] = False,
) -> None:
    """Run the workflow on a lab folder. A chamber that fails is a successful run."""
    options = list(arguments or [])
    passed_on = len(sys.argv) - sys.argv.index("--") - 1 if "--" in sys.argv else 0
    has_folder = len(options) > passed_on and not options[0].startswith("-")
    folder = options.pop(0) if has_folder else "."
    code = launch.run(folder, options, verbose=verbose)
    if require_pass and not code:
        from anechoic.pipeline.status import obstacles_to_pass

        with contextlib.chdir(launch.lab_root(folder)):
            obstacles = obstacles_to_pass()
        if obstacles:
            code = FAILED if any(verdict == "fail" for _, verdict in obstacles) else UNDECIDED
            named = "; ".join(f"{subject}: {verdict}" for subject, verdict in obstacles)
            print(f"--require-pass exits with {code}, decided by {named}.", file=sys.stderr)
    raise typer.Exit(code)

"""``anechoic improve``."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from anechoic.commands.run import FAILED, UNDECIDED
from anechoic.errors import refuse
from anechoic.streams import output_starts_a_file, print_data


def improve(
    campaign: Annotated[
        Path, typer.Argument(metavar="CAMPAIGN.yaml", help="A campaign or its folder, or a plan.")
    ],
    options: Annotated[
        Path, typer.Argument(metavar="OPTIONS.yaml", help="The possible changes and their prices.")
    ],
    mhz: Annotated[
        str | None,
        typer.Option(
            help="A plan's frequencies, as 30,35,40 or as start:stop:step. Of measured points, "
            "those between the lowest and the highest count. Default: all that the rules judge."
        ),
    ] = None,
    budget: Annotated[
        float | None,
        typer.Option(
            metavar="SWEEPS",
            help="Stop after about this many sweeps of the model. Default: no limit up to 8 "
            "options, and else 40 and one for each option.",
        ),
    ] = None,
    move_volume: Annotated[
        bool, typer.Option(help="Also search a better place for the test volume.")
    ] = True,
    figure: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Draw the result into this file.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print all results as JSON.")] = False,
    require_pass: Annotated[
        bool,
        typer.Option(
            "--require-pass",
            help=f"Exit with {FAILED} if no choice passes, and with {UNDECIDED} if the first one "
            "passes with a caution, or where the model does not hold.",
        ),
    ] = False,
) -> None:
    """Find the cheapest combination of options that makes a chamber pass, and print it as CSV."""
    from anechoic.improvement import running
    from anechoic.improvement.wording import price
    from anechoic.outputs.table import as_text, csv_row, marked_as_utf8
    from anechoic.prediction import parse_frequencies

    if figure and figure.suffix.lower() != ".png":
        raise refuse(figure, "--figure", "The figure is a PNG file", "End its name with .png")
    frequency_mhz = None if mhz is None else parse_frequencies(mhz)
    found = running.improve(
        campaign, options, frequency_mhz, budget=budget, move_volume=move_volume
    )
    print(found, file=sys.stderr, flush=True)
    if as_json:
        print_data(json.dumps(found.to_dict(), indent=2) + "\n")
    else:
        rows = [["options", "cost", "worst_deviation_db"]]
        rows += (
            [as_text(each.name), price(each.cost), f"{each.worst_deviation_db:.2f}"]
            for each in found.choices
        )
        table = "".join(csv_row(row) + "\n" for row in rows)
        print_data(marked_as_utf8(table) if output_starts_a_file() else table)
    if figure:
        found.figure(figure)
    if require_pass and (not found.best.passes or found.best.points_not_valid or found.cautions):
        raise typer.Exit(UNDECIDED if found.best.passes else FAILED)

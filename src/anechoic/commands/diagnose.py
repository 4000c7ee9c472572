"""``anechoic diagnose``."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from anechoic.errors import refuse
from anechoic.streams import print_data


def diagnose(
    campaign: Annotated[
        Path, typer.Argument(metavar="CAMPAIGN.yaml", help="An NSA campaign, or its folder.")
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print all results as JSON.")] = False,
    save_chamber: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.yaml",
            help="Write the fitted room as a chamber's file, or the described one if no cause "
            "lies in the room.",
        ),
    ] = None,
    figure: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Draw the result into this file.")
    ] = None,
) -> None:
    """Name the likely causes of a campaign's deviation, best first."""
    from anechoic import diagnosing

    reading = diagnosing.read_despite_doubts(campaign)
    chamber_file = save_chamber and diagnosing.check_chamber_path(save_chamber, reading)
    if figure and diagnosing.check_figure_path(figure, reading.campaign.files) == chamber_file:
        raise refuse(figure, "", "The figure and the chamber need a file each", "Give two names")
    for doubt in reading.doubts:
        print(f"note: {doubt} Until then a run gives no verdict.", file=sys.stderr)
    for notice in reading.notices:
        print(f"note: {notice}", file=sys.stderr)

    result = diagnosing.fit(reading)
    content = result.to_dict()
    if as_json:
        print_data(json.dumps(content, indent=2, allow_nan=False) + "\n")
    else:
        print(result)
    sys.stdout.flush()
    if save_chamber:
        result.save_chamber(save_chamber)
        room = "fitted room" if content["room_is_fitted"] else "room as described, unchanged,"
        print(f"Saved the {room} as {save_chamber}", file=sys.stderr)
    if figure:
        result.figure(figure)

"""``anechoic predict``."""

from __future__ import annotations

import csv
import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from anechoic.physics.models import MODELS
from anechoic.streams import output_starts_a_file, print_data


def predict(
    campaign: Annotated[
        Path, typer.Argument(metavar="CAMPAIGN.yaml", help="A campaign, with or without data.")
    ],
    model: Annotated[str, typer.Option(help=f"One of: {', '.join(MODELS)}.")],
    mhz: Annotated[str, typer.Option(help="Frequencies, as 30,35,40 or as start:stop:step.")],
) -> None:
    """Print a model's normalized site attenuation for each setup, as CSV."""
    from anechoic import prediction
    from anechoic.outputs.table import as_text, decimals, marked_as_utf8

    result = prediction.predict(campaign, model, prediction.parse_frequencies(mhz))
    for notice in result.notices:
        print(f"note: {notice}", file=sys.stderr)
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow(["setup", "frequency_mhz", "nsa_db", "coupling_db"])
    frequencies = [f"{value:.12g}" for value in result.frequency_mhz]
    for name, nsa, coupling in zip(result.setups, result.nsa_db, result.coupling_db, strict=True):
        columns = frequencies, decimals(nsa), decimals(coupling)
        writer.writerows((as_text(name), *row) for row in zip(*columns, strict=True))
    print_data(marked_as_utf8(table.getvalue()) if output_starts_a_file() else table.getvalue())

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
    deviation: Annotated[
        bool, typer.Option("--deviation", help="Add the deviation from the ideal site as a column.")
    ] = False,
) -> None:
    """Print a model's normalized site attenuation for each setup, as CSV."""
    from anechoic import prediction
    from anechoic.outputs.table import as_text, decimals, marked_as_utf8

    result = prediction.predict(campaign, model, prediction.parse_frequencies(mhz), deviation)
    for notice in result.notices:
        print(f"note: {notice}", file=sys.stderr)
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    arrays = {"nsa_db": result.nsa_db, "coupling_db": result.coupling_db}
    if result.deviation_db is not None:
        arrays["deviation_db"] = result.deviation_db
    writer.writerow(["setup", "frequency_mhz", *arrays])
    frequencies = [f"{value:.12g}" for value in result.frequency_mhz]
    for index, name in enumerate(result.setups):
        columns = frequencies, *(decimals(values[index]) for values in arrays.values())
        writer.writerows((as_text(name), *row) for row in zip(*columns, strict=True))
    print_data(marked_as_utf8(table.getvalue()) if output_starts_a_file() else table.getvalue())

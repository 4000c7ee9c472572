"""``anechoic predict``."""

from __future__ import annotations

import csv
import io
import sys
from pathlib import Path
from typing import Annotated

import typer


def predict(
    campaign: Annotated[
        Path, typer.Argument(metavar="CAMPAIGN.yaml", help="A campaign, with or without data.")
    ],
    model: Annotated[str, typer.Option(help="open-site, one-bounce, rays or wave.")],
    mhz: Annotated[str, typer.Option(help="Frequencies, as 30,35,40 or as start:stop:step.")],
) -> None:
    """Print a model's normalized site attenuation for each setup, as CSV."""
    from anechoic import prediction
    from anechoic.outputs.table import as_text, decimals

    result = prediction.predict(campaign, model, prediction.parse_frequencies(mhz))
    for notice in result.notices:
        print(f"note: {notice}", file=sys.stderr)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # whatever the locale, as the CSV files are
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["setup", "frequency_mhz", "nsa_db", "coupling_db"])
    frequencies = [f"{value:.12g}" for value in result.frequency_mhz]
    for name, nsa, coupling in zip(result.setups, result.nsa_db, result.coupling_db, strict=True):
        columns = frequencies, decimals(nsa), decimals(coupling)
        writer.writerows((as_text(name), *row) for row in zip(*columns, strict=True))

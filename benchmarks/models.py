"""Each model against the full-wave reference: its error, and how often it knows its error.

python benchmarks/models.py [MODEL ...]
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from anechoic.lab.folder import Lab
from anechoic.physics import models
from anechoic.physics.units import nsa_db

REFERENCE = Path(__file__).parents[1] / "tests" / "data" / "reference"


def errors(model: str, chamber: str, rows: pd.DataFrame) -> pd.DataFrame:
    campaign = Lab.at(REFERENCE).campaign(REFERENCE / "data" / "campaigns" / chamber)
    room = campaign.chamber.description.outline()
    scans = [setup for setup in campaign.setups if len(setup.link.heights_m) > 1]
    links = [setup.link for setup in scans]
    table = rows.pivot_table("wave_nsa_db", "setup", "frequency_mhz").loc[[s.name for s in scans]]
    mhz = table.columns.to_numpy()
    found = models.model(model)(room, links, mhz)
    error_db = nsa_db(found.field, mhz) - table.to_numpy()
    # A far-field model's band leaves the open site's near field to the mutual impedance term.
    exact, own = (models.model(m)(room.ideal(), links, mhz).field for m in ("rays", model))
    off = np.abs(10 ** (error_db / 20) * np.abs(own / exact) - 1)
    return pd.DataFrame(
        {
            "model": model,
            "chamber": chamber,
            "band": np.tile(np.where(mhz <= 100, "30-100 MHz", "110-200 MHz"), len(links)),
            "error_db": np.abs(error_db).ravel(),
            "covered": (off <= found.error / np.abs(found.field)).ravel(),
        }
    )


def main(names: list[str]) -> None:
    reference = pd.read_csv(REFERENCE / "chambers.csv").groupby("chamber", sort=False)
    found = pd.concat(errors(model, *each) for model in names for each in reference)
    for keys in (["model", "chamber", "band"], ["model"]):
        summary = found.groupby(keys, sort=False).agg(
            worst_db=("error_db", "max"),
            p95_db=("error_db", lambda e: e.quantile(0.95)),
            within_0_3_db=("error_db", lambda e: (e <= 0.3).mean()),
            within_own_estimate=("covered", "mean"),
        )
        print(summary.round(3).to_string(), end="\n\n")


if __name__ == "__main__":
    main(sys.argv[1:] or list(models.MODELS))

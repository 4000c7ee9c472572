"""Pads, cables and amplifiers that were in one run and not in the other."""

from __future__ import annotations

import numpy as np

from anechoic.errors import InputError
from anechoic.ingest.findings import Findings
from anechoic.ingest.grids import interpolated
from anechoic.ingest.shelf import Shelf
from anechoic.lab.measurement import Measurement
from anechoic.lab.values import Curve
from anechoic.physics.units import Floats

# The key, what it names, and its sign in the site attenuation.
CORRECTIONS = (
    ("direct_pad_db", "pad", 1),
    ("direct_cable_loss_db", "cable", 1),
    ("direct_preamp_gain_db", "amplifier", -1),
    ("site_pad_db", "pad", -1),
    ("site_cable_loss_db", "cable", -1),
    ("site_preamp_gain_db", "amplifier", 1),
)
RIPPLE_DB = 0.5  # a short cable's measured loss may cross zero by this much


def correction_db(keys: Measurement, frequency_mhz: Floats, shelf: Shelf) -> Floats:
    """What to add to the direct level less the site level to get site attenuation."""
    total, failed = np.zeros(len(frequency_mhz)), Findings()
    for key, kind, sign in CORRECTIONS:
        if key.startswith("direct") and keys.file and keys.direct:
            continue  # these belong to a direct trace that other setups use
        for curve in getattr(keys, key):
            with failed.collecting():
                total += sign * _size_db(curve, kind, frequency_mhz, shelf)
    if failed.problems:
        raise InputError(*failed.problems)
    return total


def _size_db(curve: Curve, kind: str, frequency_mhz: Floats, shelf: Shelf) -> Floats:
    """The key says whether it is a loss or a gain, so either sign convention will do."""
    if not curve.source:
        return np.full(len(frequency_mhz), abs(curve.value or 0.0))
    table = shelf.read(curve.source)
    if table.unit not in (None, "dB"):
        what = f"The {kind}'s table is in {table.unit}, not in dB"
        raise table.error(what, "Check the file's name, and choose the column with 'column'")
    values = interpolated(table, frequency_mhz, f"{kind}'s table")
    if values.min() < -RIPPLE_DB and values.max() > RIPPLE_DB:
        what = (
            f"The {kind}'s table has both signs, from {values.min():.1f} to {values.max():.1f} dB"
        )
        raise table.error(what, "Give losses and gains in separate tables, each with one sign")
    return values if values.mean() >= 0 else -values

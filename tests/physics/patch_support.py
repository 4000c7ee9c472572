"""The rooms and setups of ``patches.csv``."""

import csv
from dataclasses import replace

import numpy as np
from physics.wave_support import CHAMBERS, REFERENCE, TILE, TILES, foam

from anechoic.physics.absorbers import METAL, Stack
from anechoic.physics.materials import Debye
from anechoic.physics.scene import SURFACES, Link, Patch

FERRITE = CHAMBERS["ferrite"]
CONES_ON_TILES = Stack((*foam("pyramid", 0.65, 0.1, Debye(1.6, 3, 100, 0.004)).layers, TILE))


def patch(surface, first_m, second_m, lining):
    return Patch(SURFACES.index(surface), (first_m, second_m), lining)


def patched(room, *patches):
    return replace(room, patches=patches)


DOOR = patch("left", (-1.6, 0.2), (0, 2.4), METAL)
ROOMS = {
    "bare-door": patched(FERRITE, DOOR),
    "floor-tiles": patched(FERRITE, patch("floor", (-1.3, 0.5), (-1.2, 1.2), TILES)),
    "specular-cones": patched(
        FERRITE,
        patch("left", (-2.4, 2.4), (0, 3.6), CONES_ON_TILES),
        patch("right", (-2.4, 2.4), (0, 3.6), CONES_ON_TILES),
        patch("ceiling", (-1.8, 1.8), (-1.5, 1.5), CONES_ON_TILES),
    ),
}
_PLACES = {
    "center": (0, 0),
    "front": (0.6, 0),
    "rear": (-0.6, 0),
    "left": (0, 0.6),
    "right": (0, -0.6),
}
_HEIGHTS = [("horizontal", 1), ("horizontal", 2), ("vertical", 1), ("vertical", 1.5)]
LINKS = {
    f"{place}-{polarization[0]}-{100 * z:.0f}": Link(
        polarization, (-1.9 + x, y, z), (1.1 + x, y), tuple(np.linspace(1, 4, 31).round(3))
    )
    for place, (x, y) in _PLACES.items()
    for polarization, z in _HEIGHTS
}


def reference_nsa_db(chamber):
    """The frequencies, and the NSA as (link, frequency)."""
    with (REFERENCE / "patches.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["chamber"] == chamber]
    table = {(row["setup"], float(row["frequency_mhz"])): float(row["nsa_db"]) for row in rows}
    mhz = sorted({f for _, f in table})
    return np.array(mhz), np.array([[table[name, f] for f in mhz] for name in LINKS])

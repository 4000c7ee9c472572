"""Tiles with gaps against a solution of the real cell, and the fit to three measured tiles.

Run as ``python benchmarks/tiles.py``.
"""

import sys
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from anechoic.physics.absorbers import Layer, Stack
from anechoic.physics.datasheet import fit, reflectivity_db
from anechoic.physics.datasheet.curve import misfit_db, weighted_curve
from anechoic.physics.datasheet.family import Family
from anechoic.physics.datasheet.search import search
from anechoic.physics.tile_gaps import TileGaps, with_gaps

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from physics import gapped_cell
from physics.datasheet_support import FERRITE, TILE, measured

SWEEP_MHZ = np.array([30.0, 100, 300, 1000])


def gaps():
    print("| gap, mm | dB at 30, 100, 300 and 1000 MHz | worst error: on metal | 12 mm off it |")
    print("| 0 |", reflectivity_db(Stack((TILE,)), SWEEP_MHZ).round(1), "| | |")
    for gap_m in (1e-4, 2e-4, 5e-4, 1e-3, 3e-3):
        cells = []
        for behind_m in (0.0, 0.012):
            stack = with_gaps(Stack((TILE, Layer("slab", behind_m))), (TileGaps(0, gap_m),))
            materials = SWEEP_MHZ, TILE.permittivity(SWEEP_MHZ), TILE.permeability(SWEEP_MHZ)
            true = [
                gapped_cell.reflection(*at, TILE.thickness_m, gap_m, behind_m=behind_m)
                for at in zip(*materials, strict=True)
            ]
            if not behind_m:
                cells.append(str(reflectivity_db(stack, SWEEP_MHZ).round(1)))
            cells.append(f"{np.abs(stack.reflection(SWEEP_MHZ, 1.0).te - true).max():.3f}")
        print(f"| {1000 * gap_m:g} |", " | ".join(cells), "|", flush=True)


def measured_tiles():
    print("| tile | dB at 30 MHz | misfit of the plain law, dB | of the fit |")
    (frequency_mhz, *curves), shape = measured("ferrite-tiles.csv"), Stack((Layer("slab", 0.006),))
    for number, level_db in enumerate(curves, 1):
        family, curve = (
            Family(shape, FERRITE),
            weighted_curve(frequency_mhz, level_db, len(level_db)),
        )
        plain_db = misfit_db(family.lining(search(family, curve)[0]), frequency_mhz, level_db)
        found = fit(shape, FERRITE, frequency_mhz, level_db)
        print(f"| {number} | {level_db[0]} | {plain_db:.2f} | {found.misfit_db:.2f} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        gaps()
        measured_tiles()

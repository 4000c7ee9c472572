"""A transmitter's field on two planes through the room, for the field map."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from anechoic.physics.scene import Link
from anechoic.physics.units import Complexes, Floats, wavenumber
from anechoic.physics.wave import antennas, dipoles, frequency_range
from anechoic.physics.wave.patches.room import Patches
from anechoic.physics.wave.surface_system import SurfaceSystem

STEP_M = 0.08


class FieldMap(NamedTuple):
    """The field ``g`` in 1/m along the link's dipoles, in the air between the tips.

    ``plan`` is (y, x) at the height ``plan_z_m`` and ``side`` is (z, x) at ``side_y_m``. Both
    planes pass through the transmitter.
    """

    x_m: Floats
    y_m: Floats
    z_m: Floats
    plan: Complexes
    side: Complexes
    plan_z_m: float
    side_y_m: float


def field_map(
    system: SurfaceSystem,
    tips_m: Floats,
    link: Link,
    frequency_mhz: float,
    patches: Patches | None = None,
) -> FieldMap:
    """The field (W3) plus (W15) on a grid within ``tips_m`` (3, 2), in room coordinates."""
    box, mhz = system.box, np.array([frequency_mhz], dtype=float)
    tx = antennas.link_dipoles(box, [link], mhz)[0]
    k, source_m = wavenumber(mhz), tx.at_m[0, 0]
    scattered = frequency_range.radiate(system, mhz, tx).scattered
    volume = system.air.volume(k, scattered)[..., 0, 0]
    if patches and patches.fine.faces:
        coupled = patches.fine.at(frequency_mhz)
        volume = volume + coupled.field(coupled.currents(coupled.incident(tx)))[..., 0]
    lines = [np.linspace(low, high, int((high - low) / STEP_M) + 2) for low, high in tips_m]

    def plane(normal: int) -> Complexes:
        grid = [line - centre for line, centre in zip(lines, box.centre_m, strict=True)]
        grid[normal] = np.clip(source_m, -box.half_m, box.half_m)[[normal]]
        at_m = np.stack(np.meshgrid(*grid, indexing="ij"), axis=-1)
        # The field is infinite at the dipole itself, so the nearest point is held a little off.
        at_m[np.linalg.norm(at_m - source_m, axis=-1) < STEP_M / 2] = source_m + STEP_M / 3
        own = dipoles.direct(box, k[0], source_m, at_m, link.axis)
        return (own + system.air.sample(volume, link.axis, grid)).squeeze(normal).T

    x, y, z = lines
    return FieldMap(x, y, z, plane(2), plane(1), link.tx_m[2], float(source_m[1] + box.centre_m[1]))

"""How much field a ray model misses: the rays it leaves out, added as powers."""

from __future__ import annotations

from itertools import product

import numpy as np

from anechoic.physics.reflection_grid import grids
from anechoic.physics.scene import Link, Room
from anechoic.physics.units import Floats, wavenumber

ORDERS = 4  # summed ray by ray; a geometric series stands for the rest
LARGEST_RATIO = 0.9  # of one order's power to the last, so that a metal room gives a finite sum

# Rays of unknown phase put half their power in phase with the main field; 1.96 sigma is 95 %.
COVERAGE = 1.96 / np.sqrt(2)

_DIFFUSE_COSINES = np.sqrt((np.arange(16) + 0.5) / 16)  # each carries the same power to a wall
_CELLS = np.array(
    [c for c in product(range(-ORDERS, ORDERS + 1), repeat=3) if 0 < sum(map(abs, c)) <= ORDERS]
)


def far_field_error(room: Room, link: Link, frequency_mhz: Floats, bounces: int) -> Floats:
    """The 95 % bound, in 1/m, on what a far-field sum of up to ``bounces`` bounces gets wrong.

    It counts each ray with more bounces in full. Of each wall ray that is kept it counts the
    change of spreading that comes of reflecting at the tips rather than inside the lining,
    depth/r, and the near field, 2/(kr). A near field meets a wall at all angles, so it takes the
    reflection averaged over them.
    """
    planes, linings = room.tips_m(), room.linings
    cells, source = _CELLS, np.broadcast_to(link.tx_m, _CELLS.shape)
    if room.ground_plane:
        planes[2, 0], linings = -planes[2, 1], (*linings[:4], linings[5], linings[5])
        cells, source = np.vstack([cells, cells]), np.vstack([source, source * [1, 1, -1]])
    centre, span = planes.mean(axis=1), np.ptp(planes, axis=1)
    image = centre + cells * span + (source - centre) * (-1.0) ** cells
    path = np.append(link.rx_m, np.mean(link.heights_m)) - image
    length = np.linalg.norm(path, axis=1)
    direction = path / length[:, None]

    rows = np.arange(len(frequency_mhz))[:, None]
    power = np.ones((len(frequency_mhz), len(cells))) / length**2
    near = power * (2 / np.outer(wavenumber(frequency_mhz), length)) ** 2
    depth = np.zeros(len(cells))
    for surface, wall in enumerate(grids(linings, frequency_mhz)):
        steps = cells[:, surface // 2] * (1 if surface % 2 else -1)
        hits = (np.abs(steps) + (steps > 0)) // 2
        power *= wall.power(rows, np.abs(direction[:, surface // 2])) ** hits
        near *= wall.power(rows, _DIFFUSE_COSINES).mean(axis=1, keepdims=True) ** hits
        depth += hits * linings[surface].depth_m

    pattern = (1 - (direction @ link.axis) ** 2) ** 2
    order = np.abs(cells).sum(axis=1)
    power = near + power * pattern * np.where(order > bounces, 1, (depth / length) ** 2)
    last, before = (power[:, order == n].sum(axis=1) for n in (ORDERS, ORDERS - 1))
    ratio = np.minimum(last / np.maximum(before, 1e-300), LARGEST_RATIO)
    return COVERAGE * np.sqrt(power.sum(axis=1) + last * ratio / (1 - ratio))

"""The field that a real array's table leaves out: (C10) of docs/periodic-absorbers.md."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from anechoic.physics.absorbers import Crossover, Lining, PeriodicLining
from anechoic.physics.scene import Link, Room
from anechoic.physics.units import Floats

COVERAGE = np.sqrt(2)  # two deviations of the part of a random phasor that is along the field


def omitted_field(room: Room, links: Sequence[Link], frequency_mhz: Floats) -> Floats:
    """A 95 % bound (link, frequency) in 1/m on how far it moves the field's strength.

    Each surface sends as much as an image of the source would with the lining's ``omitted`` as its
    reflection, at a random phase. A patch counts as if it covered its surface.
    """
    power = np.zeros((len(links), len(frequency_mhz)))
    surfaces = [*range(len(room.linings)), *(patch.surface for patch in room.patches)]
    strongest: dict[int, Floats] = {}
    for surface, lining in zip(surfaces, room.all_linings, strict=True):
        if (omitted := _omitted(lining, frequency_mhz)) is not None:
            strongest[surface] = np.maximum(strongest.get(surface, 0), omitted)
    for surface, omitted in strongest.items():
        axis, side = divmod(surface, 2)
        source = np.array([link.tx_m for link in links])
        receiver = np.array([(*link.rx_m, np.mean(link.heights_m)) for link in links])
        source[:, axis] = 2 * room.tips_m()[axis, side] - source[:, axis]
        power += np.outer(1 / np.sum((source - receiver) ** 2, axis=1), omitted**2)
    paths = 2 if room.ground_plane else 1  # the floor doubles the power
    return COVERAGE * np.sqrt(paths * power)


def _omitted(lining: Lining, frequency_mhz: Floats) -> Floats | None:
    array = lining.below if isinstance(lining, Crossover) else lining
    if not isinstance(array, PeriodicLining):
        return None
    return np.interp(frequency_mhz, array.frequency_mhz, array.omitted)

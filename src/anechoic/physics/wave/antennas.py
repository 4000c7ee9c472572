"""Links as arrays of point dipoles, measured from the centre of the box."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from anechoic.physics.patterns import Pattern
from anechoic.physics.scene import Link
from anechoic.physics.units import Flags, Floats
from anechoic.physics.wave.box import Box, Indices


class Dipoles(NamedTuple):
    """Positions (frequency, antenna, 3) and directions (antenna, 3)."""

    at_m: Floats
    direction: Floats

    def distinct(self) -> tuple[Dipoles, Indices]:
        """Each different dipole once, and which of those each one here is."""
        seen: dict[bytes, int] = {}
        rows = np.hstack(
            [self.at_m.swapaxes(0, 1).reshape(len(self.direction), -1), self.direction]
        )
        which = np.array([seen.setdefault(row.tobytes(), len(seen)) for row in rows])
        first = np.unique(which, return_index=True)[1]
        return Dipoles(self.at_m[:, first], self.direction[first]), which


def ends(
    box: Box, links: Sequence[Link], frequency_mhz: Floats, height_m: Floats | None = None
) -> tuple[Dipoles, Dipoles]:
    """The transmitters, and the receivers at ``height_m`` or else at the first of their heights."""

    def back_m(patterns: list[Pattern | None]) -> Floats:
        each = [x.setback_m(frequency_mhz) if x else 0 * frequency_mhz for x in patterns]
        return np.transpose(each)[..., None] * bearing

    bearing = np.array([link.bearing for link in links])
    tx = np.array([link.tx_m for link in links]) - back_m([link.tx_pattern for link in links])
    rx = np.array([(*link.rx_m, link.heights_m[0]) for link in links], dtype=float)
    rx = rx + back_m([link.rx_pattern for link in links])
    if height_m is not None:
        rx[..., 2] = height_m.T
    direction = np.array([link.axis for link in links])
    return Dipoles(tx - box.centre_m, direction), Dipoles(rx - box.centre_m, direction)


def clear(box: Box, at_m: Floats, gap_m: float) -> Flags:
    """Whether points are in the room, and at least ``gap_m`` from the tips."""
    inside = np.all(np.abs(at_m) <= box.half_m - gap_m, axis=-1)
    for n in box.mirrors:
        inside &= at_m[..., n] * (-1 if box.axes[n].mirror else 1) >= 0
    return inside

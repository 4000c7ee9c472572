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
    """Point dipoles: positions (frequency, antenna, 3) in metres, and unit vectors (antenna, 3).

    A position can depend on frequency, through the phase centre or the height found by a scan.
    """

    at_m: Floats
    direction: Floats

    def followed_by(self, others: Dipoles) -> Dipoles:
        at_m = np.hstack([self.at_m, others.at_m])
        return Dipoles(at_m, np.vstack([self.direction, others.direction]))

    def distinct(self) -> tuple[Dipoles, Indices]:
        """The dipoles without duplicates, and the index into them of each original dipole."""
        seen: dict[bytes, int] = {}
        rows = np.hstack(
            [self.at_m.swapaxes(0, 1).reshape(len(self.direction), -1), self.direction]
        )
        which = np.array([seen.setdefault(row.tobytes(), len(seen)) for row in rows])
        first = np.unique(which, return_index=True)[1]
        return Dipoles(self.at_m[:, first], self.direction[first]), which


def link_dipoles(
    box: Box, links: Sequence[Link], frequency_mhz: Floats, height_m: Floats | None = None
) -> tuple[Dipoles, Dipoles]:
    """The transmitters and the receivers of ``links``, at their phase centres.

    The receivers stand at ``height_m`` (link, frequency), or else at the start of their scans.
    """

    def behind_m(patterns: list[Pattern | None]) -> Floats:
        each = [x.setback_m(frequency_mhz) if x else 0 * frequency_mhz for x in patterns]
        return np.transpose(each)[..., None] * bearing

    bearing = np.array([link.bearing for link in links])
    tx = np.array([link.tx_m for link in links]) - behind_m([link.tx_pattern for link in links])
    rx = np.array([(*link.rx_m, link.heights_m[0]) for link in links], dtype=float)
    rx = rx + behind_m([link.rx_pattern for link in links])
    if height_m is not None:
        rx[..., 2] = height_m.T
    direction = np.array([link.axis for link in links])
    return Dipoles(tx - box.centre_m, direction), Dipoles(rx - box.centre_m, direction)


def in_air(box: Box, at_m: Floats, gap_m: float) -> Flags:
    """Whether points (..., 3) are at least ``gap_m`` from the tips, and not behind a mirror."""
    inside = np.all(np.abs(at_m) <= box.half_m - gap_m, axis=-1)
    for n in box.mirrors:
        inside &= at_m[..., n] * (-1 if box.axes[n].mirror else 1) >= 0
    return inside

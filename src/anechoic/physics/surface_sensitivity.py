"""How the field between two antennas changes when a part of a surface reflects differently.

By reciprocity, the change is to first order an integral over that part of the product of the waves
that arrive there from the two antennas: (D1) of docs/theory-diagnosis.md. It is summed here in
cells, once, after which any rectangle with any lining costs almost nothing. It leaves out the waves
that meet the changed part twice, so it serves to choose what the models should solve, and no more.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from anechoic.physics.absorbers import METAL
from anechoic.physics.patterns import Pattern
from anechoic.physics.rays.direct import setback_m
from anechoic.physics.scene import SURFACE_FRAMES, Link, Room
from anechoic.physics.units import Complexes, Floats, phase_delay, wavenumber

CELL_M, MOST_CELLS = 0.5, 20  # along one side of a surface
LARGEST_PHASE_STEP = 2.2  # of one wave, in radians from point to point. The product aliases at pi.


@dataclass(frozen=True, eq=False)
class Cells:
    """Equal cells over the tips of one surface. ``edges_m`` is on the axes of its frame."""

    edges_m: tuple[Floats, Floats]

    @classmethod
    def on(cls, room: Room, surface: int) -> Cells:
        u, v = (
            np.linspace(low, high, 1 + int(np.clip(round((high - low) / CELL_M), 2, MOST_CELLS)))
            for low, high in room.tips_m()[list(SURFACE_FRAMES[surface // 2])]
        )
        return cls((u, v))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.edges_m[0]) - 1, len(self.edges_m[1]) - 1

    def points_m(self, k: float) -> list[Floats]:
        """Evenly spaced points on each axis, as many to a cell as the wavenumber ``k`` needs."""
        found = []
        for edges in self.edges_m:
            count = (len(edges) - 1) * int(np.ceil(k * (edges[1] - edges[0]) / LARGEST_PHASE_STEP))
            found.append(edges[0] + np.ptp(edges) * (np.arange(count) + 0.5) / count)
        return found

    def integrated(self, k: float, from_tx: Complexes, from_rx: Complexes) -> Complexes:
        """(D1) for each cell, (u, v, link, height), from the arriving waves at ``points_m``.

        These are (2, u, v, link) and (2, u, v, link and then height).
        """
        _, u, v, links = from_tx.shape
        product = np.sum(from_tx[..., None] * from_rx.reshape(2, u, v, links, -1), axis=0)
        rows, columns = self.shape
        mean = product.reshape(rows, u // rows, columns, v // columns, links, -1).mean(axis=(1, 3))
        area_m2 = float(np.prod([edges[1] - edges[0] for edges in self.edges_m]))
        return mean * (1j * k * area_m2 / (8 * np.pi))


class Sensitivity(NamedTuple):
    """The ``field`` (link, frequency, height), and what a cell adds to it.

    ``by_cell`` holds, for each lined surface, the change (u, v, link, frequency, height) for a
    change of 1 in the reflection coefficient of each of its ``cells``.
    """

    field: Complexes
    cells: dict[int, Cells]
    by_cell: dict[int, Complexes]


def lined_surfaces(room: Room) -> list[int]:
    """The surfaces that are not bare metal, and so could reflect more."""
    return [n for n, lining in enumerate(room.linings) if lining != METAL]


def from_direct_waves(
    room: Room, links: Sequence[Link], frequency_mhz: Floats, field: Complexes, height_m: Floats
) -> Sensitivity:
    """The sensitivity where the lining absorbs well, so that little else arrives at it.

    The waves are those of each antenna and its image in a ground plane, in the far field. The
    ``field`` and the receiver's ``height_m`` are a model's, (link, frequency, height).
    """
    cells = {surface: Cells.on(room, surface) for surface in lined_surfaces(room)}
    by_cell = {n: np.empty((*x.shape, *field.shape), np.complex64) for n, x in cells.items()}
    for n, mhz in enumerate(frequency_mhz[:, None]):
        k = float(wavenumber(mhz)[0])
        senders = [_Antenna.sending(link, mhz) for link in links]
        heights = zip(links, height_m[:, n].tolist(), strict=True)
        receivers = [_Antenna.receiving(link, mhz, z) for link, each in heights for z in each]
        for surface, each in cells.items():
            points_m = _grid_m(room, surface, each.points_m(k))
            from_tx, from_rx = (
                _arriving(antennas, room.ground_plane, surface, points_m, mhz)
                for antennas in (senders, receivers)
            )
            by_cell[surface][:, :, :, n] = each.integrated(k, from_tx, from_rx)
    return Sensitivity(field.astype(np.complex64), cells, by_cell)


class _Antenna(NamedTuple):
    """The phase centre, and unit vectors along the elements and the boresight."""

    at_m: Floats
    axis: Floats
    boresight: Floats
    pattern: Pattern | None

    @classmethod
    def sending(cls, link: Link, mhz: Floats) -> _Antenna:
        at_m = link.tx_m - setback_m(link.tx_pattern, mhz) * link.bearing
        return cls(at_m, link.axis, link.bearing, link.tx_pattern)

    @classmethod
    def receiving(cls, link: Link, mhz: Floats, height_m: float) -> _Antenna:
        at_m = (*link.rx_m, height_m) + setback_m(link.rx_pattern, mhz) * link.bearing
        return cls(at_m, link.axis, -link.bearing, link.rx_pattern)


def _grid_m(room: Room, surface: int, points_m: list[Floats]) -> list[Floats]:
    """The x, y and z of a surface's points, which broadcast to (u, v, antenna)."""
    normal, side = divmod(surface, 2)
    u, v = SURFACE_FRAMES[normal]
    by_axis = {
        u: points_m[0][:, None, None],
        v: points_m[1][None, :, None],
        normal: np.full((1, 1, 1), room.tips_m()[normal, side]),
    }
    return [by_axis[axis].astype(np.float32) for axis in range(3)]


def _arriving(
    antennas: list[_Antenna], ground_plane: bool, surface: int, grid_m: list[Floats], mhz: Floats
) -> Complexes:
    """The tangential part of E + n x curl E / jk, as (2, u, v, antenna)."""
    normal, side = divmod(surface, 2)
    outward, k = 2 * side - 1, np.float32(wavenumber(mhz)[0])
    at_m, axis, boresight = (np.array([x[n] for x in antennas], np.float32).T for n in range(3))
    total = 0
    for mirror in np.array([[1, 1, 1], [1, 1, -1]][: 1 + ground_plane], np.float32)[..., None]:
        offsets = [x - at for x, at in zip(grid_m, at_m * mirror, strict=True)]
        distance = np.sqrt(offsets[0] ** 2 + offsets[1] ** 2 + offsets[2] ** 2)
        ray, dipole = [x / distance for x in offsets], axis * mirror * mirror[2]
        along = ray[0] * dipole[0] + ray[1] * dipole[1] + ray[2] * dipole[2]
        wave = phase_delay(k * distance) / distance
        for pattern in {x.pattern for x in antennas if x.pattern and x.pattern.directive}:
            own = np.array([x.pattern == pattern for x in antennas])
            forward = ray[0] * boresight[0] + ray[1] * boresight[1]
            gain = pattern.over_dipole(mhz.reshape(1, 1, 1), forward, along)
            wave *= np.where(own, gain, 1)
        across = [dipole[n] - along * ray[n] for n in range(3)]
        # For a plane wave, n x curl E / jk is E (n . ray) less the ray times (n . E).
        total = total + wave * np.array(
            [
                across[n] * (1 + outward * ray[normal]) - ray[n] * outward * across[normal]
                for n in SURFACE_FRAMES[normal]
            ]
        )
    return np.asarray(total)

"""Many rooms that differ a little from one, each solved quickly on that room's coarse mesh.

A fit needs only the difference that a change makes, and most of the mesh's error cancels in it, as
in (W29) of docs/theory-wave.md. There is no error estimate here.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from anechoic.physics.patches import simplified
from anechoic.physics.scene import SURFACE_FRAMES, Link, Room
from anechoic.physics.surface_sensitivity import Cells, Sensitivity, lined_surfaces
from anechoic.physics.units import Complexes, Flags, Floats, wavenumber
from anechoic.physics.wave import antennas, dipoles, mesh, variants
from anechoic.physics.wave.antennas import Dipoles
from anechoic.physics.wave.box import Box
from anechoic.physics.wave.frequency_range import SolvedRange, radiate, received, scan
from anechoic.physics.wave.patches.driven import over_the_box
from anechoic.physics.wave.patches.trials import PatchTrials
from anechoic.physics.wave.solver import one_thread
from anechoic.physics.wave.surface_system import SurfaceSystem

KEPT_ROOMS = 3  # the most recently used


class CoarseRooms:
    """Solves rooms like ``room`` at the rising ``frequency_mhz``, and at no others."""

    def __init__(self, room: Room, frequency_mhz: Floats) -> None:
        self.room, self.frequency_mhz = replace(simplified(room), patches=()), frequency_mhz
        self._kept_surfaces = len({patch.surface for patch in room.patches}) + 2
        self._ranges_mhz = mesh.ranges(frequency_mhz[0], frequency_mhz[-1])
        self._meshes = [mesh.choose(self.room, *each)[1] for each in self._ranges_mhz]
        self._own = self._solve(self.room)
        self._others = lru_cache(KEPT_ROOMS)(self._solve)
        self._patch_trials = lru_cache(1)(self._new_patch_trials)

    @one_thread
    def field(self, room: Room, links: Sequence[Link]) -> Complexes:
        """``g`` (link, frequency) at each scan's peak."""
        room = simplified(room)
        uniform = replace(room, patches=())
        if room.patches:
            return self._patch_trials(uniform, tuple(links)).field(room.patches)
        found = np.empty((len(links), len(self.frequency_mhz)), dtype=complex)
        for solved, here in self._solved(uniform):
            system, mhz = solved.coarse, self.frequency_mhz[here]
            tx, rx = antennas.link_dipoles(system.box, links, mhz)
            sent = radiate(system, mhz, tx)
            scan(system, links, mhz, tx, rx, sent.scattered)
            k = wavenumber(mhz)[:, None]
            direct = dipoles.direct(system.box, k, tx.at_m, rx.at_m, tx.direction)
            found[:, here] = (direct + received(system, mhz, sent, rx).sum(axis=0)).T
        return found

    @one_thread
    def sensitivity(self, links: Sequence[Link], height_m: Floats) -> Sensitivity:
        """That of the room without its patches, at the heights (link, frequency, height)."""
        cells = {surface: Cells.on(self.room, surface) for surface in lined_surfaces(self.room)}
        field = np.empty(height_m.shape, dtype=np.complex64)
        by_cell = {n: np.empty((*x.shape, *field.shape), field.dtype) for n, x in cells.items()}
        for solved, here in self._solved(self.room):
            for n in np.flatnonzero(here).tolist():
                mhz = self.frequency_mhz[[n]]
                field[:, n], changes = _at_one_frequency(
                    solved.coarse, cells, links, mhz, height_m[:, n]
                )
                for surface, change in changes.items():
                    by_cell[surface][:, :, :, n] = change
        return Sensitivity(field, cells, by_cell)

    def _solved(self, room: Room) -> list[tuple[SolvedRange, Flags]]:
        return self._own if room == self.room else self._others(room)

    @one_thread
    def _solve(self, room: Room) -> list[tuple[SolvedRange, Flags]]:
        """Each range's solution on the coarse mesh alone, with a mask of its frequencies."""
        found = []
        for own, here in zip(self._meshes, self._masks(), strict=True):
            if here.any():
                low, high = own.low_mhz, own.high_mhz
                alike = variants.same_shape(self.room, room)
                chosen = own if alike else mesh.choose(room, low, high)[1]
                system = variants.solve_on(room, chosen, self.frequency_mhz[here])
                found.append((SolvedRange(low, high, system, system, chosen), here))
        return found

    def _masks(self) -> Iterator[Flags]:
        number = np.searchsorted([high for _, high in self._ranges_mhz[:-1]], self.frequency_mhz)
        return (number == n for n in range(len(self._ranges_mhz)))

    def _new_patch_trials(self, room: Room, links: tuple[Link, ...]) -> PatchTrials:
        ranges = [solved for solved, here in self._solved(room) for _ in range(here.sum())]
        return PatchTrials(room, ranges, links, self.frequency_mhz, True, self._kept_surfaces)


def _at_one_frequency(
    system: SurfaceSystem,
    cells: dict[int, Cells],
    links: Sequence[Link],
    mhz: Floats,
    height_m: Floats,
) -> tuple[Complexes, dict[int, Complexes]]:
    """The field (link, height), and each surface's (D1) as (u, v, link, height)."""
    box, k, count = system.box, wavenumber(mhz), len(links)
    tx, rx = antennas.link_dipoles(box, links, mhz)
    at_m = rx.at_m.repeat(height_m.shape[1], axis=1)
    at_m[..., 2] = height_m.ravel() - box.centre_m[2]
    rx = Dipoles(at_m, rx.direction.repeat(height_m.shape[1], axis=0))
    own, scattered = radiate(system, mhz, tx.followed_by(rx))

    sender = np.arange(count).repeat(height_m.shape[1])
    of_tx, of_rx = (type(own)(*(x[..., n] for x in own)) for n in (sender, slice(count, None)))
    field = system.reaction(k, of_tx, scattered[..., sender], of_rx).sum(axis=0)
    field += dipoles.direct(box, k[:, None], tx.at_m[:, sender], rx.at_m, rx.direction)

    # The wave that arrives at the tips, E + n x curl E / jk, of each dipole with its images.
    curl = own.magnetic - system.air.apply(k, scattered)
    arriving = (scattered + own.electric + curl * np.complex64(-1j / k[0]))[:, 0]
    volume = over_the_box(box, 2 ** len(box.mirrors) * arriving)
    changes = {}
    for surface, each in cells.items():
        points_m = each.points_m(float(k[0]))
        waves = _on_surface(box, volume, surface, points_m)
        changes[surface] = each.integrated(float(k[0]), waves[..., :count], waves[..., count:])
    return field.reshape(height_m.shape), changes


def _on_surface(box: Box, volume: Complexes, surface: int, points_m: list[Floats]) -> Complexes:
    """The two tangential components (2, u, v, source) of the coefficients (W8), on the tips."""
    normal, side = divmod(surface, 2)
    frame, found = SURFACE_FRAMES[normal], []
    ends = box.bases[normal].ends[side].astype(np.float32)
    for component in frame:
        values = np.tensordot(ends, volume[component], (0, normal))
        for place, (axis, at_m) in enumerate(zip(frame, points_m, strict=True)):
            basis = box.bases[axis]
            functions = (basis.slope if axis == component else basis.nodal)(
                at_m - box.centre_m[axis]
            ).astype(np.float32)
            values = functions @ np.moveaxis(values, place, 1)[:, : functions.shape[1]]
            values = np.moveaxis(values, 1, place)
        found.append(values)
    return np.array(found)

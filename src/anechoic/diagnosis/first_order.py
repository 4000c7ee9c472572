"""The change that faults make, to first order in the reflection. It takes about a millisecond."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from anechoic.diagnosis.coarse_model import CoarseModel
from anechoic.diagnosis.faults import DISPLACEMENTS, Faults, changed_room, total
from anechoic.diagnosis.points import Grid
from anechoic.diagnosis.results import Rectangle
from anechoic.physics import surface_sensitivity
from anechoic.physics.absorbers import Lining
from anechoic.physics.patches import simplified, without_overlaps
from anechoic.physics.rays.direct import direct_field
from anechoic.physics.scene import Link, Room
from anechoic.physics.surface_sensitivity import Sensitivity
from anechoic.physics.units import Complexes, Floats, wavenumber
from anechoic.physics.wave.coarse_rooms import CoarseRooms

# A fault can move a scan's peak, so more heights are sampled: evenly below the crossover, and above
# it at the strongest lobe in each of a few parts of the mast.
SCAN_HEIGHTS, LOBES = 7, 3
HEIGHTS_OF_A_PART = 32
USUAL_COSINE = 0.9  # of the angle at which the waves that matter meet a surface


class FirstOrder:
    """The sensitivity of each fitted point to the reflection of each cell of each lined surface.

    A point has one *sample* for each of its heights, and the strongest counts, as in a scan.

    Attributes
    ----------
    cells
        Those of each lined surface.
    frequency_mhz, frequency_of_point
        The distinct frequencies, and the index into them of each point.
    by_displacement
        From ``CoarseModel.by_displacement``.
    """

    def __init__(self, model: CoarseModel) -> None:
        self.room, points = simplified(model.room), model.points
        self.by_displacement = model.by_displacement()
        parts = [
            (grid, _sensitivity(model, grid, solver))
            for grid, solver in zip(points.grids, model.solvers, strict=True)
        ]
        owner = np.concatenate([grid.index.repeat(each.field.shape[-1]) for grid, each in parts])
        order = np.argsort(owner, kind="stable")
        self._starts = np.searchsorted(owner[order], np.arange(len(points)))
        self.frequency_mhz, self._frequency = np.unique(
            points.frequency_mhz[owner[order]], return_inverse=True
        )
        self.frequency_of_point = self._frequency[self._starts]
        self._field = np.concatenate([each.field[grid.cells].ravel() for grid, each in parts])[
            order
        ]
        self.cells = parts[0][1].cells
        # Sums from a surface's corner to each corner of a cell, as (u, v, sample).
        self._sums: dict[int, Complexes] = {}
        for surface, cells in self.cells.items():
            by_cell = [
                each.by_cell[surface][:, :, *grid.cells].reshape(*cells.shape, -1)
                for grid, each in parts
            ]
            padded = np.pad(np.dstack(by_cell).take(order, axis=2), ((1, 0), (1, 0), (0, 0)))
            self._sums[surface] = padded.cumsum(axis=0).cumsum(axis=1)
        self._at_tips = lru_cache(256)(self._reflection_at_tips)
        self._reflections = lru_cache(64)(self._reflections_of)
        self._unchanged = self.field(self.room)
        self._unchanged_db = self._level_db(self._unchanged)

    def change_db(self, faults: Faults, gain: Complexes | None = None) -> Floats:
        """How much the faults raise the NSA at each point.

        A complex ``gain`` for each of ``frequency_mhz`` multiplies what they add to the field.
        """
        field = self.field(changed_room(self.room, faults))
        if gain is not None:
            field = self._unchanged + (field - self._unchanged) * gain[self._frequency]
        return self.change_of_field_db(field) + self.by_displacement @ total(faults, DISPLACEMENTS)

    def change_of_field_db(self, field: Complexes) -> Floats:
        """The same from a ``field`` (..., sample)."""
        return self._unchanged_db - self._level_db(field)

    def field(self, room: Room) -> Complexes:
        """The field at each sample, in a room that differs from the described one."""
        field = self._field.copy()
        for surface, sums in self._sums.items():
            field += sums[-1, -1] * self.contrast(room, surface, room.linings[surface], self.room)
        for patch in without_overlaps(room).patches:
            if patch.surface in self._sums:
                contrast = self.contrast(room, patch.surface, patch.lining, room)
                field += self._within(patch.surface, patch.ranges_m) * contrast
        return field

    def contrast(self, room: Room, surface: int, lining: Lining, base: Room) -> Complexes:
        """At each sample, a lining's reflection in ``room`` less the surface's own in ``base``."""
        own = self._reflection(base, surface, base.linings[surface])
        return (self._reflection(room, surface, lining) - own)[self._frequency]

    def corner_sums(self, surface: int) -> Complexes:
        """The sensitivity (u, v, sample) of the rectangle up to each corner of the cells."""
        return self._sums[surface]

    def _reflection(self, room: Room, surface: int, lining: Lining) -> Complexes:
        """At each frequency, referred to the plane of the described tips."""
        length, width, height = np.subtract(room.size_m or 0, self.room.size_m or (0, 0, 0))
        outward_m = (length / 2, width / 2, height * (surface % 2))[surface // 2]
        behind_m = outward_m + self.room.linings[surface].depth_m - lining.depth_m
        return self._at_tips(lining, float(behind_m))

    def _reflection_at_tips(self, lining: Lining, behind_m: float) -> Complexes:
        delay = np.exp(-2j * wavenumber(self.frequency_mhz) * USUAL_COSINE * behind_m)
        return (self._reflections(lining) * delay).astype(np.complex64)

    def _reflections_of(self, lining: Lining) -> Complexes:
        te, tm, *_ = lining.reflection(self.frequency_mhz, np.asarray(USUAL_COSINE))
        return (te + tm) / 2

    def _within(self, surface: int, rectangle_m: Rectangle) -> Complexes:
        """The sensitivity of any rectangle. A cell counts by the share of it that is covered."""
        weights = []
        for edges_m, ends_m in zip(self.cells[surface].edges_m, rectangle_m, strict=True):
            corners = np.arange(len(edges_m))
            low, high = np.maximum(
                1 - abs(np.interp(ends_m, edges_m, corners)[:, None] - corners), 0
            )
            weights.append((high - low).astype(np.float32))
        u, v = map(np.flatnonzero, weights)
        used = self._sums[surface][u[:, None], v]
        return np.tensordot(np.outer(weights[0][u], weights[1][v]), used, 2)

    def _level_db(self, field: Complexes) -> Floats:
        power = np.maximum.reduceat(field.real**2 + field.imag**2, self._starts, axis=-1)
        return 10 * np.log10(np.maximum(power, 1e-20))


def _sensitivity(model: CoarseModel, grid: Grid, solver: CoarseRooms | None) -> Sensitivity:
    links = [sweep.link for sweep in grid.sweeps]
    scans_m = np.array([(min(link.heights_m), max(link.heights_m)) for link in links])
    is_scanned = bool(np.ptp(scans_m, axis=1).any())
    peak_m = scans_m[:, :1].repeat(len(grid.frequency_mhz), axis=1)
    peak_m[grid.cells] = model.described.height_m[grid.index]
    if not solver:
        field = np.ones(peak_m.shape, dtype=complex)
        field[grid.cells] = model.described.field[grid.index]
        room, mhz = simplified(model.room), grid.frequency_mhz
        lobes = [_lobes(link, room.ground_plane, mhz, LOBES * is_scanned) for link in links]
        lobes_m, direct = map(np.array, zip(*lobes, strict=True))
        direct /= np.maximum(np.abs(direct / field[..., None]), 1)  # none beats the scan's peak
        fields, heights_m = np.dstack([field, direct]), np.dstack([peak_m, lobes_m])
        return surface_sensitivity.from_direct_waves(room, links, mhz, fields, heights_m)
    count = SCAN_HEIGHTS * is_scanned
    others_m = np.linspace(scans_m[:, 0], scans_m[:, 1], count, axis=1)[:, None]
    heights_m = np.dstack([peak_m, others_m.repeat(peak_m.shape[1], axis=1)])
    return solver.sensitivity(links, heights_m)


def _lobes(link: Link, ground_plane: bool, mhz: Floats, parts: int) -> tuple[Floats, Complexes]:
    """The strongest height in each part of the mast with no walls, and the field there.

    Both are (frequency, part).
    """
    heights_m = np.linspace(min(link.heights_m), max(link.heights_m), parts * HEIGHTS_OF_A_PART)
    field = direct_field(link, ground_plane, mhz, heights_m)
    best = np.abs(field).reshape(len(mhz), parts, HEIGHTS_OF_A_PART).argmax(axis=2)
    best += HEIGHTS_OF_A_PART * np.arange(parts)
    return heights_m[best], np.take_along_axis(field, best, axis=1)

"""The change that faults make at the fitted points, solved on the coarse mesh and by rays."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np

from anechoic.diagnosis.faults import DISPLACEMENTS, Fault, Faults, changed_room, displaced, total
from anechoic.diagnosis.full_model import Modelled, coupling_db
from anechoic.diagnosis.points import Points
from anechoic.lab import geometry
from anechoic.physics import rays
from anechoic.physics.scene import Link, Room
from anechoic.physics.units import Floats, nsa_db
from anechoic.physics.wave.coarse_rooms import CoarseRooms

DISPLACEMENT_STEP_M = 0.05


class CoarseModel:
    """The described ``room`` at ``points``, where the full model gave ``described``.

    ``solvers`` has one for each grid of the points, which is None where rays are used.
    """

    def __init__(self, room: Room, points: Points, described: Modelled) -> None:
        self.room, self.points, self.described = room, points, described
        self.solvers = [
            CoarseRooms(room, grid.frequency_mhz) if grid.full_wave else None
            for grid in points.grids
        ]
        self._unchanged_db = lru_cache(2)(lambda each: self._nsa_db(each, ()))

    def change_db(self, faults: Faults) -> Floats | None:
        """How much the faults raise the NSA. None if they leave an antenna no room to stand."""
        room = changed_room(self.room, faults)
        links = (displaced(sweep.link, faults) for sweep in self.points.sweeps)
        if any(next(geometry.faults(link, room), None) for link in links):
            return None
        change = self._nsa_db(room, faults) - self._unchanged_db(self.room)
        if total(faults, ("distance", "height")).any():
            for grid in self.points.grids:
                moved = [displaced(sweep.link, faults) for sweep in grid.sweeps]
                coupling = coupling_db(room, grid, moved)[grid.cells]
                before = self.described.coupling_db[grid.index]
                change[grid.index] += np.nan_to_num(coupling - before) * (before != 0)
        return change

    def by_displacement(self) -> Floats:
        """The change in dB/m by each of ``DISPLACEMENTS``, (point, 4), without the patches."""
        room = replace(self.room, patches=())
        steps = [(Fault("geometry", (name,), (DISPLACEMENT_STEP_M,)),) for name in DISPLACEMENTS]
        changes = [self._nsa_db(room, faults) - self._unchanged_db(room) for faults in steps]
        return np.transpose(changes) / DISPLACEMENT_STEP_M

    def _nsa_db(self, room: Room, faults: Faults) -> Floats:
        found = np.empty(len(self.points))
        for grid, solver in zip(self.points.grids, self.solvers, strict=True):
            links: list[Link] = [displaced(sweep.link, faults) for sweep in grid.sweeps]
            mhz = grid.frequency_mhz
            field = solver.field(room, links) if solver else rays.predict(room, links, mhz).field
            found[grid.index] = nsa_db(field, mhz)[grid.cells]
        return found

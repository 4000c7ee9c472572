"""The best model of a room at the measured points: `wave` below the crossover and `rays` above."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from anechoic.analysis import bands, validity
from anechoic.analysis.loading import loading
from anechoic.diagnosis.faults import Faults, changed_room, displaced
from anechoic.diagnosis.points import Grid, Points
from anechoic.physics import rays, wires
from anechoic.physics.periodic.omitted_field import omitted_field
from anechoic.physics.rays.direct import direct_field
from anechoic.physics.scene import Link, Prediction, Room
from anechoic.physics.units import Complexes, Flags, Floats, nsa_db, wavenumber
from anechoic.physics.wave import Solution

# No wall of a real room is flatter or better placed than this, which blurs the phase of its echo.
WALL_TOLERANCE_M = 0.03


@dataclass(frozen=True, eq=False)
class Modelled:
    """A model's answer at each point.

    Attributes
    ----------
    nsa_db
        With ``coupling_db``, which is the antennas' mutual impedance, or 0 if it is not known.
    field, height_m
        As in ``Prediction``.
    model_db, coupling_error_db
        Standard uncertainties: of the room's model, and of the coupling.
    """

    nsa_db: Floats
    coupling_db: Floats
    field: Complexes
    height_m: Floats
    model_db: Floats
    coupling_error_db: Floats
    valid: Flags

    def take(self, chosen: Flags) -> Modelled:
        """Only these points."""
        return Modelled(*(getattr(self, each.name)[chosen] for each in fields(self)))


def modelled(
    room: Room, solution: Solution | None, points: Points, faults: Faults = ()
) -> Modelled:
    """The described ``room`` with these faults. ``solution`` is that room's, if it has one."""
    room = changed_room(room, faults)
    found = Modelled(
        *(np.zeros(len(points), dtype) for dtype in (float, float, complex, *[float] * 3, bool))
    )
    for grid in points.grids:
        links = [displaced(sweep.link, faults) for sweep in grid.sweeps]
        predict = solution.predict if solution and grid.full_wave else rays.predict
        part = _on_grid(room, grid, links, predict(room, links, grid.frequency_mhz))
        for each in fields(found):
            getattr(found, each.name)[grid.index] = getattr(part, each.name)[grid.cells]
    return found


def coupling_db(room: Room, grid: Grid, links: Sequence[Link]) -> Floats:
    """What the antennas' mutual impedance adds, (link, frequency). NaN where it is not known."""
    (tx, rx), mhz = grid.sweeps[0].wires, grid.frequency_mhz
    if not (tx and rx):
        return np.full((len(links), len(mhz)), np.nan)
    pair_db = wires.pair_nsa_db(tx, rx, links, mhz, ground_plane=room.ground_plane)
    return pair_db - nsa_db(rays.predict(room.ideal(), links, mhz).field, mhz)


def _on_grid(room: Room, grid: Grid, links: list[Link], prediction: Prediction) -> Modelled:
    """The arrays of ``Modelled``, as (link, frequency)."""
    mhz, field = grid.frequency_mhz, prediction.field
    strength = np.maximum(np.abs(field), 1e-30)
    error = np.hypot(prediction.error, omitted_field(room, links, mhz)) / strength
    returned = prediction.details.get("returned_field", np.zeros((len(links), 2, len(mhz))))
    valid = np.empty(field.shape, dtype=bool)
    load, from_walls, allowance = np.empty((3, *field.shape))
    for row, (sweep, link) in enumerate(zip(grid.sweeps, links, strict=True)):
        both = sweep.factor_tx_db, sweep.factor_rx_db
        factors_db = [np.interp(mhz, sweep.frequency_mhz, each) for each in both]
        load[row] = loading(sweep.wires, factors_db, mhz, returned[row])
        invalid = validity.invalid_points(
            room,
            link,
            sweep.wires,
            mhz,
            model_holds=prediction.valid[row] & (mhz <= validity.lining_limit_mhz(room)),
            field_error=error[row],
            height_m=prediction.height_m[row],
            sa_db=nsa_db(field[row], mhz) + sum(factors_db),
            loading=load[row],
            outside_db=np.zeros(len(mhz)),
        )
        valid[row] = ~np.any(list(invalid.values()), axis=0)
        direct = direct_field(link, room.ground_plane, mhz, prediction.height_m[row, :, None])
        from_walls[row] = np.abs(field[row] - direct[:, 0]) / strength[row]
        allowance[row] = bands.allowance_db(link, mhz, near_field=True)
    blurred = from_walls * np.minimum(2 * wavenumber(mhz) * WALL_TOLERANCE_M, 1)
    fraction = np.linalg.norm([error, load, blurred], axis=0)
    coupling = coupling_db(room, grid, links)
    coupling_error_db = bands.coupling_spread_db(coupling, allowance) / 2
    coupling, model_db = np.nan_to_num(coupling), np.mean(bands.as_db(fraction), axis=0) / 2
    total_db = nsa_db(field, mhz) + coupling
    return Modelled(
        total_db, coupling, field, prediction.height_m, model_db, coupling_error_db, valid
    )

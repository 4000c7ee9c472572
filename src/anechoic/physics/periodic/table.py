"""Interpolation in a solved array's table: (C8) of docs/periodic-absorbers.md.

The table holds what the real array adds to the graded layer's reflection, as (frequency, azimuth,
cosine, part). The parts are TE, TM, and ``te_from_tm`` times the cosine.
"""

from __future__ import annotations

import numpy as np

from anechoic.physics.absorbers import PeriodicLining, Reflection
from anechoic.physics.interpolation import bracket, lagrange
from anechoic.physics.units import Complexes, Floats

WEDGE_AZIMUTHS = np.linspace(0, np.pi / 2, 5)
# The table below this frequency does not depend on the costly part above, which a prediction at
# low frequencies can therefore leave out. It is the end of one of the ray model's octaves.
SPLIT_MHZ = 360.0


def cosines(count: int) -> Floats:
    """``count`` cosines falling from 1, between even steps and Chebyshev's, and then 0."""
    even = np.linspace(1, 0, count + 1)
    return (even + np.sin(np.pi / 2 * even) ** 2) / 2


COSINES = cosines(12)


def interpolate(known_mhz: Floats, rows: Complexes, wanted_mhz: Floats) -> Complexes:
    """Interpolate (frequency, column) in log frequency, on each side of ``SPLIT_MHZ`` alone."""
    found = np.empty((len(wanted_mhz), rows.shape[1]), rows.dtype)
    low = wanted_mhz <= SPLIT_MHZ
    for known, wanted in ((known_mhz <= SPLIT_MHZ, low), (known_mhz >= SPLIT_MHZ, ~low)):
        if wanted.any():
            grid, at = np.log(known_mhz[known]), np.log(wanted_mhz[wanted])
            found[wanted] = _spline(grid, rows[known], at)
    return found


def _spline(grid: Floats, values: Complexes, at: Floats) -> Complexes:
    """A cubic spline whose end pieces are parabolas. Uneven steps make a polynomial overshoot.

    It is written out because importing SciPy would take longer than most jobs that need it.
    """
    steps, inner = np.diff(grid), np.arange(1, len(grid) - 1)
    matrix, bends = np.eye(len(grid)), np.zeros(values.shape, complex)
    if inner.size:
        matrix[0, 1] = matrix[-1, -2] = -1
        matrix[inner, inner - 1], matrix[inner, inner + 1] = steps[:-1], steps[1:]
        matrix[inner, inner] = 2 * (steps[:-1] + steps[1:])
        bends[inner] = np.diff(np.diff(values, axis=0) / steps[:, None], axis=0)
    bends = np.linalg.solve(matrix, bends)  # a sixth of the second derivative
    below, fraction = bracket(grid, at)
    above = np.minimum(below + 1, len(grid) - 1)
    square = (grid[above] - grid[below])[:, None] ** 2
    ends = (below, 1 - fraction[:, None]), (above, fraction[:, None])
    return np.sum([t * (values[n] + (t**2 - 1) * square * bends[n]) for n, t in ends], axis=0)


def azimuths(isotropic: bool) -> Floats:
    return WEDGE_AZIMUTHS[:1] if isotropic else WEDGE_AZIMUTHS


def parts(reflection: Reflection, cosine: Floats) -> Complexes:
    """A reflection as the table holds it, with the part last."""
    found = reflection.te, reflection.tm, reflection.te_from_tm * cosine
    return np.stack(np.broadcast_arrays(*found), axis=-1)


def reflection(
    lining: PeriodicLining, frequency_mhz: Floats, cosine: Complexes, azimuth_rad: Floats | float
) -> Reflection:
    """The graded layer's reflection and the interpolated correction. The arguments broadcast.

    The correction vanishes at grazing incidence, and evanescent waves get none. Outside the
    table's frequencies it fades.
    """
    graded = lining.stack.reflection(frequency_mhz, cosine, azimuth_rad)
    known_mhz, turns = np.array(lining.frequency_mhz), azimuths(lining.isotropic)
    table = np.frombuffer(lining.correction, np.complex64).reshape(len(known_mhz), -1)
    wanted_mhz = np.ravel(frequency_mhz)
    held_mhz = np.clip(wanted_mhz, known_mhz[0], known_mhz[-1])
    fade = np.minimum(held_mhz / wanted_mhz, wanted_mhz / held_mhz)[:, None]
    rows = interpolate(known_mhz, table, held_mhz) * fade
    rows = rows.reshape(*np.shape(frequency_mhz), len(turns), len(COSINES), 3)

    real = np.clip(np.real(cosine), 0, 1)
    rows = np.einsum("...c,...acp->...ap", lagrange(COSINES, np.asarray(real)), rows)
    orders = 2 * np.arange(len(turns))
    angle, known = np.multiply.outer(azimuth_rad, orders), np.outer(turns, orders)
    even = np.cos(angle) @ np.linalg.inv(np.cos(known))
    te, tm = (_passive(x, np.sum(even * rows[..., n], axis=-1)) for n, x in enumerate(graded[:2]))
    if lining.isotropic:
        return Reflection(te, tm)
    odd = np.sin(angle) @ np.linalg.pinv(np.sin(known), rcond=1e-9)
    cross = np.sum(odd * rows[..., 2], axis=-1)
    return Reflection(
        te, tm, graded.te_from_tm + cross / np.maximum(real, 1e-9), graded.tm_from_te + cross * real
    )


def _passive(graded: Complexes, correction: Complexes) -> Complexes:
    """Their sum, cut back where the interpolation's error would give it gain."""
    total = graded + correction
    return total / np.maximum(np.abs(total) / np.maximum(np.abs(graded), 1), 1)

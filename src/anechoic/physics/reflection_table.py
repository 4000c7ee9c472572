"""Interpolation in a table of complex reflection by frequency and angle."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from anechoic.physics.interpolation import bracket
from anechoic.physics.units import Complexes, Floats, wavenumber

if TYPE_CHECKING:
    from anechoic.physics.absorbers import ReflectionTable


def interpolate(
    table: ReflectionTable, frequency_mhz: Floats, cosine: Complexes
) -> tuple[Complexes, Complexes]:
    """TE and TM reflection, bilinear in log frequency and in the angle's squared sine.

    The quantity interpolated is the surface impedance, which changes little with the angle, as
    its reflection at normal incidence, which is bounded. So a table of one angle is a locally
    reacting wall, and grazing incidence has the right limit. The delay of half the lining's depth
    is taken out between frequencies, so that a turning phase does not shrink the magnitude.
    """
    known_mhz, angles = np.asarray(table.frequency_mhz), np.radians(table.angle_deg)
    frequency_mhz, cosine = np.broadcast_arrays(frequency_mhz, cosine)
    row, down = bracket(np.log(known_mhz), np.log(frequency_mhz))
    column, across = bracket(np.sin(angles) ** 2, np.real(1 - cosine**2))
    row_above = np.minimum(row + 1, len(known_mhz) - 1)
    column_above = np.minimum(column + 1, len(angles) - 1)
    delay = np.exp(-1j * wavenumber(frequency_mhz) * table.depth_m)
    known_delay = np.exp(-1j * wavenumber(known_mhz) * table.depth_m)[:, None]

    def one(values: tuple[tuple[complex, ...], ...], sign: int) -> Complexes:
        normal = _rereferred(np.array(values), -sign * _mismatch(np.cos(angles))) / known_delay
        low = normal[row, column] * (1 - across) + normal[row, column_above] * across
        high = normal[row_above, column] * (1 - across) + normal[row_above, column_above] * across
        return _rereferred((low * (1 - down) + high * down) * delay, sign * _mismatch(cosine))

    return one(table.te, -1), one(table.tm, 1)


def _mismatch(cosine: Complexes) -> Complexes:
    """The TM reflection of a wall that is matched at normal incidence; TE is its negative."""
    cosine = np.where(np.abs(cosine) < 1e-9, 1e-9, cosine)
    return (1 - cosine) / (1 + cosine)


def _rereferred(reflection: Complexes, mismatch: Complexes) -> Complexes:
    """The same surface impedance as a reflection against another wave impedance."""
    return (reflection + mismatch) / (1 + reflection * mismatch)

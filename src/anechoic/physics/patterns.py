"""The radiation pattern and the phase centre of a directive antenna."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from anechoic.physics.interpolation import bracket
from anechoic.physics.quadrature import gauss
from anechoic.physics.units import Floats

__all__ = ["Pattern"]

DIPOLE_GAIN_DBI = 2.15  # of a half-wave dipole; an antenna with less has a dipole's pattern
BACK_LOBE = 0.1  # the field that a gain table leaves behind the antenna: 20 dB front to back
AXIS_SINE = 0.1  # this near the elements' axis the polarization is undefined, and cuts fade out


@dataclass(frozen=True)
class Pattern:
    """An antenna that points along the floor at the other one. Every field follows the frequencies.

    Give ``gain_dbi``, or the E- and H-plane cuts in dB relative to boresight (a row for each
    frequency, a column for each of ``angle_deg``, 0 to 180), or neither for a dipole's pattern.
    ``phase_centre_m`` is the distance behind the point that the setup names.
    """

    frequency_mhz: tuple[float, ...]
    gain_dbi: tuple[float, ...] = ()
    phase_centre_m: tuple[float, ...] = ()
    angle_deg: tuple[float, ...] = ()
    e_plane_db: tuple[tuple[float, ...], ...] = ()
    h_plane_db: tuple[tuple[float, ...], ...] = ()

    @property
    def directive(self) -> bool:
        """Whether there is any pattern data, as opposed to a phase centre alone."""
        return bool(self.gain_dbi or self.e_plane_db or self.h_plane_db)

    def setback_m(self, frequency_mhz: Floats) -> Floats:
        """How far the phase centre lies behind the named point. The table's ends are held."""
        if not self.phase_centre_m:
            return np.zeros(np.shape(frequency_mhz))
        # A log-periodic antenna's active element lies a fixed number of wavelengths from its apex.
        return np.interp(
            -1 / frequency_mhz, -1 / np.asarray(self.frequency_mhz), self.phase_centre_m
        )

    def over_dipole(self, frequency_mhz: Floats, forward: Floats, along: Floats) -> Floats:
        """The field as a multiple of a short dipole's, and 1 on boresight. Arguments broadcast.

        ``forward`` and ``along`` are a direction's cosines to the boresight and to the elements.
        """
        if self.e_plane_db or self.h_plane_db:
            return self._from_cuts(frequency_mhz, forward, along)
        if not self.gain_dbi:
            return np.ones(np.broadcast(frequency_mhz, forward, along).shape)
        gain_dbi = np.interp(np.log(frequency_mhz), np.log(self.frequency_mhz), self.gain_dbi)
        exponent = np.interp(gain_dbi, *_beams())
        return _beam(forward, exponent.astype(np.result_type(forward, np.float32)))

    def _from_cuts(self, frequency_mhz: Floats, forward: Floats, along: Floats) -> Floats:
        """Blend the two cuts, at the same angle from boresight, by the bearing around it."""
        row, down = bracket(np.log(self.frequency_mhz), np.log(np.ravel(frequency_mhz)))
        angle_deg = np.degrees(np.arccos(np.clip(forward, -1, 1)))
        column, across = bracket(np.asarray(self.angle_deg), angle_deg)
        down, across = down.astype(np.float32), across.astype(np.float32)
        rows = np.arange(len(row)).reshape(np.shape(frequency_mhz))
        entry = rows * (len(self.angle_deg) + 1) + column

        def cut(table: Floats) -> Floats:
            here = (table[row] + down[:, None] * (table[row + 1] - table[row])).ravel()
            return here.take(entry) + across * np.diff(here).take(entry)

        e_plane, h_plane = self._cuts
        if e_plane is None:
            return cut(h_plane)
        e_field = cut(e_plane)
        h_field = (
            e_field / np.maximum(np.abs(forward), AXIS_SINE) if h_plane is None else cut(h_plane)
        )
        share = np.minimum(along**2 / np.maximum(1 - forward**2, 1e-6), 1)  # of the E-plane
        # Summed as powers with these weights, a dipole's two cuts give back its whole pattern.
        power = share * e_field**2 + (1 - share) * h_field**2
        return np.sqrt(power / np.maximum(1 - along**2, AXIS_SINE**2))

    @cached_property
    def _cuts(self) -> list[Any]:
        """Each cut as a field, or None, with a spare row and column for interpolation."""
        levels_db = (np.array(cut, dtype=np.float32) for cut in (self.e_plane_db, self.h_plane_db))
        return [
            np.pad(10 ** ((level - level[:, :1]) / 20), (0, 1), mode="edge") if level.size else None
            for level in levels_db
        ]


def _beam(forward: Floats, exponent: Floats) -> Floats:
    """The field of a main lobe, which is a power of a cardioid, with a constant back lobe."""
    cardioid = np.maximum((1 + forward) / 2, 1e-6)
    lobe = np.exp(np.maximum(2 * exponent * np.log(cardioid), -60))
    return np.sqrt(BACK_LOBE**2 + (1 - BACK_LOBE**2) * lobe)


@cache
def _beams() -> tuple[Floats, Floats]:
    """The gain of a dipole times ``_beam``, and the exponents that give it."""
    exponent = np.append(0, np.geomspace(0.01, 300, 120))
    forward, weight = gauss(96)
    dipole = (1 + forward**2) / 2  # its power, averaged around the boresight
    mean = _beam(forward, exponent[:, None]) ** 2 @ (weight * dipole) / 2
    gain_dbi = -10 * np.log10(mean)
    # The short dipole stands for the half-wave one. The difference fades as the beam narrows.
    return gain_dbi + (DIPOLE_GAIN_DBI - gain_dbi[0]) * np.exp(-4 * exponent), exponent

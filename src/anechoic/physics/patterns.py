"""Directive antennas."""

from __future__ import annotations

from dataclasses import dataclass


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

"""Constants, array types, and the step from the field sum ``g`` to site attenuation."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[Any]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

SPEED_OF_LIGHT = 299_792_458.0
EPSILON_0 = 8.8541878128e-12

# Eqs. (1) to (4): half of the 79.58 in eq. (4). The 279.1 of eq. (6) is 16.92 dB too large,
# for it belongs with a field that carries a factor sqrt(49.2), which eq. (5) lacks.
SITE_CONSTANT = 39.79


def wavenumber(frequency_mhz: Floats) -> Floats:
    """The free-space wavenumber in rad/m."""
    return 2e6 * np.pi * np.asarray(frequency_mhz, dtype=float) / SPEED_OF_LIGHT


def phase_delay(phase_rad: Floats) -> Complexes:
    """exp(-j phase), in the precision of the phase. It is many times faster than ``numpy.exp``."""
    wave = np.empty(phase_rad.shape, dtype=np.result_type(phase_rad, np.complex64))
    wave.real, wave.imag = np.cos(phase_rad), np.sin(-phase_rad)
    return wave


def nsa_db(field: Complexes, frequency_mhz: Floats) -> Floats:
    """Normalized site attenuation from ``g`` in 1/m. Add both antenna factors to get SA."""
    return 20 * np.log10(SITE_CONSTANT / (frequency_mhz * np.maximum(np.abs(field), 1e-30)))

"""The rays that meet no lining: the direct one and the ground plane's, in closed form."""

from __future__ import annotations

import numpy as np

from anechoic.physics.patterns import Pattern
from anechoic.physics.scene import Link
from anechoic.physics.units import Complexes, Floats, wavenumber


def setback_m(pattern: Pattern | None, frequency_mhz: Floats) -> Floats:
    """How far an antenna's phase centre lies behind the point that the setup names."""
    return pattern.setback_m(frequency_mhz) if pattern else np.zeros(len(frequency_mhz))


def direct_field(
    link: Link, ground_plane: bool, frequency_mhz: Floats, height_m: Floats
) -> Complexes:
    """The field between short dipoles with all near-field terms, eq. (R10), times their patterns.

    ``height_m`` is the receiver's, and broadcasts to (frequency, height). The result has that
    shape, is in 1/m, and has the precision of ``height_m``.
    """
    real = height_m.dtype
    patterns = [pattern for pattern in (link.tx_pattern, link.rx_pattern) if pattern]
    distance_m = np.full(1, link.distance_m, dtype=real)
    for pattern in patterns:
        distance_m = distance_m + pattern.setback_m(frequency_mhz).astype(real)[:, None]
    vertical = link.polarization == "vertical"
    side = np.array([1, -1] if ground_plane else [1], dtype=real)[:, None, None]
    rise_m = height_m - side * real.type(link.tx_m[2])
    length_m = np.sqrt(distance_m**2 + rise_m**2)
    along = rise_m / length_m * vertical
    size = (1 if vertical else side) / length_m
    for pattern in patterns:
        if pattern.directive:
            size = size * pattern.over_dipole(frequency_mhz[:, None], distance_m / length_m, along)
    kr = wavenumber(frequency_mhz).astype(real)[:, None] * length_m
    # Each ray is (far - j near) exp(-jkr), from a short dipole's 1/r, 1/r^2 and 1/r^3 fields.
    near = size * (1 - 3 * along**2) / kr
    far = size * (1 - along**2) - near / kr
    cosine, sine = np.cos(kr), np.sin(kr)
    return (far * cosine - near * sine).sum(axis=0) - 1j * (far * sine + near * cosine).sum(axis=0)

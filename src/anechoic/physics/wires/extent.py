"""How large an antenna is, tuned dipoles included, and where the thin-wire method holds."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.polynomial import Chebyshev

from anechoic.physics.scene import Polarization
from anechoic.physics.units import SPEED_OF_LIGHT, Flags, Floats
from anechoic.physics.wires.antennas import Biconical, Dipole, Wires
from anechoic.physics.wires.impedance import impedance_ohm
from anechoic.physics.wires.mesh import mesh_of

WAVELENGTHS = (1e-3, 2.0)  # an antenna's size; the mesh is too coarse for more
RADIUS_IN_WAVELENGTHS = (1e-6, 0.012)  # the span over which a dipole can be tuned
THICKEST = 0.02  # the wire's radius over the antenna's length
MOST_CAGE_WIRES = 16


def is_tuned(antenna: Wires) -> bool:
    return isinstance(antenna, Dipole) and antenna.length_m is None


def half_length_m(antenna: Wires, frequency_mhz: Floats) -> Floats:
    """From the feed to a tip, at each frequency."""
    wavelength_m = SPEED_OF_LIGHT / (1e6 * np.asarray(frequency_mhz, dtype=float))
    if isinstance(antenna, Biconical):
        return np.full(wavelength_m.shape, antenna.gap_m / 2 + antenna.cone_m)
    if antenna.length_m is not None:
        return np.full(wavelength_m.shape, antenna.length_m / 2)
    radius = np.clip(antenna.wire_radius_m / wavelength_m, *RADIUS_IN_WAVELENGTHS)
    return wavelength_m * _resonant_length()(1 / np.log(radius)) / 2


def half_width_m(antenna: Wires) -> float:
    """From the axis to the outside of the wires."""
    return antenna.wire_radius_m + (antenna.radius_m if isinstance(antenna, Biconical) else 0.0)


def half_height_m(antenna: Wires, polarization: Polarization, frequency_mhz: Floats) -> Floats:
    """How far the antenna reaches below its feed."""
    if polarization == "vertical":
        return half_length_m(antenna, frequency_mhz)
    return np.full(np.shape(frequency_mhz), half_width_m(antenna))


def usable(antenna: Wires, frequency_mhz: Floats) -> Flags:
    """Where the wires are thin, and the antenna is at most two wavelengths long and wide."""
    wavelength_m = SPEED_OF_LIGHT / (1e6 * np.asarray(frequency_mhz, dtype=float))
    length_m = 2 * half_length_m(antenna, frequency_mhz)
    size = np.maximum(length_m, 2 * half_width_m(antenna)) / wavelength_m
    thickest_m = np.minimum(THICKEST * length_m, RADIUS_IN_WAVELENGTHS[1] * wavelength_m)
    holds = (size >= WAVELENGTHS[0]) & (size <= WAVELENGTHS[1])
    holds &= antenna.wire_radius_m <= thickest_m
    if isinstance(antenna, Biconical):
        holds &= antenna.count <= MOST_CAGE_WIRES
        # The cage must be open between its wires, and the feed longer than it is thick.
        holds &= antenna.radius_m >= 2 * antenna.count * antenna.wire_radius_m
        holds &= antenna.gap_m >= 2 * antenna.wire_radius_m
    return holds


@cache
def _resonant_length() -> Chebyshev:
    """The length of zero reactance in wavelengths, against 1 / ln(radius in wavelengths)."""
    mesh = mesh_of(Dipole(None, 0.0, 0.0), "horizontal")

    def reactance(length: float, radius: float) -> float:
        matrix = impedance_ohm(mesh, radius / length, 2 * np.pi * length)
        return complex(1 / np.dot(mesh.feed, np.linalg.solve(matrix, mesh.feed))).imag

    def resonance(radius: float) -> float:
        lengths = [0.455, 0.475, 0.495]
        reactances = [reactance(length, radius) for length in lengths]
        return float(np.polyfit(reactances, lengths, 2)[-1])

    return Chebyshev.interpolate(
        lambda x: np.array([resonance(radius) for radius in np.exp(1 / x)]),
        6,
        domain=1 / np.log(RADIUS_IN_WAVELENGTHS),
    )

"""The reflectivity of many linings at once, and its slope against their parameters.

At normal incidence a lining is one transmission line, which is far cheaper than the general case.
"""

from __future__ import annotations

import numpy as np

from anechoic.physics.datasheet.curve import with_fixture_db
from anechoic.physics.datasheet.family import Family
from anechoic.physics.units import Complexes, Floats, wavenumber

STEP = 1e-6


def levels_db(family: Family, draws: Floats, frequency_mhz: Floats, slices: int) -> Floats:
    """The reflectivity (member, frequency) in dB of ``draws`` (member, size), as a fixture sees it.

    Each taper is cut into ``slices``.
    """
    values = family.values(draws, frequency_mhz)
    return with_fixture_db(np.abs(_reflection(family, values, frequency_mhz, slices)) ** 2)


def levels_and_slopes_db(
    family: Family, draws: Floats, frequency_mhz: Floats, slices: int
) -> tuple[Floats, Floats]:
    """The same, and its derivatives (member, frequency, parameter).

    The reflection is analytic in each material's value, so one more pass for each unknown
    material gives the slope against all of that material's parameters.
    """
    values = family.values(draws, frequency_mhz)
    reflection = _reflection(family, values, frequency_mhz, slices)
    nudged = (draws + STEP * np.eye(family.size)[:, None]).reshape(-1, family.size)
    moved = family.values(nudged, frequency_mhz).reshape(len(values), 2, -1, *reflection.shape)
    slopes = np.zeros((family.size, *reflection.shape), dtype=complex)
    for layers, place in family.free():
        changed = values.copy()
        changed[layers, place] *= 1 + STEP
        change = _reflection(family, changed, frequency_mhz, slices) - reflection
        slopes += change * (moved[layers[0], place] / values[layers[0], place] - 1) / STEP**2
    level_db = with_fixture_db(np.abs(reflection) ** 2)
    slopes_db = 20 / np.log(10) * (slopes * reflection.conj()).real / 10 ** (level_db / 10)
    return level_db, np.moveaxis(slopes_db, 0, -1)


def _reflection(family: Family, values: Complexes, frequency_mhz: Floats, slices: int) -> Complexes:
    """The larger of the reflections with the electric field along u and along v."""
    shape, k = family.shape, wavenumber(frequency_mhz)
    edges = (1 + np.cos(np.linspace(0, np.pi, slices + 1))) / 2
    depths, widths = (edges[1:] + edges[:-1]) / 2, -np.diff(edges)
    reflections = []
    for axis in (0,) if shape.isotropic else (0, 1):
        z = np.zeros(values.shape[2:], dtype=complex)
        for layer, (eps, mu) in zip(shape.layers[::-1], values[::-1], strict=True):
            if layer.shape == "slab":
                index = np.sqrt(eps * mu)
                t = 1j * np.tan(k * layer.thickness_m * index) / index
                z = (z + t * mu) / (1 + t * eps * z)
                continue
            magnetic = (mu != 1).any()
            for depth, width in zip(depths, widths, strict=True):
                phase = k * layer.thickness_m * width
                shunt = phase * layer.effective(eps, depth)[axis]
                series = phase * layer.effective(mu, depth)[1 - axis] if magnetic else phase
                square = series * shunt  # tan(x) / x is odd / even, as in the general cascade
                odd, even = 105j - 10j * square, 105 + square * (square - 45)
                z = (even * z + odd * series) / (even + odd * shunt * z)
        reflections.append((z - 1) / (z + 1))
    if family.correction:
        added = family.correction(values[shape.tapers[0], 0])
        reflections = [graded + added[axis] for axis, graded in enumerate(reflections)]
    return np.where(
        np.abs(reflections[0]) >= np.abs(reflections[-1]), reflections[0], reflections[-1]
    )

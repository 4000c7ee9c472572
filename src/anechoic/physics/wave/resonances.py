"""The room's resonances, as poles of the scattered field: section 11 of docs/theory-wave.md."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from anechoic.physics.units import SPEED_OF_LIGHT, Complexes, Floats, wavenumber
from anechoic.physics.wave import frequency_range
from anechoic.physics.wave.antennas import Dipoles
from anechoic.physics.wave.frequency_range import SolvedRange
from anechoic.physics.wave.patches.room import Patches
from anechoic.physics.wave.surface_system import SurfaceSystem

FEWEST_PROBES, MOST_PROBES = 12, 48  # a window holds about as many modes as there are probes
SAMPLES = 16  # frequencies in each window
NOISE = 2e-5  # the relative rounding error of a response
LOWEST_Q = 5.0
WEAKEST = 0.25 / 3  # in 1/m: a quarter of the direct field at 3 m


def find(solved: SolvedRange, patches: Patches | None = None) -> Complexes:
    """The complex poles in MHz whose Q exceeds ``LOWEST_Q`` and peak ``WEAKEST``, by frequency."""
    system, low, high = solved.fine, solved.low_mhz, solved.high_mhz
    box = system.box
    # Far below the empty room's first resonance, any pole would be an artefact of rounding.
    sides_m = np.sort([a.half_m * (2 if a.mirror is None else 1) for a in box.axes])
    low = max(low, float(0.4 * SPEED_OF_LIGHT / 2e6 * np.hypot(*1 / sides_m[1:])))
    if high < 1.01 * low:
        return np.zeros(0, dtype=complex)
    volume = np.prod(2 * box.half_m) / 2 ** len(box.mirrors) / (1 if patches else len(box.classes))
    # Weyl's estimate of the number of modes of one symmetry class in the range.
    modes = volume * np.diff(wavenumber(np.array([low, high])) ** 3).item() / (3 * np.pi**2)
    probes = int(np.clip(modes / 8, FEWEST_PROBES, MOST_PROBES))
    # Windows of equal width, as many as the density of modes at the top needs.
    edges = np.linspace(low, high, int(np.ceil(max(1.5 * modes / probes, (high - low) / 25))) + 1)
    found = [np.zeros(0, dtype=complex)]
    # Errors can make a very sharp resonance seem to grow, and those of patches are the larger.
    growth = 1e-3 if patches else 1e-4
    for start, stop in pairwise(edges):
        margin = (stop - start) / 6
        mhz = np.linspace(max(start - margin, low), min(stop + margin, high), SAMPLES)
        screening = np.sum(_responses(solved.coarse, mhz[2::5], probes, patches), axis=0)
        if np.linalg.norm(screening, axis=(1, 2)).max() < 0.7 * WEAKEST * probes:
            continue  # too little comes back from the walls for any peak to matter
        for response in _responses(system, mhz, probes, patches):
            poles, residues = _poles(mhz, response)
            width = np.maximum(poles.imag, 1e-6 * poles.real)
            matters = (poles.real > 2 * LOWEST_Q * width) & (poles.imag > -growth * poles.real)
            matters &= residues > WEAKEST * np.maximum(width, NOISE * poles.real)
            matters &= (start <= poles.real) & (poles.real < stop)
            found.append((poles.real + 1j * width)[matters])
    poles = np.sort_complex(np.concatenate(found))
    return poles[np.abs(np.diff(poles, prepend=0)) > 2e-5 * poles.real]  # a double pole counts once


def residue_at(pole_mhz: complex, frequency_mhz: Floats, field: Complexes) -> float:
    """The size of a pole's residue in one link's ``field``, sampled near it at ``SAMPLES`` points.

    It is 0 if the field has no pole within half of that pole's distance from the real axis.
    """
    poles, residues = _poles(frequency_mhz, field[:, None, None])
    return float(residues[np.abs(poles - pole_mhz) < pole_mhz.imag / 2].max(initial=0.0))


def _responses(
    system: SurfaceSystem, frequency_mhz: Floats, count: int, patches: Patches | None
) -> list[Complexes]:
    """F of (W33) for each symmetry class, of shape (frequency, probe, probe), in 1/m.

    This is the reaction (W26) between every two of ``count`` probe dipoles. Patches couple the
    classes, so with them there is only one matrix.
    """
    # Points and directions that are spread evenly and follow no symmetry of the room.
    spread = np.outer(np.arange(1, count + 1), np.sqrt([2, 3, 5, 7, 11, 13])) % 1
    at_m = (0.05 + 0.7 * spread[:, :3]) * system.box.half_m
    at_m *= np.where(np.arange(count)[:, None] >> np.arange(3) & 1, -1, 1)
    direction = spread[:, 3:] - 0.5
    direction /= np.linalg.norm(direction, axis=1, keepdims=True)
    probes = Dipoles(np.tile(at_m, (len(frequency_mhz), 1, 1)), direction)
    radiated = frequency_range.radiate(system, frequency_mhz, probes)
    by_class = system.reaction_between_all(wavenumber(frequency_mhz), *radiated)
    if not patches:
        return by_class
    meshed = patches.fine if system is patches.fine.system else patches.coarse
    one = Dipoles(at_m[None], direction)
    added = [meshed.at(mhz).between(one, one) for mhz in frequency_mhz.tolist()]
    return [np.sum(by_class, axis=0) + added]


def _poles(frequency_mhz: Floats, response: Complexes) -> tuple[Complexes, Floats]:
    """The poles in MHz of a sampled matrix function (W33), and the r.m.s. entry of each residue."""
    centre, probes = frequency_mhz.mean(), response.shape[1]
    a, b = frequency_mhz[::2, None, None, None] - centre, frequency_mhz[1::2, None] - centre
    left, right = response[::2, :, None], response[1::2].swapaxes(0, 1)
    size = len(a) * probes
    loewner = ((left - right) / (a - b)).reshape(size, size)
    shifted = ((a * left - b * right) / (a - b)).reshape(size, size)
    u, values, v = np.linalg.svd(loewner)
    rank = np.count_nonzero(values > NOISE * values[probes // 2])
    u, v = u[:, :rank].conj().T / values[:rank, None], v[:rank].conj().T
    poles, vectors = np.linalg.eig(u @ shifted @ v)
    outputs = right.reshape(probes, size) @ v @ vectors
    inputs = np.linalg.solve(vectors, u @ left.reshape(size, probes))
    return poles + centre, np.linalg.norm(outputs, axis=0) * np.linalg.norm(inputs, axis=1) / probes

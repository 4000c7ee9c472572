"""An antenna solved in free space, and its current as a few short dipoles ("elements").

A field from outside is smooth along a wire, so elements at a few Gauss points of each straight wire
stand for many segments. Only those with y >= 0 are kept; the rest are their mirror images.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from anechoic.physics.interpolation import apply_weights, chebyshev, lagrange
from anechoic.physics.quadrature import gauss_on_unit
from anechoic.physics.scene import Polarization
from anechoic.physics.units import Complexes, Floats, wavenumber
from anechoic.physics.wires.antennas import Wires
from anechoic.physics.wires.extent import half_length_m, half_width_m, is_tuned, usable
from anechoic.physics.wires.impedance import impedance_ohm
from anechoic.physics.wires.mesh import Mesh, mesh_of

INSTRUMENT_OHM = 50.0
CHUNK_FREQUENCIES = 128  # these two bound the memory
CHUNK_MATRIX_ENTRIES = 2_000_000


@dataclass(frozen=True, eq=False)
class Radiator:
    """One antenna with its balun, over at most an octave. Its currents solve eq. (A3)."""

    k: Floats  # (frequency,)
    size_m: float  # the diameter of a sphere that holds it
    points_m: Floats  # (1 or frequency, element, 3)
    tangents: Floats  # (element, 3)
    parity: float
    moments_m: Floats  # (1 or frequency, element, unknown): each unknown's current moments
    matrix_ohm: Complexes  # (frequency, unknown, unknown)
    feed: Floats  # (unknown,)
    currents: Complexes  # (frequency, unknown): for 1 V in series with the balun
    driven: Complexes  # (frequency, element): the moments of those currents

    def induced(self, fields: Complexes) -> Complexes:
        """The currents that fields along the elements (frequency, element, case) cause."""
        # Twice, since only the elements with y >= 0 are stored.
        voltages = 2 * self.moments_m.swapaxes(1, 2) @ fields
        return np.linalg.solve(self.matrix_ohm, voltages)

    def received(self) -> Floats:
        """The current in the balun, in a plane wave of 1 V/m from where the partner stands."""
        along = self.tangents[:, 2 if self.parity > 0 else 1]
        wave = along * np.exp(1j * self.k[:, None] * self.points_m[..., 0])
        # Twice, since only the elements with y >= 0 are stored.
        return 2 * np.abs((self.driven * wave).sum(axis=1))


def antenna_factor_db(antenna: Wires, frequency_mhz: Floats) -> Floats:
    """The free-space antenna factor in dB(1/m) into 50 ohm, eq. (A4). NaN where not ``usable``."""
    frequency_mhz, place = np.unique(np.asarray(frequency_mhz, dtype=float), return_inverse=True)
    current = np.full(len(frequency_mhz), np.nan)
    for octave in octaves(frequency_mhz, np.flatnonzero(usable(antenna, frequency_mhz))):
        for chunk in chunks(octave, antenna):
            current[chunk] = radiator(antenna, "horizontal", frequency_mhz[chunk]).received()
    return -20 * np.log10(current * np.sqrt(INSTRUMENT_OHM * antenna.balun_ohm))[place]


def octaves(frequency_mhz: Floats, chosen: np.ndarray) -> Iterator[np.ndarray]:
    """Split the ``chosen`` indices of an ascending sweep into runs of at most an octave."""
    while len(chosen):
        inside = frequency_mhz[chosen] >= frequency_mhz[chosen[-1]] / 2
        yield chosen[inside]
        chosen = chosen[~inside]


def chunks(values: np.ndarray, *antennas: Wires) -> list[np.ndarray]:
    """Split frequencies, or their indices, into even chunks whose matrices fit in memory."""
    unknowns = max(len(mesh_of(antenna, "vertical").feed) for antenna in antennas)
    most = np.clip(CHUNK_MATRIX_ENTRIES // unknowns**2, 24, CHUNK_FREQUENCIES)
    return np.array_split(values, -(-len(values) // most))


def radiator(
    antenna: Wires,
    polarization: Polarization,
    frequency_mhz: Floats,
    to_image_m: float = np.inf,
    to_partner_m: float = np.inf,
) -> Radiator:
    """Solve the antenna in free space at rising frequencies within an octave.

    ``to_image_m`` and ``to_partner_m`` are the smallest gaps to its image in the floor and to the
    other antenna. A nearer source needs more elements.
    """
    mesh, k = mesh_of(antenna, polarization), wavenumber(frequency_mhz)
    length_m = 2 * half_length_m(antenna, frequency_mhz if is_tuned(antenna) else frequency_mhz[:1])
    longest_m = length_m.max()
    size_m = max(longest_m, 2 * half_width_m(antenna))

    def scaled_matrix(at_mhz: Floats) -> Complexes:
        length = 2 * float(half_length_m(antenna, at_mhz))
        own = impedance_ohm(
            mesh, antenna.wire_radius_m / length, length * float(wavenumber(at_mhz))
        )
        return at_mhz * (own + antenna.balun_ohm * np.outer(mesh.feed, mesh.feed))

    samples_mhz, weights = chebyshev(
        frequency_mhz, 5 + 0.75 * np.ptp(k * length_m) * size_m / longest_m
    )
    if weights is not None:
        weights = weights / frequency_mhz[:, None]
    matrix = apply_weights(weights, np.array([scaled_matrix(at) for at in samples_mhz]))
    if weights is None:
        matrix /= frequency_mhz[:, None, None]
    points, tangents, moments = _elements(
        mesh, (k * length_m).max(), to_image_m / longest_m, to_partner_m / longest_m
    )
    scale = length_m[:, None, None]
    points, moments, currents = scale * points, scale * moments, np.linalg.solve(matrix, mesh.feed)
    driven = (moments @ currents[..., None])[..., 0]
    return Radiator(
        k, size_m, points, tangents, mesh.parity, moments, matrix, mesh.feed, currents, driven
    )


def _elements(
    mesh: Mesh, k: float, to_image: float, to_partner: float
) -> tuple[Floats, Floats, Floats]:
    """The elements' places (element, 3), directions (element, 3) and moments (element, unknown).

    All lengths, and ``1 / k``, are in units of the antenna's length.
    """
    lowest = min(wire[:, 2].min() for wire in mesh.wires)
    points, tangents, moments, first = [], [], [], 0
    for wire in mesh.wires:
        span = wire[-1] - wire[0]
        length = float(np.linalg.norm(span))
        gap = min(to_partner, to_image + wire[:, 2].min() - lowest)
        wanted = 1.2 + 0.55 * k * length + 3.5 / np.arcsinh(2 * gap / length)
        wanted += 3 * (len(mesh.wires) == 1)  # a lone wire has no others to average its error
        nodes = gauss_on_unit(int(np.clip(np.ceil(wanted), 2, len(wire))))[0]
        edges = np.linalg.norm(wire - wire[0], axis=1) / length
        fraction, weights = gauss_on_unit(4)
        steps = np.diff(edges)[:, None]
        share = lagrange(nodes, edges[:-1, None] + steps * fraction)
        currents = np.stack([1 - fraction, fraction], axis=1) @ mesh.currents[first:][: len(steps)]
        first += len(steps)
        moments.append(
            np.tensordot(share * (length * steps * weights)[..., None], currents, ([0, 1], [0, 1]))
        )
        points.append(wire[0] + nodes[:, None] * span)
        tangents.append(np.tile(span / length, (len(nodes), 1)))
    y = np.concatenate(points)[:, 1]
    kept, halved = y > -1e-9, np.where(y < 1e-9, 0.5, 1.0)[:, None]
    return (
        np.concatenate(points)[kept],
        np.concatenate(tangents)[kept],
        (np.concatenate(moments) * halved)[kept],
    )

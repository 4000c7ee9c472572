"""An antenna's own impedance matrix: Galerkin's method on the mixed-potential equation.

The kernel exp(-jkR)/R runs from one wire's axis to the other's surface. Its static part 1/R is
integrated closely and once; what is left is smooth, and two Gauss points a segment do for it.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from anechoic.physics.quadrature import gauss_on_unit
from anechoic.physics.units import EPSILON_0, SPEED_OF_LIGHT, Complexes, Floats
from anechoic.physics.wires.mesh import Mesh

OHM = 1 / (4 * np.pi * EPSILON_0 * SPEED_OF_LIGHT)  # the impedance of free space over 4 pi
STATIC_POINTS = 10


def impedance_ohm(mesh: Mesh, radius: float, k: float) -> Complexes:
    """The antenna's impedance matrix (unknown, unknown) in ohm, without the balun: eq. (A2).

    The wire's ``radius`` and the inverse wavenumber ``1 / k`` are in units of the antenna's length.
    """
    static_vector, static_scalar, distance, parallel = _static(mesh, radius)
    fraction, weights = gauss_on_unit(2)
    shapes = np.stack([1 - fraction, fraction], axis=1) * weights[:, None]
    moments = (shapes @ mesh.currents * mesh.length[:, None, None]).reshape(len(distance), -1)
    charges = mesh.currents[:, 1] - mesh.currents[:, 0]
    # Single precision is several times faster, and the half angle loses no digits to cos - 1.
    moments, charges = moments.astype(np.float32), charges.astype(np.float32)

    def project(kernel: Floats) -> Floats:
        pairs = kernel[::2] + kernel[1::2]
        scalar = charges.T @ (pairs[:, ::2] + pairs[:, 1::2]) @ charges / 4
        return k * (moments.T @ (kernel * parallel) @ moments) - scalar / k

    half = distance * np.float32(k / 2)
    sine = np.sin(half)
    scale = 2 * sine / distance
    reactance = k * static_vector - static_scalar / k - project(scale * sine)
    return OHM * (project(scale * np.cos(half)) + 1j * reactance)


@lru_cache(maxsize=4)
def _static(mesh: Mesh, radius: float) -> tuple[Floats, Floats, Floats, Floats]:
    """The parts of eq. (A2) that do not depend on the frequency.

    Returns the vector and the scalar potential's integrals of 1/R, each (unknown, unknown). Then,
    for every two Gauss points, their distance and the cosine between their wires.
    """
    length, tangent, count = mesh.length, mesh.tangent, len(mesh.start)
    points, weights = gauss_on_unit(STATIC_POINTS)
    # The potential changes within a radius of a segment's ends, so the points crowd there.
    fraction, weights = points**2 * (3 - 2 * points), weights * 6 * points * (1 - points)
    integrals = np.zeros((count, 2, count, 2))
    for at, weight, observer in zip(
        fraction, weights, mesh.points(fraction).swapaxes(0, 1), strict=True
    ):
        along = observer @ tangent.T - (mesh.start * tangent).sum(axis=1)
        to_start = _square_distance(observer, mesh.start) + radius**2
        across = np.maximum(to_start - along**2, radius**2)
        root = np.sqrt(across)
        whole = (np.arcsinh((length - along) / root) + np.arcsinh(along / root)) / length
        to_end = np.sqrt(across + (length - along) ** 2)
        rising = (to_end - np.sqrt(to_start)) / length**2 + along * whole / length
        inner = np.stack([whole - rising, rising], axis=-1)
        integrals[:, 0] += weight * (1 - at) * inner
        integrals[:, 1] += weight * at * inner
    parallel = np.kron(tangent @ tangent.T, np.ones((2, 2)))
    moments = (mesh.currents * length[:, None, None]).reshape(2 * count, -1)
    charges = mesh.currents[:, 1] - mesh.currents[:, 0]
    vector = moments.T @ (integrals.reshape(2 * count, -1) * parallel) @ moments
    scalar = charges.T @ integrals.sum(axis=(1, 3)) @ charges
    pairs = mesh.points(gauss_on_unit(2)[0]).reshape(-1, 3)
    distance = np.sqrt(_square_distance(pairs, pairs) + radius**2)
    distance, parallel = distance.astype(np.float32), parallel.astype(np.float32)
    return (vector + vector.T) / 2, (scalar + scalar.T) / 2, distance, parallel


def _square_distance(these: Floats, those: Floats) -> Floats:
    square = (these**2).sum(axis=1)[:, None] + (those**2).sum(axis=1) - 2 * these @ those.T
    return np.maximum(square, 0)

"""The amplitude of each reflected ray: its field without the factor exp(-jkr)/r."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from anechoic.physics.rays.images import bounces
from anechoic.physics.rays.polarization import Ends, RayBundle
from anechoic.physics.rays.stencils import FACTORS, STENCILS
from anechoic.physics.rays.wall_series import WallSeries
from anechoic.physics.units import Complexes, Flags, Floats, Indices

NARROWEST = 0.04  # share of a stencil's x below which rounding would swamp the last term

# Numbers in one array. Work in pieces of this size stays within the processor's cache.
GEOMETRY_CHUNK = 16_000
SWEEP_CHUNK = 30_000


def lined_axes(walls: WallSeries, images: Indices) -> Flags:
    """Whether each ray meets a lining along each axis, (ray, 3)."""
    met = bounces(images) * walls.lined
    return met[:, ::2] + met[:, 1::2] > 0


def amplitudes(walls: WallSeries, images: Indices, ends: Ends, terms: int) -> Complexes:
    """Each ray's plane-wave amplitude with its spherical-wave correction: the bracket of eq. (R9).

    Parameters
    ----------
    walls
        The room's reflection, at the frequencies that are wanted.
    images : (ray, 3)
        The image indices.
    ends
        The pairs of transmitter and receiver, which are the result's points.
    terms
        How many terms in 1/(kr) to add: 0, 1 or 2.

    Returns
    -------
    complex64 (2, ray, point, frequency), without unit
        The amplitude, and its last term in 1/(kr) for the error estimate.
    """
    stencil, points = STENCILS[terms], ends.tx_m.shape[1]
    result = np.zeros((2, len(images), points, len(walls.k)), dtype=np.complex64)
    lined = lined_axes(walls, images)
    kinds = lined @ [1, 2, 4]
    size = max(1, GEOMETRY_CHUNK // (len(stencil.x) * points))
    for kind in np.unique(kinds):
        alike = np.flatnonzero(kinds == kind)
        axes = np.flatnonzero(lined[alike[0]]).tolist()
        for start in range(0, len(alike), size):
            rays = alike[start : start + size]
            bundle = RayBundle(walls, images[rays], axes, ends, stencil)
            for some, a in _plane_waves(walls, images[rays], axes, bundle):
                total, last = a[:, 0], np.zeros((), dtype=np.complex64)
                if terms:
                    flat = stencil.weights @ a.view(np.float32).reshape(*a.shape[:2], -1)
                    series = flat.view(np.complex64).reshape(len(a), terms, points, -1)
                    share = bundle.share[some, 0, :, None]
                    step = 1 / (share * bundle.length_m[some, 0, :, None] * walls.k)
                    last = series[:, 0] * FACTORS[0] * step
                    total = total + last
                    if terms == 2:
                        second = series[:, 1] * (FACTORS[1] * step**2)
                        total = total + second * (share > NARROWEST)
                        last = np.where(share > NARROWEST, second, last)
                result[0, rays[some]], result[1, rays[some]] = total, last
    return result


def _plane_waves(
    walls: WallSeries, images: Indices, axes: list[int], bundle: RayBundle
) -> Iterator[tuple[slice, Complexes]]:
    """Eq. (R5) for a few rays at a time: their slice, and (ray, stencil, point, frequency)."""
    rays, directions, points = bundle.direction.shape[1:]
    tables = [walls.coefficients(axis, images[:, axis]) for axis in axes]
    bases = [
        walls.basis(axis, bundle.direction).reshape(-1, rays, directions * points) for axis in axes
    ]
    choices = product(*(range(len(table)) for table in tables))
    weights = np.stack([bundle.weight(choice) for choice in choices])[..., None]
    size = max(1, SWEEP_CHUNK // (directions * points * len(walls.k)))
    for start in range(0, rays, size):
        some = slice(start, start + size)
        values = [
            (basis[:, some].transpose(1, 2, 0) @ table[:, some])
            .view(np.complex64)
            .reshape(len(table), -1, directions, points, len(walls.k))
            for basis, table in zip(bases, tables, strict=True)
        ]
        yield some, contract(values, weights[:, some])


def contract(values: list[Complexes], weights: Floats) -> Complexes:
    """Sum, over every choice of one part for each axis, the parts' product times its weight.

    ``values`` has an array (part, ray, stencil, point, frequency) for each lined axis, and
    ``weights`` is (choice, ray, stencil, point, 1). The sum is nested as in Horner's rule.
    """
    if len(values) > 1:
        shares = weights.reshape(len(values[0]), -1, *weights.shape[1:])
        terms = [contract(values[1:], share) for share in shares]
        for term, part in zip(terms, values[0], strict=True):
            term *= part
    elif values:  # real arithmetic is the faster for a real factor
        terms = list((values[0].view(np.float32) * weights).view(np.complex64))
    else:  # bare metal
        terms = [weights[0].astype(np.complex64)]
    for term in terms[1:]:
        terms[0] += term
    return terms[0]

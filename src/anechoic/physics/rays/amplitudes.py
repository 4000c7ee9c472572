"""What each reflected ray brings, apart from its factor exp(-jkr)/r.

An image's field is a sum of plane waves, each weighted by ``A``: the two dipoles' patterns and
the walls' matrices in its direction. For large kr that sum is ``A + j laplacian(A) / (2 k r)``,
with the Laplacian taken over directions. The second term holds both the dipole's 1/r^2 field and
the correction of the plane-wave coefficients for the wave's curvature. The dipole's 1/r^3 field
is added in closed form.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from itertools import product

import numpy as np

from anechoic.physics.rays.images import bounces
from anechoic.physics.rays.mirrors import Mirrors
from anechoic.physics.rays.polarization import Bundle, Ends
from anechoic.physics.rays.walls import Indices
from anechoic.physics.units import Complexes, Flags, Floats

STEP_RAD = 0.04  # of the differences that give the Laplacian
STENCIL = STEP_RAD * np.array([0, 1, -1, 1j, -1j])

# Numbers in one array. Work in pieces of this size stays within the processor's cache.
GEOMETRY_CHUNK = 16_000
SWEEP_CHUNK = 30_000


def lined_axes(mirrors: Mirrors, images: Indices) -> Flags:
    """Whether each ray meets a lining along each axis, (ray, 3)."""
    met = bounces(images) * mirrors.lined
    return met[:, ::2] + met[:, 1::2] > 0


def amplitudes(mirrors: Mirrors, images: Indices, ends: Ends, *, curved: bool) -> Complexes:
    """The amplitude, and the correction that is part of it: (2, ray, point, frequency).

    Unless ``curved``, the correction is left out, which takes a fifth of the time.
    """
    stencil, points = STENCIL if curved else STENCIL[:1], ends.tx_m.shape[1]
    result = np.zeros((2, len(images), points, len(mirrors.k)), dtype=np.complex64)
    amplitude, correction = result
    lined = lined_axes(mirrors, images)
    kinds = lined @ [1, 2, 4]
    size = max(1, GEOMETRY_CHUNK // (len(stencil) * points))
    for kind in np.unique(kinds):
        alike = np.flatnonzero(kinds == kind)
        axes = np.flatnonzero(lined[alike[0]]).tolist()
        for start in range(0, len(alike), size):
            rays = alike[start : start + size]
            bundle = Bundle(mirrors, images[rays], axes, ends, stencil)
            for some, a, means in _plane_waves(mirrors, images[rays], axes, bundle):
                if not curved:
                    amplitude[rays[some]] = a[:, 0]
                    continue
                inverse_kr = 1 / (bundle.length_m[some, 0, :, None] * mirrors.k)
                laplacian = a[:, 1] + a[:, 2] + a[:, 3] + a[:, 4] - 4 * a[:, 0]
                near = reduce(np.multiply, means, bundle.near[some, 0, :, None] * inverse_kr)
                extra = (laplacian * (0.5j / STEP_RAD**2) + near) * inverse_kr
                amplitude[rays[some]], correction[rays[some]] = a[:, 0] + extra, extra
    return result


def _plane_waves(
    mirrors: Mirrors, images: Indices, axes: list[int], bundle: Bundle
) -> Iterator[tuple[slice, Complexes, list[Complexes]]]:
    """A few rays at a time: ``A`` (ray, stencil, point, frequency), and each axis's mean part."""
    rays, directions, points = bundle.direction.shape[1:]
    tables = [mirrors.coefficients(axis, images[:, axis]) for axis in axes]
    bases = [
        mirrors.basis(axis, bundle.direction, cosine).reshape(-1, rays, directions * points)
        for axis, cosine in zip(axes, bundle.cosine, strict=True)
    ]
    choices = product(*(range(len(table)) for table in tables))
    weights = np.stack([bundle.weight(choice) for choice in choices])[..., None]
    size = max(1, SWEEP_CHUNK // (directions * points * len(mirrors.k)))
    for start in range(0, rays, size):
        some = slice(start, start + size)
        values = [
            (basis[:, some].transpose(1, 2, 0) @ table[:, some])
            .view(np.complex64)
            .reshape(len(table), -1, directions, points, len(mirrors.k))
            for basis, table in zip(bases, tables, strict=True)
        ]
        means = [value[0, :, 0] for value in values]
        yield some, _contract(values, weights[:, some]), means


def _contract(values: list[Complexes], weights: Floats) -> Complexes:
    """The sum over all choices of a weight times one part of each value, by Horner's rule."""
    if len(values) > 1:
        shares = weights.reshape(len(values[0]), -1, *weights.shape[1:])
        terms = [_contract(values[1:], share) for share in shares]
        for term, part in zip(terms, values[0], strict=True):
            term *= part
    elif values:  # real arithmetic is the faster for a real factor
        terms = list((values[0].view(np.float32) * weights).view(np.complex64))
    else:  # bare metal
        terms = [weights[0].astype(np.complex64)]
    for term in terms[1:]:
        terms[0] += term
    return terms[0]

"""Rings of directions about a ray, which give the spherical-wave correction.

An image's field is a sum of plane waves, each weighted by ``A``: the two dipoles' patterns and the
walls' matrices in its direction. The mean of ``A`` over a ring at an angle ``t`` from the ray is
``A + a1 x + a2 x^2`` in ``x = sin(t / 2)^2``, eq. (R8). Then the field is eq. (R9):

    exp(-jkr) / r * (A + j a1 / (2 kr) - a2 / (2 (kr)^2) + ...).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from anechoic.physics.units import Complexes, Floats

FACTORS = (0.5j, -0.5)  # of a1 / kr and a2 / (kr)^2


@dataclass(frozen=True)
class Stencil:
    """The ray and its neighbours: ``x``, and the ``bearing`` about the ray as a complex number.

    ``weights`` (term, direction) give ``a1`` and ``a2`` from the values of ``A``.
    """

    x: Floats
    bearing: Complexes
    weights: Floats


def _rings(radii_rad: tuple[float, ...], count: int) -> Stencil:
    """A stencil with ``count`` directions on each ring, at these angles from the ray."""
    x = np.sin(np.array(radii_rad) / 2) ** 2
    from_means = np.linalg.inv(x[:, None] ** np.arange(1, len(x) + 1))
    weights = np.repeat(from_means / count, count, axis=1)
    bearing = np.tile(np.exp(2j * np.pi * np.arange(count) / count), len(x))
    return Stencil(
        np.append(0, np.repeat(x, count)).astype(np.float32),
        np.append(0, bearing).astype(np.complex64),
        np.hstack([-weights.sum(axis=1, keepdims=True), weights]).astype(np.float32),
    )


# By the count of terms after the first. The radii balance truncation against single precision.
STENCILS = (_rings((), 1), _rings((0.04,), 4), _rings((0.15, 0.25), 6))

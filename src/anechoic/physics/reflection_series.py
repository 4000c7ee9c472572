"""A sampled reflection as a series in the angles of incidence.

The series is Chebyshev's in the cosine of the angle from the normal, times a Fourier series in the
azimuth for wedges. Evaluating it for many rays and frequencies is one matrix product, and it is
smooth enough to differentiate. "Parts" are those of ``sampled_reflection``.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from anechoic.physics.units import Complexes, Floats

# Where a reflection must be sampled: Chebyshev's points from normal to grazing incidence.
COSINES = (1 + np.cos(np.linspace(0, np.pi, 33))) / 2

SERIES_TOLERANCE = 1e-4  # the series ends with the last coefficient above this


def coefficients(parts: Complexes) -> Complexes:
    """Fit samples at ``COSINES``, and at even steps of the azimuth from 0 to 90 degrees.

    Parameters
    ----------
    parts : complex64 (part, table, azimuth, cosine, frequency)
        Two parts at one azimuth for an isotropic lining, or three parts at several.

    Returns
    -------
    complex64 (part, table, term, frequency)
        The terms are in the order of ``basis``.
    """
    terms = (_cosine_transform(len(COSINES)) @ parts.view(np.float32)).swapaxes(2, 3)
    azimuths = parts.shape[2]
    if azimuths > 1:
        order = np.arange(1, azimuths - 1)
        odd = np.sin(2 * np.outer(order, np.linspace(0, np.pi / 2, azimuths))) * 2 / (azimuths - 1)
        terms = np.concatenate([_cosine_transform(azimuths), odd], dtype=np.float32) @ terms
        # The mean and the split are even in the azimuth, and the cross part is odd.
        terms[:2, :, :, azimuths:] = terms[2, :, :, :azimuths] = 0
    needed = np.flatnonzero(np.abs(terms).max(axis=(0, 1, 3, 4)) > SERIES_TOLERANCE)
    count = 1 + int(needed.max(initial=1))
    terms[:, :, 0] += terms[:, :, count:].sum(axis=2)  # stay exact at normal incidence
    return terms[:, :, :count].reshape(*terms.shape[:2], -1, terms.shape[-1]).view(np.complex64)


def basis(count: int, azimuths: int, u: Floats, v: Floats, normal: Floats) -> Floats:
    """The ``count`` functions (term, ...) that ``coefficients`` multiply.

    ``u``, ``v`` and ``normal`` are the components of unit directions in the surface's frame.
    ``azimuths`` is how many were sampled. They give the harmonics cos(2ma) for m below that
    number, and then sin(2ma) for the same m but the first and the last.
    """
    cosine = np.abs(normal)
    if azimuths == 1:
        return chebyshev_polynomials(cosine, count)
    orders = 2 * np.arange(azimuths, dtype=np.float32)
    angle = np.multiply.outer(orders, np.arctan2(v, u))
    harmonics = np.concatenate([np.cos(angle), np.sin(angle[1:-1])])
    terms = chebyshev_polynomials(cosine, count // len(harmonics))[:, None] * harmonics
    return terms.reshape(count, *cosine.shape)


def chebyshev_polynomials(cosine: Floats, count: int) -> Floats:
    """T_n(2 cosine - 1) for n below ``count``, as float32 (n, ...)."""
    terms = np.empty((count, *cosine.shape), dtype=np.float32)
    terms[0], terms[1] = 1, 2 * cosine - 1
    twice = 2 * terms[1]
    for before, last, term in zip(terms, terms[1:], terms[2:], strict=False):
        np.multiply(twice, last, out=term)
        term -= before
    return terms


@cache
def _cosine_transform(count: int) -> Floats:
    """The matrix from samples at even steps of t, 0 to pi, to the coefficients of cos(n t)."""
    angle = np.linspace(0, np.pi, count)
    return np.linalg.inv(np.cos(np.outer(angle, np.arange(count)))).astype(np.float32)

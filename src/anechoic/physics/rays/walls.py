"""Each lining's reflection as a short series in the angle, so that a look-up is a matrix product.

A bounce is written as what it adds to a bounce off metal: a symmetric 2 x 2 matrix across the
ray, held as its parts ``(mean, split, cross)``. Over (TM, TE) the matrix is
``[[mean + split, cross], [cross, mean - split]]``. Metal is (1, 0, 0), and only wedges have a cross.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from anechoic.physics.absorbers import METAL, Lining
from anechoic.physics.units import Complexes, Floats, wavenumber

DEGREE = 32
COSINES = (1 + np.cos(np.linspace(0, np.pi, DEGREE + 1))) / 2  # from normal to grazing
AZIMUTHS = np.linspace(0, np.pi / 2, 5)
HARMONICS = 2 * len(AZIMUTHS) - 2
SERIES_TOLERANCE = 1e-4
BOUND_COSINES = np.linspace(0, 1, 33)
SWEEP_BLOCK = 128  # frequencies sent through a lining at once, which keeps the work in the cache


@dataclass(frozen=True)
class Wall:
    """A lining over a sweep.

    ``parts`` is (part, azimuth, cosine, frequency) at the tips. ``bound`` is (cosine, frequency):
    the largest factor by which a bounce can multiply a field, at ``BOUND_COSINES``.
    """

    parts: Complexes
    bound: Floats


def wall(lining: Lining, frequency_mhz: Floats) -> Wall:
    """The lining's table, remembered for the next call with the same sweep."""
    return _wall(lining, frequency_mhz.tobytes())


@lru_cache(maxsize=16)
def _wall(lining: Lining, sweep: bytes) -> Wall:
    parts = _parts(lining, np.frombuffer(sweep), COSINES)
    largest = (np.abs(parts[0]) + np.sqrt(np.sum(np.abs(parts[1:]) ** 2, axis=0))).max(axis=0)
    mean, split = parts[:2]
    if lining.isotropic:
        largest = np.maximum(np.abs(mean + split), np.abs(mean - split))[0]
    position = np.interp(BOUND_COSINES, COSINES[::-1], np.arange(DEGREE, -1, -1))
    weights = np.maximum(0, 1 - np.abs(position[:, None] - np.arange(DEGREE + 1)))
    return Wall(parts, np.minimum(weights @ largest, 1).astype(np.float32))


def _parts(lining: Lining, frequency_mhz: Floats, cosine: Floats) -> Complexes:
    azimuth = AZIMUTHS[: 1 if lining.isotropic else None, None, None]
    shape = (2 if lining.isotropic else 3, len(azimuth), len(cosine), len(frequency_mhz))
    parts = np.zeros(shape, dtype=np.complex64)
    if lining == METAL:
        parts[0] = 1
        return parts
    cosine = np.maximum(cosine, 1e-6)[:, None]
    for start in range(0, len(frequency_mhz), SWEEP_BLOCK):
        block = slice(start, start + SWEEP_BLOCK)
        r = lining.reflection(frequency_mhz[block], cosine, azimuth)
        parts[0, ..., block] = -(r.tm + r.te) / 2
        parts[1, ..., block] = -(r.tm - r.te) / 2
        if not lining.isotropic:
            parts[2, ..., block] = -r.te_from_tm * cosine  # a TM ray's tangential field is cosine
    if lining.isotropic:
        parts[1, :, cosine[:, 0] == 1] = 0  # TE and TM are one wave at normal incidence
    return parts


@lru_cache(maxsize=512)
def mirror_depth_m(lining: Lining, low_mhz: float, high_mhz: float) -> float:
    """How far behind the tips a band of frequencies seems to be reflected.

    A mirror at depth d gives the phase -2 k d cos(angle), so d is the slope of the lining's own
    phase against the cosine, averaged with the reflected power as the weight.
    """
    if lining.depth_m < 0.05 * 2 * np.pi / wavenumber(np.array(high_mhz)):
        return lining.depth_m / 2
    frequency_mhz = np.geomspace(low_mhz, high_mhz, 7)[1::2]
    cosine = np.linspace(0.5, 1, 17)
    parts = _parts(lining, frequency_mhz, cosine)
    turn = np.sum(parts[:, :, 1:] * parts[:, :, :-1].conj(), axis=(0, 1, 2))
    depth_m = -np.angle(turn) / (2 * wavenumber(frequency_mhz) * (cosine[1] - cosine[0]))
    return float(np.clip(depth_m.mean(), 0, lining.depth_m))


def at_mirror(parts: Complexes, depth_m: float, frequency_mhz: Floats) -> Complexes:
    """The parts referred to a plane ``depth_m`` behind the tips."""
    return parts * np.exp(2j * depth_m * np.outer(COSINES, wavenumber(frequency_mhz)))


def compose(first: Complexes, second: Complexes) -> Complexes:
    """Two bounces off parallel walls: the product of the matrices, averaged over both orders."""
    if len(first) < len(second):
        first, second = second, first
    shared = len(second)
    product = first * second[0]
    product[0] += np.sum(first[1:shared] * second[1:], axis=0)
    product[1:shared] += first[0] * second[1:]
    return product


def series(parts: Complexes) -> Complexes:
    """Coefficients (part, degree, harmonic, frequency) for ``basis``, cut where they die out."""
    terms = np.moveaxis(_from_samples(DEGREE) @ parts, 2, 1)
    if len(parts) == 3:
        even = _from_samples(len(AZIMUTHS) - 1)
        order = np.arange(1, len(AZIMUTHS) - 1)
        odd = np.sin(2 * np.outer(order, AZIMUTHS)) * 2 / (len(AZIMUTHS) - 1)
        terms = np.concatenate([even, odd]) @ terms
        terms[:2, :, len(AZIMUTHS) :] = terms[2, :, : len(AZIMUTHS)] = 0
    size = np.abs(terms).max(axis=(0, 2, 3))
    count = max(2, 1 + int(np.max(np.flatnonzero(size > SERIES_TOLERANCE), initial=0)))
    terms[:, 0] += terms[:, count:].sum(axis=1)  # stay exact at normal incidence
    return terms[:, :count].astype(np.complex64)


@cache
def _from_samples(degree: int) -> Floats:
    """From samples at Chebyshev's extreme points to his coefficients."""
    angle = np.linspace(0, np.pi, degree + 1)
    return np.linalg.inv(np.cos(np.outer(angle, np.arange(degree + 1))))


def basis(cosine: Floats, count: int, azimuth_rad: Floats | None) -> Floats:
    """The functions that ``series`` multiplies, along a new first axis."""
    terms = np.empty((count, *cosine.shape), dtype=np.float32)
    terms[0], terms[1] = 1, 2 * cosine - 1
    twice = 2 * terms[1]
    for n in range(2, count):
        np.multiply(twice, terms[n - 1], out=terms[n])
        terms[n] -= terms[n - 2]
    if azimuth_rad is None:
        return terms
    angle = np.multiply.outer(2 * np.arange(len(AZIMUTHS), dtype=np.float32), azimuth_rad)
    harmonics = np.concatenate([np.cos(angle), np.sin(angle[1:-1])])
    return (terms[:, None] * harmonics).reshape(-1, *cosine.shape)

"""A lining's reflection over a sweep, sampled once for all the rays.

A bounce is written as what it adds to a bounce off metal: a symmetric 2 x 2 matrix across the
ray, held as its parts ``(mean, split, cross)``. Over (TM, TE) the matrix is
``[[mean + split, cross], [cross, mean - split]]``. Metal is (1, 0, 0). Only wedges have a cross.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from anechoic.physics.absorbers import METAL, Lining
from anechoic.physics.units import Complexes, Floats, wavenumber

Indices = NDArray[np.intp]

COSINES = (1 + np.cos(np.linspace(0, np.pi, 33))) / 2  # Chebyshev's, from normal to grazing
AZIMUTHS = np.linspace(0, np.pi / 2, 5)
BOUND_STEPS = 32

# A dense sweep is thinned out: at first to this step, then more finely wherever a straight line
# misses the reflection halfway. The halfway point is kept too, which quarters the miss.
LARGEST_STEP = 0.08  # of the frequency
LARGEST_TURN_RAD = 1.5  # of an echo from the metal
LARGEST_MISS = 1e-3
ROUGH_MISS = 2e-3  # of the difference between two linings

LOWEST_OCTAVE_MHZ = 22.5


@dataclass(frozen=True, eq=False)
class SampledReflection:
    """A lining over one sweep.

    ``parts`` is (part, azimuth, cosine, sample) at the tips, for the sweep's entries ``samples``,
    which lie at ``sampled_mhz``. ``bound`` is (cosine, frequency) for the whole sweep: the most
    that a bounce can multiply a field by, at even steps of the cosine from 0 to 1.
    """

    samples: Indices
    sampled_mhz: Floats
    parts: Complexes
    bound: Floats
    lining: Lining
    octaves: Indices

    @cached_property
    def mirror_depths_m(self) -> dict[int, float]:
        """How far behind the tips the mirror plane lies in each octave."""
        return _mirror_depths_m(self.lining, self.octaves)

    def at_mirror(self, frequency_mhz: Floats, depth_m: float) -> Complexes:
        """The parts at some of the sweep's frequencies, at a plane this far behind the tips."""
        delay = np.exp(2j * depth_m * np.outer(COSINES, wavenumber(frequency_mhz)))
        return between(self.parts, self.sampled_mhz, frequency_mhz, -1) * delay.astype(np.complex64)


def between(values: Complexes, known: Floats, wanted: Floats, axis: int) -> Complexes:
    """Linear interpolation along the first or the last axis, in single precision."""
    place = np.interp(wanted, known, np.arange(len(known)))
    below = place.astype(int)
    result = values.take(below, axis)
    if np.any(place > below):
        share = (place - below).astype(np.float32)
        if axis == 0:
            share = share.reshape(-1, *[1] * (values.ndim - 1))
        result += (values.take(below + 1, axis, mode="clip") - result) * share
    return result


def sample_reflection(lining: Lining, frequency_mhz: Floats) -> SampledReflection:
    """The table for a rising sweep. It is remembered for later calls with the same sweep."""
    return _sample_reflection(lining, np.asarray(frequency_mhz, dtype=float).tobytes())


@lru_cache(maxsize=16)
def _sample_reflection(lining: Lining, sweep: bytes) -> SampledReflection:
    frequency_mhz = np.frombuffer(sweep)
    samples, parts = _sample(lining, frequency_mhz)
    radius = np.sqrt(np.sum(parts[1:] ** 2, axis=0))
    largest = np.maximum(np.abs(parts[0] + radius), np.abs(parts[0] - radius)).max(axis=0)
    bound = between(largest[::-1], COSINES[::-1], np.linspace(0, 1, BOUND_STEPS + 1), axis=0)
    bound = between(np.minimum(bound, 1), frequency_mhz[samples], frequency_mhz, axis=-1)
    octaves = np.unique(octave(frequency_mhz))
    return SampledReflection(samples, frequency_mhz[samples], parts, bound, lining, octaves)


def _sample(lining: Lining, frequency_mhz: Floats) -> tuple[Indices, Complexes]:
    """As few of the sweep's frequencies as describe the lining, and its parts there."""
    turn = 2 * lining.depth_m * wavenumber(frequency_mhz)
    cell = np.floor(np.log(frequency_mhz) / LARGEST_STEP + turn / LARGEST_TURN_RAD)
    starts, before_gap = np.diff(cell, prepend=-np.inf) > 0, np.diff(cell, append=np.inf) > 1
    samples = np.flatnonzero(starts | before_gap)
    parts = _parts(lining, frequency_mhz[samples], COSINES)
    rough = samples
    while True:
        gaps = (np.diff(samples) > 1) & (np.isin(samples[1:], rough) | np.isin(samples[:-1], rough))
        low, high = samples[:-1][gaps], samples[1:][gaps]
        middle = np.searchsorted(frequency_mhz, (frequency_mhz[low] + frequency_mhz[high]) / 2)
        middle = np.clip(middle, low + 1, high - 1)
        if not len(middle):
            return samples, parts
        exact = _parts(lining, frequency_mhz[middle], COSINES)
        guess = between(parts, frequency_mhz[samples], frequency_mhz[middle], axis=-1)
        rough = middle[np.abs(exact - guess).max(axis=(0, 1, 2)) > LARGEST_MISS]
        samples, order = np.unique(np.append(samples, middle), return_index=True)
        parts = np.concatenate([parts, exact], axis=-1)[..., order]


def thinned(
    walls: Sequence[SampledReflection],
    others: Sequence[Sequence[SampledReflection]],
    samples_mhz: Floats,
) -> Floats:
    """As few of one octave's samples as describe how other rooms' walls differ from these."""
    number, differences = int(octave(samples_mhz[0])), []
    for own, other in {pair for each in others for pair in zip(walls, each, strict=True)}:
        at = samples_mhz, own.mirror_depths_m[number]
        difference = other.at_mirror(*at) - own.at_mirror(*at)
        differences.append(difference.reshape(-1, len(samples_mhz)))
    exact = np.concatenate(differences)
    for stride in (8, 4, 3, 2):
        kept = np.union1d(np.arange(0, len(samples_mhz), stride), len(samples_mhz) - 1)
        guess = between(exact[:, kept], samples_mhz[kept], samples_mhz, axis=-1)
        if np.abs(guess - exact).max() < ROUGH_MISS:
            return samples_mhz[kept]
    return samples_mhz


def _parts(lining: Lining, frequency_mhz: Floats, cosine: Floats) -> Complexes:
    azimuth = AZIMUTHS[: 1 if lining.isotropic else None, None, None]
    shape = (2 if lining.isotropic else 3, len(azimuth), len(cosine), len(frequency_mhz))
    parts = np.zeros(shape, dtype=np.complex64)
    if lining == METAL:
        parts[0] = 1
        return parts
    cosine = np.maximum(cosine, 1e-6)[:, None]
    size = 4096 // (len(azimuth) * len(cosine))  # keeps the cascade within the processor's cache
    for start in range(0, len(frequency_mhz), size):
        block = slice(start, start + size)
        r = lining.reflection(frequency_mhz[block], cosine, azimuth)
        parts[0, ..., block] = -(r.tm + r.te) / 2
        parts[1, ..., block] = -(r.tm - r.te) / 2
        if not lining.isotropic:
            parts[2, ..., block] = -r.te_from_tm * cosine  # a TM ray's tangential field is cosine
    if lining.isotropic:
        parts[1, :, cosine[:, 0] == 1] = 0  # TE and TM are one wave at normal incidence
    return parts


def octave(frequency_mhz: Floats) -> Indices:
    """Frequencies in one octave share their mirror planes, whatever else the sweep holds."""
    return np.floor(np.log2(frequency_mhz / LOWEST_OCTAVE_MHZ)).astype(int)


def octave_mhz(number: Floats | float) -> Floats:
    """The frequency at a whole or fractional octave number."""
    return LOWEST_OCTAVE_MHZ * np.exp2(number)


def _mirror_depths_m(lining: Lining, octaves: Indices) -> dict[int, float]:
    """How far behind the tips each octave seems to be reflected.

    A mirror at depth d gives the phase -2 k d cos(angle), so d is the slope of the lining's own
    phase against the cosine, averaged up to 60 degrees with the reflected power as the weight.
    """
    frequency_mhz = octave_mhz(np.add.outer(octaves, [1 / 6, 3 / 6, 5 / 6]).ravel())
    cosine, step = np.linspace(0.5, 1, 17, retstep=True)
    parts = _parts(lining, frequency_mhz, cosine)
    turn = np.sum(parts[:, :, 1:] * parts[:, :, :-1].conj(), axis=(0, 1, 2))
    depth_m = -np.angle(turn) / (2 * wavenumber(frequency_mhz) * step)
    depth_m = np.clip(depth_m.reshape(-1, 3).mean(axis=1), 0, lining.depth_m)
    return dict(zip(octaves.tolist(), depth_m.tolist(), strict=True))

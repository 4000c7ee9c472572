"""A lining's reflection over a sweep, sampled once for all the rays of any ray model.

A bounce is written as a factor on the bounce off metal, eq. (R3): a symmetric 2 x 2 matrix across
the ray, held as its parts ``(mean, split, cross)``. Over (TM, TE) the matrix is ``[[mean + split,
cross], [cross, mean - split]]``. Metal is (1, 0, 0). Only wedges have a cross part.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from anechoic.physics.absorbers import METAL, Lining
from anechoic.physics.interpolation import linear, resample
from anechoic.physics.reflection_series import COSINES, coefficients
from anechoic.physics.units import Complexes, Floats, Indices, wavenumber

AZIMUTHS = 5  # at which a wedge is sampled by default, from 0 to 90 degrees
BOUND_STEPS = 32

# A dense sweep is sampled at these steps first. A step is then halved for as long as linear
# interpolation misses the reflection at its middle. The middle is kept, which quarters the miss.
LARGEST_STEP = 0.08  # of the frequency
LARGEST_TURN_RAD = 1.5  # of an echo from the metal
LARGEST_MISS = 1e-3
VARIANT_MISS = 2e-3  # of the difference between two linings

LOWEST_OCTAVE_MHZ = 22.5


@dataclass(frozen=True, eq=False)
class SampledReflection:
    """A lining's reflection over one rising sweep.

    ``parts`` is complex64 (part, azimuth, cosine, sample), referred to the plane of the tips. It is
    sampled at even steps of the azimuth, at ``COSINES``, and at ``sweep_mhz[samples]``.
    """

    lining: Lining
    sweep_mhz: Floats
    samples: Indices
    parts: Complexes

    @property
    def azimuths(self) -> int:
        return int(self.parts.shape[1])

    @property
    def sampled_mhz(self) -> Floats:
        return self.sweep_mhz[self.samples]

    @cached_property
    def series(self) -> Floats:
        """The ``reflection_series`` of the whole sweep: (real or imag, part, term, frequency).

        Between samples it follows a polynomial. Near a jump or a kink in the reflection that would
        overshoot, so wherever it leaves the straight line's known error the straight line is used.
        """
        sampled = coefficients(np.ascontiguousarray(self.parts[:, None]))[:, 0]
        columns = sampled.reshape(-1, len(self.samples)).T
        straight = linear(columns, self.sampled_mhz, self.sweep_mhz, axis=0)
        curved = resample(self.sampled_mhz, columns, self.sweep_mhz)
        smooth = np.abs(curved - straight).max(axis=1) < LARGEST_MISS / 2
        series = np.where(smooth, curved.T, straight.T).reshape(*sampled.shape[:2], -1)
        return np.array([series.real, series.imag], order="C")

    @cached_property
    def bound(self) -> Floats:
        """The most that a bounce can multiply a field by, (cosine, frequency), for the whole sweep.

        It is the matrix's larger eigenvalue, at ``BOUND_STEPS`` even steps of the cosine from 0.
        """
        mean, radius = self.parts[0], np.sqrt(np.sum(self.parts[1:] ** 2, axis=0))
        largest = np.maximum(np.abs(mean + radius), np.abs(mean - radius)).max(axis=0)
        bound = linear(largest[::-1], COSINES[::-1], np.linspace(0, 1, BOUND_STEPS + 1), axis=0)
        return linear(np.minimum(bound, 1), self.sampled_mhz, self.sweep_mhz, axis=-1)

    @cached_property
    def mirror_depths_m(self) -> dict[int, float]:
        """How far behind the tips the mirror plane lies, by the number of the octave."""
        return _mirror_depths_m(self.lining, np.unique(octave(self.sweep_mhz)), self.azimuths)

    def at_mirror(self, frequency_mhz: Floats, depth_m: float) -> Complexes:
        """The parts at some of the sweep's frequencies, at a plane this far behind the tips."""
        delay = np.exp(2j * depth_m * np.outer(COSINES, wavenumber(frequency_mhz)))
        return linear(self.parts, self.sampled_mhz, frequency_mhz, -1) * delay.astype(np.complex64)


def sample_reflection(
    lining: Lining, frequency_mhz: Floats, azimuths: int = AZIMUTHS
) -> SampledReflection:
    """Sample a lining over a rising sweep. The table is cached for later calls with that sweep."""
    sweep = np.asarray(frequency_mhz, dtype=float).tobytes()
    return _sample_reflection(lining, sweep, 1 if lining.isotropic else azimuths)


@lru_cache(maxsize=16)
def _sample_reflection(lining: Lining, sweep: bytes, azimuths: int) -> SampledReflection:
    frequency_mhz = np.frombuffer(sweep)
    return SampledReflection(lining, frequency_mhz, *_sample(lining, frequency_mhz, azimuths))


def _sample(lining: Lining, frequency_mhz: Floats, azimuths: int) -> tuple[Indices, Complexes]:
    """Choose entries of the sweep between which the reflection is linear, with their parts."""
    turn = 2 * lining.depth_m * wavenumber(frequency_mhz)
    cell = np.floor(np.log(frequency_mhz) / LARGEST_STEP + turn / LARGEST_TURN_RAD)
    starts, before_gap = np.diff(cell, prepend=-np.inf) > 0, np.diff(cell, append=np.inf) > 1
    samples = np.flatnonzero(starts | before_gap)
    parts = _parts(lining, frequency_mhz[samples], COSINES, azimuths)
    missed = samples
    while True:
        gaps = (np.diff(samples) > 1) & (
            np.isin(samples[1:], missed) | np.isin(samples[:-1], missed)
        )
        low, high = samples[:-1][gaps], samples[1:][gaps]
        middle = np.searchsorted(frequency_mhz, (frequency_mhz[low] + frequency_mhz[high]) / 2)
        middle = np.clip(middle, low + 1, high - 1)
        if not len(middle):
            return samples, parts
        exact = _parts(lining, frequency_mhz[middle], COSINES, azimuths)
        guess = linear(parts, frequency_mhz[samples], frequency_mhz[middle], axis=-1)
        missed = middle[np.abs(exact - guess).max(axis=(0, 1, 2)) > LARGEST_MISS]
        samples, order = np.unique(np.append(samples, middle), return_index=True)
        parts = np.concatenate([parts, exact], axis=-1)[..., order]


def variant_samples_mhz(
    tables: Sequence[SampledReflection],
    variants: Sequence[Sequence[SampledReflection]],
    samples_mhz: Floats,
) -> Floats:
    """Choose the few of one octave's samples that describe how the variants differ from a room.

    ``tables`` has the room's six surfaces, and ``variants`` the same for each other room.
    """
    number, differences = int(octave(samples_mhz[0])), []
    for own, other in {pair for each in variants for pair in zip(tables, each, strict=True)}:
        at = samples_mhz, own.mirror_depths_m[number]
        difference = other.at_mirror(*at) - own.at_mirror(*at)
        differences.append(difference.reshape(-1, len(samples_mhz)))
    exact = np.concatenate(differences)
    for stride in (8, 4, 3, 2):
        kept = np.union1d(np.arange(0, len(samples_mhz), stride), len(samples_mhz) - 1)
        guess = linear(exact[:, kept], samples_mhz[kept], samples_mhz, axis=-1)
        if np.abs(guess - exact).max() < VARIANT_MISS:
            return samples_mhz[kept]
    return samples_mhz


def _parts(lining: Lining, frequency_mhz: Floats, cosine: Floats, azimuths: int) -> Complexes:
    """The exact parts, complex64 (part, azimuth, cosine, frequency)."""
    azimuth = np.linspace(0, np.pi / 2, azimuths)[:, None, None]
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
    """The number of each frequency's octave, which fixes its mirror planes in any sweep."""
    return np.floor(np.log2(frequency_mhz / LOWEST_OCTAVE_MHZ)).astype(int)


def octave_mhz(number: Floats | float) -> Floats:
    """The frequency at a whole or fractional octave number."""
    return LOWEST_OCTAVE_MHZ * np.exp2(number)


def _mirror_depths_m(lining: Lining, octaves: Indices, azimuths: int) -> dict[int, float]:
    """The depth behind the tips from which each octave seems to be reflected, eq. (R6).

    A mirror at depth d gives the phase -2 k d cos(angle), so d follows from the slope of the
    lining's own phase against the cosine, averaged up to 60 degrees with the reflected power as the
    weight.
    """
    frequency_mhz = octave_mhz(np.add.outer(octaves, [1 / 6, 3 / 6, 5 / 6]).ravel())
    cosine, step = np.linspace(0.5, 1, 17, retstep=True)
    parts = _parts(lining, frequency_mhz, cosine, azimuths)
    turn = np.sum(parts[:, :, 1:] * parts[:, :, :-1].conj(), axis=(0, 1, 2))
    depth_m = -np.angle(turn) / (2 * wavenumber(frequency_mhz) * step)
    depth_m = np.clip(depth_m.reshape(-1, 3).mean(axis=1), 0, lining.depth_m)
    return dict(zip(octaves.tolist(), depth_m.tolist(), strict=True))

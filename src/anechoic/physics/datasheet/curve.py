"""The maker's reflectivity curve, and the standard deviation of each of its points."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from anechoic.physics.absorbers import Lining
from anechoic.physics.units import Floats

# One standard deviation of a point, besides its rounding. These are our estimates of a curve
# that was measured in a line or an arch, drawn, and read off again.
READING_DB = 0.25
READING_SHARE = 0.02  # of the level in dB
FIXTURE_REFLECTION = 0.003  # the reflection that a test fixture adds of its own, -50 dB
ROUNDINGS_DB = (5.0, 1.0, 0.5)
INDEPENDENT_PER_OCTAVE = 3  # closer points share their errors
MOST_POINTS = 32
HIGHEST_MHZ = 3000.0  # points beyond say nothing of the range in which chambers are validated
LEAST_POINTS = 4
SIGNIFICANT_DB = -25.0


def reflectivity_db(lining: Lining, frequency_mhz: Floats) -> Floats:
    """The reflection at normal incidence. For wedges it is the worse of the two polarizations."""
    reflection = lining.reflection(np.asarray(frequency_mhz, dtype=float), np.array(1.0))
    worse = np.maximum(np.abs(reflection.te), np.abs(reflection.tm))
    return 20 * np.log10(np.maximum(worse, 1e-15))


def with_fixture_db(power: Floats) -> Floats:
    """A reflected power in dB, plus a test fixture's own reflection, which fills deep nulls."""
    return 10 * np.log10(power + FIXTURE_REFLECTION**2)


def ascending(frequency_mhz: Floats, level_db: Floats) -> tuple[Floats, Floats]:
    """The curve in order of frequency, with the mean where one is listed twice."""
    frequency_mhz, level_db = np.asarray(frequency_mhz, float), np.asarray(level_db, float)
    if frequency_mhz.shape != level_db.shape or not frequency_mhz.size:
        raise ValueError("a reflectivity curve needs one level for each frequency")
    if not (np.isfinite([frequency_mhz, level_db]).all() and frequency_mhz.min() > 0):
        raise ValueError("a reflectivity curve needs finite levels at positive frequencies")
    if level_db.max() > 0:
        raise ValueError("reflectivity is at most 0 dB: write a return loss of 20 dB as -20")
    distinct_mhz, place = np.unique(frequency_mhz, return_inverse=True)
    return distinct_mhz, np.bincount(place, level_db) / np.bincount(place)


@dataclass(frozen=True)
class Curve:
    """The points that a fit follows, and the standard deviation of each."""

    frequency_mhz: Floats
    level_db: Floats
    deviation_db: Floats
    independent: float  # how many separate points they are worth


def count_to_fit(frequency_mhz: Floats, limit_mhz: float) -> int:
    """How many of an ascending curve's first points lie where the layer model is fitted."""
    highest_mhz = max(HIGHEST_MHZ, frequency_mhz[:LEAST_POINTS][-1])
    return int(np.count_nonzero(frequency_mhz <= min(limit_mhz, highest_mhz)))


def weighted_curve(
    frequency_mhz: Floats, level_db: Floats, count: int, most: int = MOST_POINTS
) -> Curve:
    """The first ``count`` points of an ascending curve with deviations, thinned to ``most``."""
    rounding_db = next((s for s in ROUNDINGS_DB if np.allclose(level_db % s, 0)), 0.0)
    octave = np.log2(frequency_mhz[:count])
    kept = np.arange(count)
    if count > most:
        wanted = np.linspace(octave[0], octave[-1], most)
        kept = np.unique(np.abs(octave - wanted[:, None]).argmin(axis=1))
    octave, level_db = octave[kept], level_db[kept]
    variance = rounding_db**2 / 12 + READING_DB**2 + (READING_SHARE * level_db) ** 2
    variance += (20 / np.log(10) * FIXTURE_REFLECTION) ** 2 / (
        10 ** (level_db / 10) + FIXTURE_REFLECTION**2
    )
    apart = np.abs(octave - octave[:, None]) * INDEPENDENT_PER_OCTAVE
    neighbours = np.maximum(1 - apart, 0).sum(axis=1)
    level_db = with_fixture_db(10 ** (level_db / 10))
    return Curve(
        frequency_mhz[kept], level_db, np.sqrt(variance * neighbours), float(sum(1 / neighbours))
    )


def misfit_db(lining: Lining, frequency_mhz: Floats, level_db: Floats) -> float:
    """``largest_gap_db`` between a lining and a curve, or NaN if that has no point."""
    if not len(frequency_mhz):
        return float("nan")
    return largest_gap_db(reflectivity_db(lining, frequency_mhz), level_db)


def largest_gap_db(fitted_db: Floats, level_db: Floats) -> float:
    """The largest difference where either curve is above -25 dB, or anywhere if neither is."""
    matters = np.maximum(fitted_db, level_db) > SIGNIFICANT_DB
    return float(np.abs(fitted_db - level_db)[matters | ~matters.any()].max())

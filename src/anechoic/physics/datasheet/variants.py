"""Choose a few linings that represent a whole sample of fits.

At one frequency a chamber's field changes by some weighted sum of the changes in reflection at the
angles of its rays. The weights are not known here, so many random ones are tried. Variants are
added until their largest change reaches the sample's for as many of the weights as possible.
"""

from __future__ import annotations

import numpy as np

from anechoic.physics.absorbers import Stack
from anechoic.physics.datasheet.family import Family
from anechoic.physics.units import Complexes, Floats

MOST_VARIANTS = 8
RANGE_MHZ = (25.0, 1000.0)
FREQUENCIES = 20
ANGLES_DEG = (0.0, 40.0, 65.0)
WEIGHTINGS = 24
QUANTILE = 0.98  # above 0.95, since eight cannot reach it everywhere


def choose_variants(family: Family, central: Floats, draws: Floats) -> tuple[Stack, ...]:
    """The members of ``draws`` that together differ most widely from ``central``."""
    reflections = _reflections(family, np.vstack([central, draws]))
    real, imaginary = np.random.RandomState(0).standard_normal(
        (2, reflections.shape[2], WEIGHTINGS)
    )
    change = np.abs(((reflections[1:] - reflections[0]) @ (real + 1j * imaginary)).real)
    wanted = np.quantile(change, QUANTILE, axis=0) + 1e-12
    reached, chosen = np.zeros_like(wanted), []
    for _ in range(MOST_VARIANTS):
        share = np.minimum(np.maximum(change, reached) / wanted, 1)
        best = int((np.sqrt(wanted) * (1 - share) ** 2).sum(axis=(1, 2)).argmin())
        if best not in chosen:
            chosen.append(best)
            reached = np.maximum(reached, change[best])
    return tuple(family.lining(draws[index]) for index in chosen)


def _reflections(family: Family, draws: Floats) -> Complexes:
    """TE and TM at a few angles: (member, frequency, case)."""
    high_mhz = np.clip(family.shape.limit_mhz, 2 * RANGE_MHZ[0], RANGE_MHZ[1])
    frequency_mhz = np.geomspace(RANGE_MHZ[0], high_mhz, FREQUENCIES)
    frequency_mhz = np.broadcast_to(frequency_mhz, (len(draws), FREQUENCIES))
    cosine = np.cos(np.radians(ANGLES_DEG))[:, None, None]
    reflection = family.linings(draws).reflection(frequency_mhz, cosine)
    return np.moveaxis(np.concatenate([reflection.te, reflection.tm]), 0, -1)

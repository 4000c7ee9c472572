"""Fit passive, causal materials in an absorber's shape to its maker's curve."""

from __future__ import annotations

from dataclasses import dataclass, replace

from anechoic.physics.absorbers import Stack
from anechoic.physics.datasheet.curve import ascending, count_to_fit, misfit_db, weighted_curve
from anechoic.physics.datasheet.family import Family
from anechoic.physics.datasheet.search import search
from anechoic.physics.datasheet.variants import choose_variants
from anechoic.physics.units import Floats

# A ferrite gets further resonances unless the plain law reproduces the curve this closely. With a
# law that only comes near, the fit can put the tile's impedance on the wrong side of free space's.
PLAIN_LAW_MISFIT_DB = 0.1
FURTHER_RESONANCES = 2


@dataclass(frozen=True)
class Fit:
    """The best lining, and others that the curve cannot tell from it.

    The largest change of a model's field over ``variants`` is the 95 % material term.
    ``misfit_db`` is the largest gap between ``lining`` and the fitted points above -25 dB. It is
    NaN if no point lies within the layer model's reach; the variants then span all materials.
    """

    lining: Stack
    variants: tuple[Stack, ...]
    misfit_db: float


def fit(
    shape: Stack,
    unknown: tuple[tuple[int, ...], ...],
    frequency_mhz: Floats,
    reflectivity_db: Floats,
) -> Fit:
    """Fit to the normal-incidence curve, up to ``shape.limit_mhz``.

    Each group in ``unknown`` lists layers that share one material. A lone slab under 3 cm is a
    ferrite tile, which keeps its permittivity if ``shape`` gives one. Any other group is foam.
    """
    family = Family(shape, unknown)
    frequency_mhz, level_db = ascending(frequency_mhz, reflectivity_db)
    count = count_to_fit(frequency_mhz, shape.limit_mhz)
    curve = weighted_curve(frequency_mhz, level_db, count)

    def within(family: Family) -> Fit:
        central, draws = search(family, curve)
        lining = family.lining(central)
        gap_db = misfit_db(lining, frequency_mhz[:count], level_db[:count])
        return Fit(lining, choose_variants(family, central, draws), gap_db)

    fits = [within(family)]
    if family.has_ferrite and fits[0].misfit_db > PLAIN_LAW_MISFIT_DB:
        fits.append(within(replace(family, further_resonances=FURTHER_RESONANCES)))
    return min(fits, key=lambda each: each.misfit_db)

"""Fit passive, causal materials in an absorber's shape to its maker's curve."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from anechoic.physics.absorbers import TAPER_SLICES, Stack
from anechoic.physics.datasheet.array_correction import ArrayCorrection
from anechoic.physics.datasheet.curve import (
    ascending,
    count_to_fit,
    largest_gap_db,
    misfit_db,
    weighted_curve,
)
from anechoic.physics.datasheet.family import Family
from anechoic.physics.datasheet.normal_incidence import levels_db
from anechoic.physics.datasheet.search import search
from anechoic.physics.datasheet.variants import MOST_VARIANTS, choose_variants
from anechoic.physics.units import Floats

# A ferrite gets further resonances unless the plain law reproduces the curve this closely. With a
# law that only comes near, the fit can put the tile's impedance on the wrong side of free space's.
PLAIN_LAW_MISFIT_DB = 0.1
FURTHER_RESONANCES = 2

ARRAY_POINTS = 12  # of the curve, since the real array is solved at each
FIRST_LOADINGS = (-1.0, 0.0, 1.0, 2.0)  # the foams that are solved first, in deviations
FAINT_DB = -35.0  # above the limit, a weaker reflection is not worth solving the array for
ARRAY_VARIANTS = 4  # of ``MOST_VARIANTS``, where the period is not known
WIDER_PERIOD = 1.2  # times the usual one, so that those variants reach beyond it


@dataclass(frozen=True)
class Fit:
    """The best lining, and others that the curve cannot tell from it.

    The largest change of a model's field over ``variants`` is the 95 % material term. Any of these
    stacks that ``is_array`` holds the real foam, and matches the curve once its array is solved.
    ``misfit_db`` is the largest gap between ``lining`` and the fitted points above -25 dB. It is
    NaN if no point lies within the layer model's reach; the variants then span all materials.
    """

    lining: Stack
    variants: tuple[Stack, ...]
    misfit_db: float


def holds_to_mhz(shape: Stack, frequency_mhz: Floats, reflectivity_db: Floats) -> float:
    """How high a fit in this shape stands for the lining. Above that the curve takes over.

    A graded layer ends at its limit. A real array goes on as far as it is solved, unless the curve
    has more than a faint reflection where the fit could not follow it.
    """
    if not shape.is_array:
        return shape.limit_mhz
    frequency_mhz, level_db = ascending(frequency_mhz, reflectivity_db)
    fitted_mhz = fitted_to_mhz(shape, frequency_mhz, level_db)
    left = (frequency_mhz > fitted_mhz) & (frequency_mhz <= shape.modelled_to_mhz)
    if frequency_mhz[0] <= fitted_mhz and (level_db[left] <= FAINT_DB).all():
        return shape.modelled_to_mhz
    return fitted_mhz


def fitted_to_mhz(array: Stack, frequency_mhz: Floats, reflectivity_db: Floats) -> float:
    """How high a real array is fitted to the curve.

    Above its limit a solution is costly, so faint points there are left out, and all points at
    which the period is over a wavelength. A curve that lies wholly above it is not fitted.
    """
    if frequency_mhz.min() > array.limit_mhz:
        return array.limit_mhz
    top_mhz = min(2.01 * array.limit_mhz, array.modelled_to_mhz)
    wanted = (frequency_mhz <= top_mhz) & (reflectivity_db > FAINT_DB)
    return float(frequency_mhz[wanted].max(initial=array.limit_mhz))


def fit(
    shape: Stack,
    unknown: tuple[tuple[int, ...], ...],
    frequency_mhz: Floats,
    reflectivity_db: Floats,
) -> Fit:
    """Fit to the normal-incidence curve, up to ``shape.limit_mhz`` or for an array twice that.

    Each group in ``unknown`` lists layers that share one material. A lone slab under 3 cm is a
    ferrite tile, which keeps its permittivity if ``shape`` gives one. Any other group is foam.

    Tapers with a given period are fitted as the real array. With only a usual period they are a
    graded layer, and the last variants are fits of a real array.
    """
    family = Family(shape, unknown)
    frequency_mhz, level_db = ascending(frequency_mhz, reflectivity_db)
    if shape.is_array:
        return _fit_array(family, frequency_mhz, level_db)
    graded = _fit_graded(family, frequency_mhz, level_db)
    if not (shape.period_m and shape.period_source == "usual" and len(shape.tapers) == 1):
        return graded
    array = replace(shape, period_m=WIDER_PERIOD * shape.period_m, period_source="given")
    real = _fit_array(replace(family, shape=array), frequency_mhz, level_db)
    arrays = (real.lining, *real.variants)[:ARRAY_VARIANTS]
    return replace(graded, variants=graded.variants[: MOST_VARIANTS - len(arrays)] + arrays)


def _fit_graded(family: Family, frequency_mhz: Floats, level_db: Floats) -> Fit:
    """Fit an ascending curve, with any tapers as a graded layer."""
    count = count_to_fit(frequency_mhz, family.shape.limit_mhz)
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


def _fit_array(family: Family, frequency_mhz: Floats, level_db: Floats) -> Fit:
    """The same for a real array, which is solved for foams of all kinds and then for the fits."""
    count = count_to_fit(frequency_mhz, fitted_to_mhz(family.shape, frequency_mhz, level_db))
    if not count:
        return _fit_graded(family, frequency_mhz, level_db)
    curve = weighted_curve(frequency_mhz, level_db, count, ARRAY_POINTS)
    first = dict.fromkeys(map(family.typical, FIRST_LOADINGS))
    solved = ArrayCorrection.empty(curve.frequency_mhz).with_solved([*first])
    fits: list[Fit] = []
    for _ in range(2):
        if fits:
            solved = solved.with_solved(fits[0].variants[:2])
            if family.has_ferrite and fits[0].misfit_db > PLAIN_LAW_MISFIT_DB:
                family = replace(family, further_resonances=FURTHER_RESONANCES)
        central, draws = search(replace(family, correction=solved), curve)
        lining = family.lining(central)
        solved = solved.with_solved([lining])
        fitted_db = levels_db(
            replace(family, correction=solved),
            central[np.newaxis],
            curve.frequency_mhz,
            TAPER_SLICES,
        )
        gap_db = largest_gap_db(fitted_db[0], curve.level_db)
        fits.append(Fit(lining, choose_variants(family, central, draws), gap_db))
    return fits[-1]

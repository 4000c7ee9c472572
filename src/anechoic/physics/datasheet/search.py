"""Find the member of a family that best matches a curve, and a sample of the plausible ones.

Several materials can give one magnitude, such as a lightly and a heavily loaded foam. So least
squares descends from many starts at once, and the sample keeps every local minimum that comes
close.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from anechoic.physics.absorbers import TAPER_SLICES
from anechoic.physics.datasheet.curve import Curve
from anechoic.physics.datasheet.family import Family
from anechoic.physics.datasheet.normal_incidence import levels_and_slopes_db, levels_db
from anechoic.physics.units import Floats

SEED = 1990
DRAWS, STARTS, MODES, SAMPLES = 1024, 96, 32, 96
COARSE_SLICES = 32
FARTHEST = 5.0  # standard deviations; keeps every number finite
CLOSER = 3.0  # the best fit divides the deviations by this, to follow the curve closely
RIVAL_COST = 12.0  # a chi-square this far above the best is still a candidate


def search(family: Family, curve: Curve) -> tuple[Floats, Floats]:
    """The best draw (size,), and a sample (member, size) of the posterior distribution."""
    random = np.random.RandomState(SEED)  # its stream is the same in every version of numpy
    draws: Floats = 1.3 * random.standard_normal((DRAWS, family.size))
    if not len(curve.frequency_mhz):
        return np.zeros(family.size), draws[:SAMPLES] / 1.3
    # Half of the starts are the best guesses; the others keep other local minima in the search.
    order = np.argsort(_chi_square(family, curve, draws, COARSE_SLICES))
    half = STARTS // 2
    draws = draws[np.concatenate([order[:half], order[half : DRAWS // 2][::9][:half]])]
    draws, cost = _descend(family, curve, draws, COARSE_SLICES, steps=25)
    order = np.argsort(cost)
    ranks = np.linspace(0, max(MODES - 1, np.sum(cost < cost.min() + RIVAL_COST) - 1), MODES)
    modes, cost = _descend(family, curve, draws[order[ranks.astype(int)]], TAPER_SLICES, steps=8)

    close = replace(curve, deviation_db=curve.deviation_db / CLOSER)
    best, close_cost = _descend(family, close, modes[np.argsort(cost)[::2]], TAPER_SLICES, steps=20)
    return best[close_cost.argmin()], _sample(family, curve, modes, cost, random)


def _sample(
    family: Family, curve: Curve, modes: Floats, cost: Floats, random: np.random.RandomState
) -> Floats:
    """Randomized maximum likelihood: refit with noise added to the curve and the prior's mean."""
    count = len(curve.frequency_mhz)
    least = _chi_square(family, curve, modes, TAPER_SLICES)[cost.argmin()]
    # A curve that no member follows is less precise than assumed, or the shape is not quite right.
    excess = max(1.0, least / max(curve.independent / 2 - 1, 1))
    curve = replace(curve, deviation_db=curve.deviation_db * np.sqrt(excess))
    share = np.cumsum(np.exp((cost.min() - cost) / (4 * excess)))
    starts = modes[np.searchsorted(share, share[-1] * (np.arange(SAMPLES) + 0.5) / SAMPLES)]
    noise_db = curve.deviation_db * random.standard_normal((SAMPLES, count))
    perturbed = replace(curve, level_db=curve.level_db + noise_db)
    centres = random.standard_normal(starts.shape)
    draws, _ = _descend(family, perturbed, starts, TAPER_SLICES, steps=12, centres=centres)
    chi_square = _chi_square(family, curve, draws, TAPER_SLICES)
    return draws[chi_square <= max(least / excess + RIVAL_COST, np.median(chi_square))]


def _chi_square(family: Family, curve: Curve, draws: Floats, slices: int) -> Floats:
    level_db = levels_db(family, draws, curve.frequency_mhz, slices)
    return (((level_db - curve.level_db) / curve.deviation_db) ** 2).sum(axis=1)


def _descend(
    family: Family,
    curve: Curve,
    draws: Floats,
    slices: int,
    steps: int,
    centres: Floats | float = 0.0,
) -> tuple[Floats, Floats]:
    """Levenberg-Marquardt on all ``draws`` (member, size) at once. Returns them and their costs.

    The cost is the curve's chi-square plus the squared distance from the prior's mean, ``centres``.
    """

    def assess(at: Floats) -> tuple[Floats, Floats, Floats]:
        level_db, slopes_db = levels_and_slopes_db(family, at, curve.frequency_mhz, slices)
        residual = (level_db - curve.level_db) / curve.deviation_db
        slopes = slopes_db / curve.deviation_db[:, None]
        cost = (residual**2).sum(axis=1) + ((at - centres) ** 2).sum(axis=1)
        gradient = (slopes * residual[..., None]).sum(axis=1) + at - centres
        return cost, gradient, slopes.swapaxes(1, 2) @ slopes

    draws, damping = draws.copy(), np.full(len(draws), 3.0)
    cost, gradient, curvature = assess(draws)
    for _ in range(steps):
        damped = curvature + (1 + damping)[:, None, None] * np.eye(family.size)
        step = np.linalg.solve(damped, gradient[..., None])[..., 0]
        step /= np.maximum(1, np.linalg.norm(step, axis=1, keepdims=True))
        trial = np.clip(draws - step, -FARTHEST, FARTHEST)
        found = assess(trial)
        better = found[0] < cost
        for kept, new in zip((draws, cost, gradient, curvature), (trial, *found), strict=True):
            kept[better] = new[better]
        damping = np.where(better, damping / 3, 5 * damping + 1)
    return draws, cost

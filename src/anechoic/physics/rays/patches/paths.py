"""Which products of patches along a ray are worth summing: the terms of eq. (R14)."""

from __future__ import annotations

import numpy as np

from anechoic.physics.rays.patches.layout import Copies
from anechoic.physics.units import Floats, Indices

NO_COPY = -1  # a bounce at which the path takes the surface's own lining


def strong_paths(
    copies: Copies, plain: Floats, ratio: Floats, weakest: float, most: int
) -> tuple[Indices, float]:
    """Choose a copy or none at each bounce of a ray, in every way that gives a strong path.

    Parameters
    ----------
    plain : (ray,)
        Each ray's strength off the surfaces' own linings.
    ratio : (copy,)
        The factor by which taking a copy changes that strength.
    weakest, most
        The least strength of a path, and the greatest number of them.

    Returns
    -------
    (path, place)
        The copies of each path, filled up with ``NO_COPY``. Each path has at least one.
    float
        The root sum square of the strengths of the paths that are left out.
    """
    count = int(copies.bounce.max(initial=0)) + 1
    best, power = np.ones((2, len(plain), count + 1))
    np.maximum.at(best, (copies.ray, copies.bounce), ratio)
    np.add.at(power, (copies.ray, copies.bounce), ratio**2)
    best_from, power_from = (np.cumprod(x[:, ::-1], axis=1)[:, ::-1] for x in (best, power))

    ray, strength, omitted = np.arange(len(plain)), plain, 0.0
    paths = np.empty((len(plain), 0), dtype=np.intp)
    for bounce in range(count):
        here = np.flatnonzero(copies.bounce == bounce)
        parent, column = np.nonzero(ray[:, None] == copies.ray[here])
        taken = np.append(np.full(len(ray), NO_COPY), here[column])
        strength = np.append(strength, strength[parent] * ratio[here[column]])
        parent = np.append(np.arange(len(ray)), parent)
        ray, paths = ray[parent], np.column_stack([paths[parent], taken])
        bare = (paths == NO_COPY).all(axis=1)  # the plain ray, which is summed elsewhere
        promise = strength * best_from[ray, bounce + 1]
        floor = np.sort(promise[~bare])[::-1][most:].max(initial=weakest)
        kept = np.where(bare, bounce + 1 < count, promise > floor)
        omitted += np.sum((strength**2 * (power_from[ray, bounce + 1] - bare))[~kept])
        ray, strength, paths = ray[kept], strength[kept], paths[kept]
    return -np.sort(-paths, axis=1), float(np.sqrt(omitted))

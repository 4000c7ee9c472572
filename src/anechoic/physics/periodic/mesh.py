"""How finely one cell of the array is divided: (C4) of docs/periodic-absorbers.md."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from anechoic.physics.absorbers import Layer
from anechoic.physics.units import Complexes, Floats

DEPTH_ORDER = 3  # of the polynomials along the taper
ELEMENT_PHASE_RAD = 2.8  # the most that a wave turns within one element
MOST_PIECES = 16  # into which one interval is cut
HIGHEST_ORDER = 10
DECAY_NEPERS = 3.0  # of the wave, over which the elements may grow e times as large

# The taper's intervals, crowded at the base where the gaps close. Each has a least order in the
# gap: the field around a thin tip falls off like a logarithm, which takes high polynomials.
EDGES, GAP_ORDERS = (0.0, 0.3, 0.7, 0.92, 1.0), (5, 4, 2, 2)
LOW_CONTRAST = 3.0  # a foam with eps mu this close to 1 needs one order less there


class Element(NamedTuple):
    """A slice of the cell, between two depths from 0 (the tips) to 1 (the base).

    ``orders`` are those of the polynomials across the foam and across the gap.
    """

    front: float
    back: float
    orders: tuple[int, int]


def choose(
    taper: Layer, period_m: float, k: float, eps: Complexes, mu: Complexes, refine: int = 0
) -> tuple[Element, ...]:
    """Elements from the tips to the base that suit every material of ``eps`` and ``mu``.

    ``k`` is the wavenumber in rad/m. Each step of ``refine`` adds one to the orders and shortens
    the elements. Where the wave has decayed, errors matter less and the elements are coarser.
    """
    depth = np.linspace(0, 1, 101)
    across = 1 if taper.shape == "wedge-u" else 0
    graded = np.sqrt(
        np.array(taper.effective(eps[:, None], depth))[[across, 1 - across]]
        * np.array(taper.effective(mu[:, None], depth))[[1 - across, across]]
    )
    decay = np.cumsum(np.abs(graded.imag), axis=-1) * k * taper.thickness_m / len(depth)
    resolved = k * np.exp(
        -decay / (DECAY_NEPERS * 1.5**refine)
    )  # the wavenumber that still matters
    along = (resolved * np.abs(graded)).max(axis=(0, 1)) * taper.thickness_m
    index = np.sqrt(eps * mu)[:, None]
    width_rad = resolved * period_m * depth
    # The field in the foam is a skin, and oscillates only as far as it gets in.
    penetration_rad = np.minimum(width_rad, 1.5 / (np.abs(index.imag) + 1e-9))
    skin, oscillation = 1.35 * np.sqrt(width_rad * np.abs(index)), penetration_rad * index.real / 2
    in_foam = 1.3 + np.maximum(skin, oscillation).max(axis=(0, 1))
    in_gap = 2.3 + 0.42 * resolved.max(axis=(0, 1)) * period_m * (1 - depth)
    relief = int(np.abs(eps * mu - 1).max() < LOW_CONTRAST)
    if taper.shape != "pyramid":  # a wedge has so few unknowns that it can afford more
        refine += 1

    def order(values: Floats, front: float, back: float, least: int) -> int:
        needed = np.interp([front, (front + back) / 2], depth, values).max()
        return max(int(np.clip(round(needed), max(least, 2), HIGHEST_ORDER)) + refine, 2)

    elements = []
    for (start, end), least in zip(pairwise(EDGES), GAP_ORDERS, strict=True):
        phase_rad = along[(start <= depth) & (depth <= end)].mean() * (end - start)
        pieces = min(
            max(phase_rad / ELEMENT_PHASE_RAD, 0.5) * 1.4**refine, MOST_PIECES + 8 * refine
        )
        for front, back in pairwise(np.linspace(start, end, int(np.ceil(pieces)) + 1).tolist()):
            orders = order(in_foam, front, back, 2), order(in_gap, front, back, least - relief)
            elements.append(Element(front, back, orders))
    return tuple(elements)

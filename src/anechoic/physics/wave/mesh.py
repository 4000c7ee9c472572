"""The sizes of the fine and the coarse mesh: (W30) of docs/theory-wave.md."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from anechoic.physics.scene import Room
from anechoic.physics.units import Floats, wavenumber
from anechoic.physics.wave import lining_basis
from anechoic.physics.wave.box import Axis, axes

WIDEST_RANGE = 3.4  # the largest ratio of frequencies that one interpolant covers
TOLERANCE = 2e-3  # on the reflection of a lining that absorbs well
POOR_ABSORPTION = 0.25  # a room that absorbs less of the power than this needs a finer mesh


@dataclass(frozen=True)
class Mesh:
    """The discretization of a room for one frequency range.

    ``counts`` is the number of slope functions across the air on each axis, and ``lining_counts``
    the number through each lining, by axis and side. ``tolerance`` is tau of (W22), and
    ``refine`` counts the steps by which it is finer than usual.
    """

    low_mhz: float
    high_mhz: float
    counts: tuple[int, ...]
    lining_counts: tuple[tuple[int, ...], ...]
    tolerance: float
    refine: int = 0

    def candidates_mhz(self) -> Floats:
        """The frequencies from which the interpolation nodes are chosen."""
        ends = self.low_mhz, self.high_mhz
        return np.unique(np.geomspace(*ends, 200).clip(*ends))

    def lining_bases(self, box_axes: tuple[Axis, ...]) -> list[list[lining_basis.LiningBasis]]:
        """The basis of each lining, by axis and side."""
        return [
            [
                lining_basis.fit(stack, self.low_mhz, self.high_mhz).first(count)
                for stack, count in zip(axis.linings, counts, strict=True)
            ]
            for axis, counts in zip(box_axes, self.lining_counts, strict=True)
        ]


def ranges(low_mhz: float, high_mhz: float) -> list[tuple[float, float]]:
    """Divide a range into the fewest parts of equal ratio, at most ``WIDEST_RANGE``."""
    count = max(1, int(np.ceil(np.log(high_mhz / low_mhz) / np.log(WIDEST_RANGE))))
    edges = np.geomspace(low_mhz, high_mhz, count + 1).tolist()
    return list(pairwise(edges))


def choose(room: Room, low_mhz: float, high_mhz: float, refine: int = 0) -> tuple[Mesh, Mesh]:
    """The fine and the coarse mesh, by (W30). Each step of ``refine`` makes both finer."""
    box_axes = axes(room)
    half_m = np.array([axis.half_m for axis in box_axes])
    # A room that absorbs little magnifies every error by the number of bounces of a wave.
    loss = max(least_absorption(box_axes, np.geomspace(low_mhz, high_mhz, 3)), 0.05)
    tolerance = TOLERANCE * np.sqrt(loss)
    # Besides the waves that travel, the near field of an antenna some way from the tips.
    k = np.hypot(wavenumber(np.asarray(high_mhz)), 4 / half_m.min())
    fewest = np.ceil(2 * k * half_m / np.pi + 1.5).astype(int) + 2 * refine
    if loss < POOR_ABSORPTION:  # the fields at the edges matter, whatever the frequency
        fewest = np.maximum(fewest, 8 + 2 * refine)
    counts = fewest + (4 if loss < POOR_ABSORPTION else 2)

    fine, coarse = [], []
    for axis in box_axes:
        fits = [lining_basis.fit(stack, low_mhz, high_mhz) for stack in axis.linings]
        fewer = [fit.needed(5 * tolerance) + refine for fit in fits]
        more = [max(f.needed(tolerance) + refine, n + 1) for f, n in zip(fits, fewer, strict=True)]
        fine.append(tuple(min(n, fit.count) for n, fit in zip(more, fits, strict=True)))
        coarse.append(tuple(min(n, fit.count) for n, fit in zip(fewer, fits, strict=True)))
    tolerance = float(TOLERANCE * loss / 2**refine)
    return (
        Mesh(low_mhz, high_mhz, tuple(counts.tolist()), tuple(fine), tolerance, refine),
        Mesh(low_mhz, high_mhz, tuple(fewest.tolist()), tuple(coarse), tolerance, refine),
    )


def least_absorption(box_axes: tuple[Axis, ...], frequency_mhz: Floats) -> float:
    """The fraction of power absorbed at normal incidence, on the worst axis and frequency."""
    absorbed = {
        stack: 1 - np.abs(stack.reflection(frequency_mhz, np.asarray(1.0))[:2]) ** 2
        for stack in {stack for axis in box_axes for stack in axis.linings}
    }
    by_axis = np.array([[absorbed[stack] for stack in axis.linings] for axis in box_axes])
    return float(by_axis.mean(axis=(1, 2)).min())  # the mean of both ends, TE and TM

"""How finely a band is solved. Each band gets two meshes, whose difference shows the error."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from anechoic.physics.scene import Room
from anechoic.physics.units import Floats, wavenumber
from anechoic.physics.wave import lining_basis
from anechoic.physics.wave.box import Axis, axes

WIDEST_RANGE = 3.4  # as a ratio of frequencies
TOLERANCE = 2e-3  # on the reflection of a lining that absorbs well
RINGING = 0.25  # linings that take less of the power than this


@dataclass(frozen=True)
class Mesh:
    """The number of functions across the air on each axis, and through each lining.

    ``tolerance`` is how closely the lining's response is followed over frequency.
    """

    low_mhz: float
    high_mhz: float
    counts: tuple[int, ...]
    lining_counts: tuple[tuple[int, ...], ...]
    tolerance: float

    def candidates_mhz(self) -> Floats:
        """Where the lining may be solved."""
        ends = self.low_mhz, self.high_mhz
        return np.unique(np.geomspace(*ends, 200).clip(*ends))

    def lining_bases(self, box_axes: tuple[Axis, ...]) -> list[list[lining_basis.LiningBasis]]:
        return [
            [
                lining_basis.fit(stack, self.low_mhz, self.high_mhz).first(count)
                for stack, count in zip(axis.linings, counts, strict=True)
            ]
            for axis, counts in zip(box_axes, self.lining_counts, strict=True)
        ]


def ranges(low_mhz: float, high_mhz: float) -> list[tuple[float, float]]:
    """Equal ratios of frequency that cover the range."""
    count = max(1, int(np.ceil(np.log(high_mhz / low_mhz) / np.log(WIDEST_RANGE))))
    edges = np.geomspace(low_mhz, high_mhz, count + 1).tolist()
    return list(pairwise(edges))


def choose(room: Room, low_mhz: float, high_mhz: float, refine: int = 0) -> tuple[Mesh, Mesh]:
    """The fine and the coarse mesh. Each step of ``refine`` makes both finer."""
    box_axes = axes(room)
    half_m = np.array([axis.half_m for axis in box_axes])
    # A room that rings magnifies every error by the number of bounces that a wave survives.
    loss = max(min(absorption(box_axes, f) for f in np.geomspace(low_mhz, high_mhz, 3)), 0.05)
    tolerance = TOLERANCE * np.sqrt(loss)
    # Besides the waves that travel, the near field of an antenna some way from the tips.
    k = np.hypot(wavenumber(np.asarray(high_mhz)), 4 / half_m.min())
    fewest = np.ceil(2 * k * half_m / np.pi + 1.5).astype(int) + 2 * refine
    if loss < RINGING:  # the fields at the edges matter, whatever the frequency
        fewest = np.maximum(fewest, 8 + 2 * refine)
    counts = fewest + (4 if loss < RINGING else 2)

    fine, coarse = [], []
    for axis in box_axes:
        fits = [lining_basis.fit(stack, low_mhz, high_mhz) for stack in axis.linings]
        fewer = [fit.needed(5 * tolerance) + refine for fit in fits]
        more = [max(f.needed(tolerance) + refine, n + 1) for f, n in zip(fits, fewer, strict=True)]
        fine.append(tuple(min(n, fit.count) for n, fit in zip(more, fits, strict=True)))
        coarse.append(tuple(min(n, fit.count) for n, fit in zip(fewer, fits, strict=True)))
    tolerance = float(TOLERANCE * loss / 2**refine)
    return (
        Mesh(low_mhz, high_mhz, tuple(counts.tolist()), tuple(fine), tolerance),
        Mesh(low_mhz, high_mhz, tuple(fewest.tolist()), tuple(coarse), tolerance),
    )


def absorption(box_axes: tuple[Axis, ...], frequency_mhz: float) -> float:
    """The share of power that the linings take at normal incidence, on the worst axis."""
    at = np.asarray(frequency_mhz), np.asarray(1.0)
    return min(
        float(np.mean([1 - np.abs(stack.reflection(*at)[:2]) ** 2 for stack in axis.linings]))
        for axis in box_axes
    )

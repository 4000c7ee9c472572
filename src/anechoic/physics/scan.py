"""The strongest signal of a height scan."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from anechoic.physics.scene import Link
from anechoic.physics.units import SPEED_OF_LIGHT, Complexes, Flags, Floats, Indices

# From frequencies, as an index into the sweep, and heights (H,) to the field (frequency, H).
FieldOnMast = Callable[[Indices, Floats], Complexes]

SAMPLES_PER_WAVELENGTH = 10
LARGEST_STEP_M = 0.1
REFINEMENT = 10  # from one pass over a fine stepped scan to the next
BLOCK = 48  # frequencies that share a grid of heights; bounds the memory too


def strongest_height(field: FieldOnMast, link: Link, frequency_mhz: Floats) -> Floats:
    """The receiver's height of the largest ``|field|`` at each frequency.

    Parameters
    ----------
    field
        Takes indices into ``frequency_mhz`` and heights in metres, and gives (frequency, height).
    link
        A continuous scan is sampled on an even grid, and its peak found by a parabola. A stepped
        scan gives one of the link's own heights.

    Returns
    -------
    (frequency,), in metres.
    """
    heights = np.asarray(link.heights_m, dtype=float)
    best = np.full(len(frequency_mhz), heights[0])
    if heights.min() == heights.max():
        return best
    order, rising = np.argsort(frequency_mhz), np.unique(heights)
    for start in range(0, len(order), BLOCK):
        block = order[start : start + BLOCK]
        wavelength = SPEED_OF_LIGHT / (1e6 * frequency_mhz[block[-1]])
        step = min(LARGEST_STEP_M, wavelength / SAMPLES_PER_WAVELENGTH)
        if link.continuous:
            count = max(3, int(np.ceil((heights[-1] - heights[0]) / step)) + 1)
            grid = np.linspace(heights[0], heights[-1], count)
            best[block] = _peak(grid, np.abs(field(block, grid)) ** 2)
        else:
            best[block] = _strongest_step(field, block, rising, min(step, link.distance_m / 8))
    return best


def strongest_heights_without_walls(
    field_of: Callable[[Link], FieldOnMast], links: Sequence[Link], frequency_mhz: Floats
) -> Floats:
    """``strongest_height`` (link, frequency) for a field that is the same all over the floor.

    Links that differ only in where they stand share one scan.
    """
    scans: dict[Link, Floats] = {}
    heights_m = np.empty((len(links), len(frequency_mhz)))
    for row, link in zip(heights_m, links, strict=True):
        moved = replace(link, tx_m=(0.0, 0.0, link.tx_m[2]), rx_m=(round(link.distance_m, 12), 0.0))
        if moved not in scans:
            scans[moved] = strongest_height(field_of(moved), moved, frequency_mhz)
        row[:] = scans[moved]
    return heights_m


def _strongest_step(field: FieldOnMast, block: Indices, heights: Floats, step: float) -> Floats:
    """The best of a stepped scan's rising ``heights``, without the field at every one of them.

    The heights are sampled about ``step`` apart, which resolves each lobe. Only those beside a peak
    that could be the highest are kept, and sampled more finely, until none is left out.
    """
    phase_step = 2 * np.pi / SAMPLES_PER_WAVELENGTH
    while True:
        sampled = heights[_samples(heights, step)]
        strength = np.abs(field(block, sampled))
        if len(sampled) == len(heights):
            return sampled[np.argmax(strength, axis=1)]
        gap = np.diff(sampled) > 1.5 * step
        peak = np.count_nonzero(_near_a_peak(strength, gap, phase_step), axis=0) > 0
        below = np.searchsorted(sampled, heights, side="right") - 1
        heights = heights[peak[below] | peak[np.searchsorted(sampled, heights)]]
        step, phase_step = step / REFINEMENT, phase_step / REFINEMENT


def _near_a_peak(strength: Floats, gap: Flags, phase_step: float) -> Flags:
    """The samples (frequency, height) beside which the highest peak could lie.

    Two samples with a ``gap`` between them are not compared. A NaN rules nothing out.
    """
    best, rise = strength.max(axis=1, keepdims=True), np.diff(strength, axis=1)
    # Within one step of its top a lobe falls by no more than the cosine of the phase step.
    peak = strength >= np.cos(phase_step) * best
    peak[:, 1:] &= (rise >= 0) | gap
    peak[:, :-1] &= (rise <= 0) | gap
    # A flat top can hold a second peak, too near to the first for the samples to show it.
    beside = np.zeros_like(peak)
    beside[:, 1:] |= peak[:, :-1]
    beside[:, :-1] |= peak[:, 1:]
    return peak | (beside & (strength >= (1 - phase_step**3 / 10) * best)) | np.isnan(best)


def _samples(heights: Floats, step: float) -> Flags:
    """The first height in each ``step``, both ends, and both sides of each wide gap."""
    wide = np.diff(heights, prepend=-np.inf, append=np.inf) > step / 2
    return wide[:-1] | wide[1:] | (np.diff(heights // step, prepend=-np.inf) > 0)


def _peak(grid: Floats, power: Floats) -> Floats:
    """Where each row peaks, from a parabola through every three neighbours."""
    left, middle, right = power[:, :-2], power[:, 1:-1], power[:, 2:]
    slope, bend = (right - left) / 2, left + right - 2 * middle
    low, high = np.full(len(grid) - 2, -0.5), np.full(len(grid) - 2, 0.5)
    low[0], high[-1] = -1, 1
    vertex = np.divide(-slope, bend, out=np.where(slope < 0, -1.0, 1.0), where=bend < 0)
    shift = np.clip(vertex, low, high)
    winner = np.argmax(middle + shift * (slope + shift * bend / 2), axis=1)
    return grid[1:-1][winner] + shift[np.arange(len(power)), winner] * (grid[1] - grid[0])

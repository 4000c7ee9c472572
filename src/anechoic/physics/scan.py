"""The strongest signal of a height scan."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from anechoic.physics.scene import Link
from anechoic.physics.units import SPEED_OF_LIGHT, Complexes, Floats

# From frequencies, as an index into the sweep, and heights (H,) to the field (frequency, H).
FieldOnMast = Callable[[np.ndarray, Floats], Complexes]

SAMPLES_PER_WAVELENGTH = 10
LARGEST_STEP_M = 0.1
BLOCK = 48  # frequencies that share a grid of heights; bounds the memory too


def strongest_height(field: FieldOnMast, link: Link, frequency_mhz: Floats) -> Floats:
    """The receiver's height of the largest ``|field|`` at each frequency."""
    heights = np.asarray(link.heights_m, dtype=float)
    best = np.full(len(frequency_mhz), heights[0])
    if heights.min() == heights.max():
        return best
    order = np.argsort(frequency_mhz)
    for start in range(0, len(order), BLOCK):
        block = order[start : start + BLOCK]
        if link.continuous:
            wavelength = SPEED_OF_LIGHT / (1e6 * frequency_mhz[block[-1]])
            step = min(LARGEST_STEP_M, wavelength / SAMPLES_PER_WAVELENGTH)
            count = max(3, int(np.ceil((heights[-1] - heights[0]) / step)) + 1)
            grid = np.linspace(heights[0], heights[-1], count)
            best[block] = _peak(grid, np.abs(field(block, grid)) ** 2)
        else:
            best[block] = heights[np.argmax(np.abs(field(block, heights)), axis=1)]
    return best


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

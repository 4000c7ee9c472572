"""Long sweeps cut down to what can be seen, with every peak and every real gap kept."""

from __future__ import annotations

import numpy as np

from anechoic.physics.units import Floats

COLUMN_IN = 0.01
GAP_STEPS, GAP_RATIO = 6, 1.15


def stretches(frequency_mhz: Floats) -> np.ndarray:
    """Number the stretches of a sweep. A step far longer than those beside it ends a stretch."""
    steps = np.diff(np.log(frequency_mhz))
    if len(steps) < 3:
        return np.zeros(len(frequency_mhz), dtype=int)
    padded = np.pad(steps, 1, constant_values=np.inf)  # a point on its own would draw no line
    beside = np.maximum(padded[:-2], padded[2:])
    return np.append(0, np.cumsum((steps > GAP_STEPS * beside) & (steps > np.log(GAP_RATIO))))


def outline(across_in: Floats, stretch: np.ndarray, *curves: Floats) -> np.ndarray:
    """The indices that draw these curves as all their points would: each column's extremes."""
    column = (across_in / COLUMN_IN).astype(int) + stretch
    starts = np.flatnonzero(np.diff(column, prepend=-1))
    if 2 * len(starts) >= len(column):
        return np.arange(len(column))
    counts = np.diff(starts, append=len(column))
    keep = np.diff(stretch, prepend=-1).astype(bool) | np.diff(stretch, append=-1).astype(bool)
    for curve in curves:
        keep[1:] |= np.diff(np.isnan(curve))
        for extreme in (np.fmin, np.fmax):
            hits = np.flatnonzero(curve == np.repeat(extreme.reduceat(curve, starts), counts))
            keep[hits[np.diff(column[hits], prepend=-1) > 0]] = True
    return np.flatnonzero(keep)


def broken(across_in: Floats, stretch: np.ndarray, x: Floats, *curves: Floats) -> list[Floats]:
    """``x`` and the curves, thinned, with a NaN between stretches."""
    kept = outline(across_in, stretch, *curves)
    breaks = np.flatnonzero(np.diff(stretch[kept])) + 1
    return [np.insert(values[kept], breaks, np.nan) for values in (x, *curves)]


def apart(across_in: Floats, down_in: Floats, cell_in: float) -> np.ndarray:
    """The indices of one point in each occupied cell, for markers that would hide each other."""
    cells = np.floor(across_in / cell_in) * 1e6 + np.floor(down_in / cell_in)
    return np.sort(np.unique(cells, return_index=True)[1])

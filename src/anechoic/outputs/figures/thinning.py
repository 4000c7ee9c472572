"""Reduce long sweeps to the points that can be seen, keeping every peak and every real gap."""

from __future__ import annotations

import numpy as np

from anechoic.physics.units import Floats

COLUMN_IN = 0.01  # the width within which only a curve's highest and lowest points are kept
# A frequency step is a gap if it is this many times the steps beside it, and spans this ratio.
GAP_STEPS, GAP_RATIO = 6, 1.15


def segments(frequency_mhz: Floats) -> np.ndarray:
    """For each point, the number of its segment: a run of points with no gap between them."""
    steps = np.diff(np.log(frequency_mhz))
    if len(steps) < 3:
        return np.zeros(len(frequency_mhz), dtype=int)
    # The first and last steps are never gaps, as a point on its own would draw no line.
    padded = np.pad(steps, 1, constant_values=np.inf)
    beside = np.maximum(padded[:-2], padded[2:])
    return np.append(0, np.cumsum((steps > GAP_STEPS * beside) & (steps > np.log(GAP_RATIO))))


def thin_curves(across_in: Floats, segment: np.ndarray, x: Floats, *curves: Floats) -> list[Floats]:
    """``x`` and the curves, with fewer points but the same look, and a NaN between segments.

    ``across_in`` is each point's distance from the page's left edge. All arrays are (point,).
    """
    kept = _visible(across_in, segment, *curves)
    gaps = np.flatnonzero(np.diff(segment[kept])) + 1
    return [np.insert(v[kept], gaps, np.nan) if gaps.size else v[kept] for v in (x, *curves)]


def _visible(across_in: Floats, segment: np.ndarray, *curves: Floats) -> np.ndarray:
    """The indices of each narrow column's extremes, and of the ends of segments and of NaN runs."""
    column = (across_in / COLUMN_IN).astype(int) + segment
    starts = np.flatnonzero(np.diff(column, prepend=-1))
    if 2 * len(starts) >= len(column):
        return np.arange(len(column))
    counts = np.diff(starts, append=len(column))
    keep = np.diff(segment, prepend=-1).astype(bool) | np.diff(segment, append=-1).astype(bool)
    for curve in curves:
        keep[1:] |= np.diff(np.isnan(curve))
        for extreme in (np.fmin, np.fmax):
            hits = np.flatnonzero(curve == np.repeat(extreme.reduceat(curve, starts), counts))
            first_in_column = np.diff(column[hits], prepend=-1) > 0
            keep[hits[first_in_column]] = True
    return np.flatnonzero(keep)


def distinct_markers(across_in: Floats, down_in: Floats, cell_in: float) -> np.ndarray:
    """The indices of one marker in each square cell of the page. It would hide the others."""
    cells = np.floor(across_in / cell_in) * 1e6 + np.floor(down_in / cell_in)
    return np.sort(np.unique(cells, return_index=True)[1])

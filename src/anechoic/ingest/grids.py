"""Frequency grids in MHz: match rounded copies of a grid, and describe ranges in messages."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from anechoic.physics.units import Flags, Floats
from anechoic.text import listed, mhz_range

MAX_POINTS = 100_001


def rounding_mhz(frequency_mhz: Floats) -> Floats:
    """How far rounding may have moved each frequency: 0.05 MHz, kept within 0.01 % to 0.2 %."""
    return np.clip(0.0501, 1e-4 * frequency_mhz, 2e-3 * frequency_mhz)


def within(frequency_mhz: Floats, range_mhz: tuple[float, float] | None) -> Flags:
    """Which frequencies lie in the range, ends included. With no range, all do."""
    low, high = range_mhz or (-np.inf, np.inf)
    return (frequency_mhz >= low * (1 - 1e-6)) & (frequency_mhz <= high * (1 + 1e-6))


def snap_to_range(grid_mhz: Floats, range_mhz: tuple[float, float] | None) -> Floats:
    """Move a point that lies just outside the range, by at most 0.01 %, onto the range's end."""
    if not range_mhz:
        return grid_mhz
    clipped = np.clip(grid_mhz, *range_mhz)
    near = np.abs(clipped - grid_mhz) <= np.minimum(1e-4 * clipped, 0.3 * steps_mhz(grid_mhz))
    return np.where(near, clipped, grid_mhz)


def covered(frequency_mhz: Floats, grid_mhz: Floats) -> Flags:
    """Which frequencies lie between a grid's ends, give or take rounding."""
    slack = rounding_mhz(frequency_mhz)
    return (frequency_mhz >= grid_mhz[0] - slack) & (frequency_mhz <= grid_mhz[-1] + slack)


def nearest(grid_mhz: Floats, frequency_mhz: Floats) -> np.ndarray:
    """The index of the grid's point that is nearest to each frequency."""
    return np.searchsorted((grid_mhz[1:] + grid_mhz[:-1]) / 2, frequency_mhz)


def steps_mhz(grid_mhz: Floats) -> Floats:
    """Each point's distance from its nearer neighbour."""
    gaps = np.diff(grid_mhz, prepend=-np.inf, append=np.inf)
    return np.minimum(gaps[1:], gaps[:-1])


def on_grid(frequency_mhz: Floats, grid_mhz: Floats) -> tuple[np.ndarray, Flags]:
    """Each frequency's nearest grid index, and whether the two are equal up to rounding."""
    index = nearest(grid_mhz, frequency_mhz)
    apart = np.abs(grid_mhz[index] - frequency_mhz)
    step = np.minimum(steps_mhz(grid_mhz)[index], steps_mhz(frequency_mhz))
    if len(grid_mhz) == len(frequency_mhz) > 4 and (step >= 2).all():
        pairs = (grid_mhz, frequency_mhz), (frequency_mhz, grid_mhz)
        if any((np.abs(a - b) <= 0.5).all() and (b % 1 == 0).all() for a, b in pairs):
            return index, np.ones(len(index), dtype=bool)  # one was rounded to whole megahertz
    return index, apart <= np.minimum(rounding_mhz(frequency_mhz), 0.3 * step)


def merge_rounded_grids(grids: Sequence[Floats]) -> list[Floats]:
    """Make grids identical that differ only by rounding.

    Each takes the frequencies of the most common version, or in a tie those of the most exact.
    """
    counts = Counter(grid.tobytes() for grid in grids)
    distinct = {key: np.frombuffer(key) for key in counts}
    order = sorted(counts, key=lambda k: (-counts[k], -_decimals(distinct[k]), k))
    references: list[Floats] = []
    for key in order:
        grid = distinct[key]
        for reference in references:
            index, same = on_grid(grid, reference)
            shared = min(covered(grid, reference).sum(), covered(reference, grid).sum())
            # Unrelated grids meet here and there by chance, and stay as they are.
            if same.sum() >= 0.9 * shared:
                grid = np.where(same, reference[index], grid)
        if not any(np.array_equal(grid, reference) for reference in references):
            references.append(grid)
        distinct[key] = grid
    return [distinct[grid.tobytes()] for grid in grids]


def _decimals(grid_mhz: Floats) -> int:
    return next((n for n in range(6) if np.abs(grid_mhz.round(n) - grid_mhz).max() < 1e-7), 6)


def off_by_thousands(one_mhz: Floats, other_mhz: Floats) -> bool:
    """Whether two ranges would overlap if one were in another unit."""
    return any(
        one_mhz[0] * scale <= other_mhz[-1] and one_mhz[-1] * scale >= other_mhz[0]
        for scale in (1e-6, 1e-3, 1e3, 1e6)
    )


def runs_of(flags: Flags) -> np.ndarray:
    """The start and stop index of each unbroken run of true flags, with shape (run, 2)."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def ends(frequency_mhz: Floats) -> tuple[float, float]:
    """The lowest and the highest frequency."""
    return float(np.min(frequency_mhz)), float(np.max(frequency_mhz))


def frequencies_text(frequency_mhz: Floats) -> str:
    """These frequencies for a message: a list of up to four, or else their count and range."""
    if len(frequency_mhz) <= 4:
        return f"{listed([f'{f:.9g}' for f in frequency_mhz])} MHz"
    return f"{len(frequency_mhz)} frequencies from {mhz_range(frequency_mhz)}"

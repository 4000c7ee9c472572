"""Stepped and comb spectra, in which only the tones are signal and all between them is noise."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from anechoic.ingest import nominal_tones
from anechoic.ingest.grids import MAX_POINTS, nearest, on_grid, runs_of, steps_mhz
from anechoic.ingest.trace_cache import LoadedTrace
from anechoic.lab.measurement import TonesSpec
from anechoic.physics.units import Flags, Floats

NOISE_SECTIONS = 16  # the noise is estimated in this many sections of a trace
LEAST_HEIGHT_DB = 15.0  # of a typical tone above the noise, for tones to be detected
LOST_DB = 6.0  # a tone nearer than this to the noise is no measurement
HOLE_DB = 20.0  # a point this far under its neighbours holds no tone
FLANK_DB = 3.0  # an end tone this far under the next one may have been cut off by the sweep
CROWD_POINTS = 40  # the stretch of a trace in which tones and holes are counted


@dataclass(frozen=True, eq=False)
class Peaks:
    """Narrow peaks in a trace.

    ``frequency_mhz`` holds the tones that they stand for, including any that were missed between
    the ``seen`` peaks. They are ``regular`` if they lie at equal steps or on round frequencies.
    ``height_db`` is their typical height above the noise.
    """

    frequency_mhz: Floats
    regular: bool
    seen: int
    height_db: float


def are_tones(peaks: Peaks, trace: LoadedTrace) -> bool:
    """Whether the peaks of a site trace are too orderly to be the resonances of a room."""
    orderly = peaks.regular and abs(peaks.seen / len(peaks.frequency_mhz) - 1) <= 0.15
    return orderly and peaks.seen >= 8 and len(trace.frequency_mhz) >= 100


def stated_tones(spec: TonesSpec, trace: LoadedTrace) -> Floats | None:
    """The tones in MHz that the key ``tones`` gives within the trace; None if it gives none."""
    if not (spec.step_mhz or spec.at_mhz):
        return None
    grid = trace.frequency_mhz
    reach = np.nan_to_num(steps_mhz(grid)[[0, -1]], posinf=0) / 2 + 1e-6
    low, high = grid[0] - reach[0], grid[-1] + reach[1]
    tones = np.unique(spec.at_mhz)
    if step := spec.step_mhz:
        start = spec.start_mhz or step
        first, last = max(0, np.ceil((low - start) / step)), np.floor((high - start) / step)
        if last - first >= MAX_POINTS:
            what = f"A step of {step:g} MHz gives more than {MAX_POINTS:,} tones"
            raise trace.error(what, "Check 'tones': the step is in MHz")
        tones = (start + step * np.arange(first, last + 1)).round(6)
    return tones[(tones >= low) & (tones <= high)]


def find_peaks(trace: LoadedTrace) -> Peaks | None:
    """The trace's narrow peaks, if at least three stand well above the noise."""
    if (seen := _seen_peaks(trace)) is None:
        return None
    grid, (centres, width_mhz, height_db) = trace.frequency_mhz, seen
    bins = np.gradient(grid)[nearest(grid, centres)]
    scatter = np.maximum(0.75 * bins, width_mhz / 2)
    resolution = max(float(np.median(bins)), width_mhz / 3)
    nominal = nominal_tones.at_equal_steps(centres, scatter, resolution, grid[0])
    if nominal is None:
        nominal = nominal_tones.at_round_frequencies(centres, scatter, resolution)
    found = np.unique((centres if nominal is None else nominal).round(6))
    return Peaks(found[found > 0], nominal is not None, len(centres), height_db)


def _seen_peaks(trace: LoadedTrace) -> tuple[Floats, float, float] | None:
    """The peaks' centres and usual width in MHz, and their height over the noise in dB."""
    grid, value_db = trace.frequency_mhz, trace.value_db
    if len(grid) < 7 or np.ptp(value_db) < LEAST_HEIGHT_DB:
        return None
    height = value_db - _noise(trace)[0]
    tallest = np.sort([part.max() for part in _noise_sections(height)])
    typical = float(tallest[-min(3, len(tallest))])
    high = height > np.clip(typical / 2, 10, 20)
    edges = runs_of(high)
    if typical < LEAST_HEIGHT_DB or len(edges) < 3 or high.mean() > 0.8:
        return None
    centres, widths = np.array([_centre_and_width(grid[a:b], value_db[a:b]) for a, b in edges]).T
    return centres, float(np.median(widths)), typical


def _shift_mhz(trace: LoadedTrace, tones_mhz: Floats, bins: Floats, spacing: Floats) -> Floats:
    """How far above its true frequency the trace shows each tone, from a straight-line fit."""
    if seen := _seen_peaks(trace):
        apart = seen[0][nearest(seen[0], tones_mhz)] - tones_mhz
        largest = (nominal_tones.LARGEST_SHIFT_BINS + 0.5) * bins
        largest += nominal_tones.LARGEST_SCALE_ERROR * tones_mhz
        if (own := np.abs(apart) <= np.minimum(largest, 0.45 * spacing)).sum() >= 3:
            line = np.polynomial.Polynomial.fit(tones_mhz[own], apart[own], 1)
            return np.clip(line(tones_mhz), apart[own].min(), apart[own].max())
    return np.zeros(len(tones_mhz))


def crowded_mhz(trace: LoadedTrace) -> Floats | None:
    """The ends of any range in which a comb has fewer than two points a tone, or else None.

    There, tones fill neighbouring points, with single points of noise between them. They merge into
    peaks whose spacing is a beat with the analyser's grid, and not the generator's step.
    """
    width = min(CROWD_POINTS, len(trace.value_db) // 2 * 2)
    if width < 12 or np.ptp(trace.value_db) < HOLE_DB:
        return None
    tops, holes = _tops_and_holes(trace.value_db)

    def count(flags: Flags) -> Floats:
        return np.convolve(flags, np.ones(width), "valid")

    lone = holes & np.append(True, tops[:-1]) & np.append(tops[1:], True)
    crowded = (count(tops | lone) == width) & (count(lone) >= 5) & (count(tops) > width / 2)
    starts = np.flatnonzero(crowded)
    return trace.frequency_mhz[[starts[0], starts[-1] + width - 1]] if len(starts) else None


def _tops_and_holes(value_db: Floats) -> tuple[Flags, Flags]:
    """Mark the points that are near the maximum of their neighbourhood, and those far below it."""
    depth = sliding_window_view(np.pad(value_db, 2, mode="edge"), 5).max(axis=1) - value_db
    return depth < LOST_DB, depth > HOLE_DB


def _read_crowded(trace: LoadedTrace, tones_mhz: Floats, bins: Floats) -> tuple[Floats, Floats]:
    """As ``read_at`` for crowded tones: each is in its nearest point, or the higher of two."""
    grid, value_db = trace.frequency_mhz, trace.value_db
    level = np.maximum(*(value_db[nearest(grid, tones_mhz + s * bins)] for s in (-0.02, 0.02)))
    holes = _tops_and_holes(value_db)[1]
    level[np.abs(grid[nearest(grid, tones_mhz)] - tones_mhz) > bins] = np.nan
    return level, level - np.interp(tones_mhz, grid[holes], value_db[holes])


def read_at(trace: LoadedTrace, tones_mhz: Floats) -> tuple[Floats, Floats]:
    """Read the trace at each tone, as the highest point near it.

    Returns each tone's level in the trace's unit, and its margin over the noise in dB. Both are NaN
    where the trace does not hold the tone.
    """
    grid, value_db = trace.frequency_mhz, trace.value_db
    index, spacing = nearest(grid, tones_mhz), np.minimum(steps_mhz(tones_mhz), tones_mhz)
    bins = np.minimum(steps_mhz(grid), grid)[index]
    if 1 < np.min(spacing / bins) < 2 and crowded_mhz(trace) is not None:
        return _read_crowded(trace, tones_mhz, bins)
    if np.median(spacing / bins) < 1.9:  # the file lists the tones alone
        held = on_grid(tones_mhz, grid)[1]
        return np.where(held, value_db[index], np.nan), np.where(held, np.inf, np.nan)
    reach = np.minimum(0.45 * spacing, np.maximum(1.5 * bins, 0.1 * spacing))
    shown = tones_mhz + _shift_mhz(trace, tones_mhz, bins, spacing)
    centres = np.clip(shown, np.minimum(tones_mhz, grid[0]), np.maximum(tones_mhz, grid[-1]))

    def around(half_width_mhz: Floats, pick: Callable[[Floats], float]) -> Floats:
        ends = np.searchsorted(grid, [centres - half_width_mhz, centres + half_width_mhz]).T
        return np.array([pick(value_db[a:b]) if b > a else np.nan for a, b in ends])

    level, (floor, scatter) = around(reach, np.max), _noise(trace)
    # Of a tone that is shifted off the end of the sweep, the trace may hold only the flank.
    beyond = np.abs(shown - centres) > bins / 2
    neighbour = sliding_window_view(np.pad(level, 1, mode="edge"), 3).max(axis=1)
    level[beyond & (level < neighbour - FLANK_DB)] = np.nan
    # The valley beside a tone keeps the slope of a smooth trace from counting as a margin.
    return level, level - np.maximum(floor[index] + scatter, around(spacing, np.min))


def stand_out(trace: LoadedTrace, tones_mhz: Floats) -> bool:
    """Whether the trace shows these tones with noise between them, rather than a smooth curve."""
    margin = read_at(trace, tones_mhz)[1]
    margin = margin[np.isfinite(margin)]
    return bool(len(margin) and np.median(margin) >= LOST_DB)


def _centre_and_width(frequency_mhz: Floats, value_db: Floats) -> tuple[float, float]:
    """One peak's centre of power, and its width 3 dB down."""
    power = 10 ** ((value_db - value_db.max()) / 10)
    return float(np.average(frequency_mhz, weights=power)), np.ptp(frequency_mhz[power >= 0.5])


def _noise_sections(values: Floats) -> list[Floats]:
    return np.array_split(values, int(np.clip(len(values) // 12, 1, NOISE_SECTIONS)))


def _noise(trace: LoadedTrace) -> tuple[Floats, float]:
    """The noise level between the tones at each point, and its scatter in dB."""
    # The sections have at most two lengths, and those of one length are done in one call.
    alike = (list(parts) for _, parts in groupby(_noise_sections(trace.value_db), len))
    low, quartile = np.hstack([np.quantile(parts, [0.05, 0.25], axis=1) for parts in alike])
    # A wide tone can fill a whole section, but not its neighbours too.
    padded = np.pad(quartile, 1, mode="edge")
    floor = np.min([padded[:-2], quartile, padded[2:]], axis=0)
    middles = [part.mean() for part in _noise_sections(trace.frequency_mhz)]
    return np.interp(trace.frequency_mhz, middles, floor), float(np.quantile(quartile - low, 0.25))

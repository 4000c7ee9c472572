"""Whether two traces hold the same numbers, however each was rounded, trimmed, signed or saved.

Two measurements always differ by their noise, so traces that agree to the last digit at enough
frequencies are one measurement.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from anechoic.ingest.grids import on_grid, runs_of
from anechoic.ingest.level_units import DBM_IN_DBUV
from anechoic.physics.units import Floats

CONVERSION_DB = 0.002  # what is lost in saving a value in another form, such as a linear one
UNIT_OFFSETS_DB = (0.0, DBM_IN_DBUV, -DBM_IN_DBUV, 107.0, -107.0)
SCATTER_DB = 0.25  # two measurements of one setup scatter over at least this range
FALSE_ALARM = 1e-6  # the largest chance that two measurements agree at every shared frequency
FINE_STEP_DB = 0.01  # only values with at least two decimals can show that a part was copied
LEAST_SWING_DB = 1.0  # flat stretches, such as placeholders, may agree without being copies
MOST_POINTS = 0.8  # a copy with some values edited still agrees at this share of its points
LEAST_RUN_POINTS = 20  # a copied stretch has at least this many, and a tenth of the trace
PROBES = 64  # all pairs are screened at this many frequencies, and likely ones compared in full


class Agreement(IntEnum):
    """How far two traces agree, from least to most."""

    NONE = 0
    SHIFTED = 1  # they differ by a constant
    PARTLY = 2  # most points agree, or a long stretch does
    WHOLLY = 3


class Values(Protocol):
    """A trace in dB against ascending frequencies. ``step_db`` is its ``rounding_step_db``."""

    @property
    def frequency_mhz(self) -> Floats: ...
    @property
    def value_db(self) -> Floats: ...
    @property
    def step_db(self) -> float: ...


def rounding_step_db(value_db: Floats) -> float:
    """The step that the values were rounded to, such as 0.01; 0 for four decimals or more."""
    for decimals in range(4):
        if np.abs(value_db - value_db.round(decimals)).max(initial=0) < 2e-5:
            return 10.0**-decimals
    return 0.0


def agreeing_pairs(
    ours: Sequence[Values], theirs: Sequence[Values], until_whole: bool = False
) -> Iterator[tuple[int, int, Agreement]]:
    """Yield (index in ``ours``, index in ``theirs``, agreement) for each pair that agrees.

    Traces are compared at the frequencies that they share. With ``until_whole``, the search among
    traces on one grid stops at the first that agrees wholly.
    """
    their_grids = _by_grid(theirs)
    for our_rows in _by_grid(ours):
        for their_rows in their_grids:
            index, same = on_grid(
                ours[our_rows[0]].frequency_mhz, theirs[their_rows[0]].frequency_mhz
            )
            our_points, their_points = np.flatnonzero(same), index[same]
            if len(our_points) < 3:
                continue
            probes = np.linspace(0, len(our_points) - 1, min(PROBES, len(our_points))).astype(int)
            samples_db = np.array([theirs[k].value_db[their_points[probes]] for k in their_rows])
            steps_db = np.array([theirs[k].step_db for k in their_rows])
            for row in our_rows:
                value_db, step_db = ours[row].value_db[our_points], ours[row].step_db
                likely = _may_agree(value_db[probes], samples_db, np.maximum(step_db, steps_db))
                for other in (their_rows[k] for k in np.flatnonzero(likely)):
                    other_db = theirs[other].value_db[their_points]
                    if found := agreement(value_db, other_db, (step_db, theirs[other].step_db)):
                        yield row, other, found
                        if until_whole and found == Agreement.WHOLLY:
                            break


def _by_grid(traces: Sequence[Values]) -> list[list[int]]:
    """The traces' indices, grouped by their frequencies."""
    groups: dict[bytes, list[int]] = {}
    for index, trace in enumerate(traces):
        groups.setdefault(trace.frequency_mhz.tobytes(), []).append(index)
    return list(groups.values())


def _may_agree(sample_db: Floats, samples_db: Floats, steps_db: Floats) -> np.ndarray:
    """A quick screen: which rows of ``samples_db`` (trace, probe) may agree with ``sample_db``."""
    tolerance_db = steps_db[:, None] / 2 + CONVERSION_DB
    slopes_apart = np.abs(np.abs(np.diff(samples_db)) - np.abs(np.diff(sample_db)))
    agree = np.abs(np.abs(samples_db) - np.abs(sample_db)) <= tolerance_db
    windows = sliding_window_view(agree, min(6, len(sample_db)), axis=1)
    has_run = np.any(np.all(windows, axis=2), axis=1)
    partly = (has_run | (agree.mean(axis=1) >= 0.6)) & (steps_db <= FINE_STEP_DB)
    return (slopes_apart <= 2 * tolerance_db).all(axis=1) | partly


def agreement(one_db: Floats, other_db: Floats, steps_db: tuple[float, float]) -> Agreement:
    """Compare two traces at the same frequencies. ``steps_db`` are their rounding steps."""
    tolerance_db = max(steps_db) / 2 + CONVERSION_DB
    chance = min(0.9, 2 * tolerance_db / SCATTER_DB)  # that one point agrees by accident
    if chance ** len(one_db) > FALSE_ALARM:
        return Agreement.NONE
    found = Agreement.NONE
    for apart_db in (one_db - other_db, one_db + other_db):  # attenuation and S21 differ in sign
        if any((np.abs(apart_db - offset) <= tolerance_db).all() for offset in UNIT_OFFSETS_DB):
            return Agreement.WHOLLY
        rounding_db = 2 * (tolerance_db if steps_db[0] != steps_db[1] else CONVERSION_DB)
        if np.ptp(apart_db) <= rounding_db and np.ptp(one_db) > LEAST_SWING_DB:
            found = max(found, Agreement.SHIFTED)
        elif max(steps_db) <= FINE_STEP_DB and _partly_same(one_db, apart_db, tolerance_db):
            found = Agreement.PARTLY
    return found


def _partly_same(value_db: Floats, apart_db: Floats, tolerance_db: float) -> bool:
    """Whether most points agree, or a long stretch that ends in a jump.

    Two smooth curves may run close together for a while, but they then part gradually.
    """
    _, inverse, counts = np.unique(value_db, return_inverse=True, return_counts=True)
    is_placeholder = counts[inverse] > len(value_db) / 10
    agree = (np.abs(apart_db) <= tolerance_db) & ~is_placeholder
    if agree.sum() < LEAST_RUN_POINTS or np.ptp(value_db[agree]) <= LEAST_SWING_DB:
        return False
    if agree.mean() >= MOST_POINTS:
        return True
    start, stop = max(runs_of(agree).tolist(), key=lambda ends: ends[1] - ends[0])
    if stop - start < max(LEAST_RUN_POINTS, len(agree) / 10):
        return False
    beside_db = np.concatenate([apart_db[max(start - 2, 0) : start], apart_db[stop : stop + 2]])
    jumps = np.abs(beside_db).max() > 3 * tolerance_db
    return bool(jumps and np.ptp(value_db[start:stop]) > LEAST_SWING_DB)

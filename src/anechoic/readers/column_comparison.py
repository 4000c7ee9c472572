"""Compare the numbers of two columns, when their headings do not tell enough."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from anechoic.readers.quantities import LEVEL_UNITS
from anechoic.readers.ranking import Candidate
from anechoic.readers.raw_table import Floats
from anechoic.readers.units import HERTZ

_ROUNDING_DB = 0.0501  # of values that are written with one decimal


class SharedValues(NamedTuple):
    """The values of two columns in dB, at the frequencies where both have one."""

    chosen_db: Floats
    other_db: Floats
    complete: bool
    """Whether this includes every value of the other column."""


def shared_values(chosen: Candidate, other: Candidate) -> SharedValues:
    """The two columns' values at the frequencies that they share."""
    mine, theirs = chosen.column.decibels(), other.column.decibels()
    count = np.isfinite(theirs).sum()
    if chosen.table is not other.table:
        my_hertz, their_hertz = _hertz(chosen), _hertz(other)
        if not np.array_equal(my_hertz, their_hertz):
            _, my_rows, their_rows = np.intersect1d(my_hertz, their_hertz, return_indices=True)
            mine, theirs = mine[my_rows], theirs[their_rows]
    both = np.isfinite(mine) & np.isfinite(theirs)
    return SharedValues(mine[both], theirs[both], bool(0 < both.sum() == count))


def same_numbers(chosen: Candidate, other: Candidate) -> bool:
    """Whether ``other`` only repeats ``chosen``: rounded, negated, linear or in another unit."""
    mine, theirs, complete = shared_values(chosen, other)
    if not complete:
        return False
    units = {chosen.column.decibel_unit, other.column.decibel_unit}
    if len(units) == 2 and units <= {*LEVEL_UNITS} - {"dBuV/m", "dBV/m"}:
        offset_db = np.median(theirs - mine)
        # Units of level are a multiple of 30 dB apart, or 107 dB from volts to watts in 50 ohms.
        if np.isin(np.abs(offset_db).round() % 30, (0, 107 % 30, -107 % 30)):
            theirs = theirs - offset_db
    forms = [(mine, theirs), (mine, -theirs)]
    if not other.column.unit:
        forms += [(mine, per_decade * np.log10(theirs)) for per_decade in (10, 20)]
    if not chosen.column.unit:
        forms += [(per_decade * np.log10(mine), theirs) for per_decade in (10, 20)]
    return any((np.abs(a - b) <= _ROUNDING_DB).all() for a, b in forms)


def looks_alike(chosen: Candidate, other: Candidate) -> bool:
    """Whether ``other`` has the size and shape of ``chosen``, as a second run would have."""
    mine, theirs, _ = shared_values(chosen, other)
    if len(mine) < 3:
        return False
    apart = theirs - mine
    near = np.median(np.abs(apart)) < 0.5 * np.median(np.maximum(np.abs(mine), np.abs(theirs)))
    return bool(near and _spread(apart) < 0.7 * max(_spread(mine), _spread(theirs)))


def typical_excess_db(chosen: Candidate, other: Candidate) -> float:
    """By how much ``other`` typically lies above ``chosen``; 0 if they share no frequency."""
    mine, theirs, _ = shared_values(chosen, other)
    return float(np.median(theirs - mine)) if len(mine) else 0.0


def _spread(values: Floats) -> float:
    """The median absolute deviation, which a fault at some frequencies does not raise."""
    return float(np.median(np.abs(values - np.median(values))))


def _hertz(candidate: Candidate) -> Floats:
    table = candidate.table
    return (table.frequency * HERTZ.get(table.frequency_unit or "", 1.0)).round(3)

"""Recognise traces that belong to another validation method by their frequencies."""

from __future__ import annotations

import numpy as np

from anechoic.errors import Problem
from anechoic.ingest.trace_cache import LoadedTrace
from anechoic.text import mhz_range

Range = tuple[float, float]

# Each method's name in words, its usual range, and how a campaign chooses it.
METHOD_RANGES: dict[str, tuple[str, Range, str]] = {
    "nsa": ("NSA", (30.0, 1000.0), "write 'method: nsa' and give each setup one trace"),
    "site-vswr": (
        "site VSWR",
        (1000.0, 18000.0),
        "write 'method: site-vswr' and give each setup its 'points'",
    ),
}
LEAST_SHARE = 0.15  # in octaves; a sweep from 30 MHz to 18 GHz has 0.55 for NSA, 0.45 for site VSWR


def _octaves(sweep_mhz: Range, range_mhz: Range) -> float:
    """How much of a sweep lies in a range."""
    low, high = max(sweep_mhz[0], range_mhz[0]), min(sweep_mhz[1], range_mhz[1])
    return float(np.log2(high / low)) if high > low else 0.0


def other_method(sweep_mhz: Range, method: str, judged_mhz: Range | None = None) -> str | None:
    """The method that a sweep belongs to, if almost none of it is in the range of ``method``."""
    own = max(_octaves(sweep_mhz, each) for each in (METHOD_RANGES[method][1], judged_mhz) if each)
    for other, (_, range_mhz, _) in METHOD_RANGES.items():
        if other != method and own < LEAST_SHARE * (own + _octaves(sweep_mhz, range_mhz)):
            return other
    return None


def wrong_method(file: str, sweep_mhz: Range, method: str, judged_mhz: Range) -> Problem | None:
    """The problem with a sweep that belongs to another method, or None."""
    if not (other := other_method(sweep_mhz, method, judged_mhz)):
        return None
    name, _, how = METHOD_RANGES[other]
    what = (
        f"The trace runs over {mhz_range(sweep_mhz)}, almost wholly outside the "
        f"{mhz_range(judged_mhz)} that {METHOD_RANGES[method][0]} judges. "
        f"That is the range of {name}"
    )
    return Problem(file, "", what, f"For {name}, {how}. Otherwise check 'frequency_unit'")


def used_range(trace: LoadedTrace, range_mhz: Range | None) -> Range:
    """The ends of the part of a trace that ``range_mhz`` keeps, or of all if it keeps none."""
    first, last = trace.frequency_mhz[[0, -1]].tolist()
    low, high = range_mhz or (first, last)
    return (max(first, low), min(last, high)) if low < last and high > first else (first, last)

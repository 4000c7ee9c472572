"""Checks that a line's levels fall with distance, as they must.

An echo raises a point's level at some frequencies and lowers it at others. Averaged in dB over many
frequencies it cancels, and what is left is the fall with distance: 1.09 dB over the usual line at
3 m. Averages that do not show this fall reveal a wrong sign, a wrong order, noise in place of a
signal, or a source that was not moved. Any of these can make a failing site pass.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from anechoic.ingest import grids
from anechoic.ingest.findings import Findings
from anechoic.ingest.trace_cache import LoadedTrace
from anechoic.lab import notice_kinds as kinds
from anechoic.methods.site_vswr.campaign import Band, VswrCampaign
from anechoic.methods.site_vswr.measured import Line
from anechoic.notices import NoticeKind
from anechoic.physics.units import Flags, Floats
from anechoic.text import mhz_range

LEAST_FREQUENCIES = 20  # with fewer, an echo does not average out
WINDOW_MHZ = 2000.0  # the stretch over which a missing fall is looked for
IDEAL_DB = 0.03  # no measured site VSWR stays below this

# As shares of the fall from the first point to the last:
FITS = 0.4  # averages that stay this close to the expected fall show it
SAME_SPOT = 0.04  # two traces this close at most frequencies were taken at one spot
APART = 0.15  # but only points at least this far apart must differ by more


def _misfit(mean_db: Floats, line: Line) -> float:
    """How far the points' average levels are from the expected fall, as a share of that fall."""
    return float(np.ptp(mean_db + line.correction_db) / line.correction_db[-1])


def check_sign(line: Line, first: LoadedTrace, findings: Findings) -> None:
    """For positive values with no heading or unit: they are levels only if they fall."""
    mean_db = line.level_db.mean(axis=1)
    if _misfit(mean_db, line) < FITS:
        return
    what = "Neither the heading nor a unit says whether these are levels or attenuation"
    remedy = "Add 'quantity: level' or 'quantity: attenuation'"
    if _misfit(-mean_db, line) < FITS:
        raise first.error(f"{what}, and they rise with distance as attenuation does", remedy)
    findings.note(kinds.LEVELS_ASSUMED, first.problem(f"{what}: levels were assumed", remedy))


def checked(campaign: VswrCampaign, band: Band, line: Line, findings: Findings) -> Line:
    """Add the doubts about a line, and return it with its ``fault`` if it cannot count."""
    mhz = line.frequency_mhz
    if len(mhz) < LEAST_FREQUENCIES:
        return line

    def note(kind: NoticeKind, what: str, remedy: str, where_mhz: Floats = mhz) -> None:
        problem = campaign.problem((*band.location, "points"), what, remedy)
        findings.note(kind, problem, grids.ends(where_mhz))

    def faulty(kind: NoticeKind, what: str, remedy: str, fault: str) -> Line:
        if "level" in band.keys.allow:
            note(kinds.CHECK_OVERRULED, what, "This was accepted by 'allow: level'")
            return line
        note(kind, what, f"{remedy}. If the data are right, add 'allow: level'")
        return replace(line, fault=fault)

    if not campaign.spec.simulated and line.svswr_db.max() < IDEAL_DB:
        what = f"The site VSWR stays below {IDEAL_DB:g} dB, as on an ideal site"
        remedy = "Check the files. For calculated data, add 'simulated: true'"
        note(kinds.THEORY_AS_MEASUREMENT, what, remedy)
    if (flat := _without_fall(line)).any():
        found_db = np.ptp(line.level_db[:, flat].mean(axis=1))
        what = (
            f"Over {mhz_range(mhz[flat])} the average level changes by only {found_db:.1f} dB "
            f"along the line, but at {line.distance_m:g} m it must fall by "
            f"{line.correction_db[-1]:.1f} dB"
        )
        remedy = (
            "Check 'distance_m' and 'offsets_m', that the signal is above the noise, and that the "
            "source was moved"
        )
        if flat.mean() > 0.5:
            return faulty(kinds.NO_FALL, what, remedy, "the level falls too little with distance")
        note(kinds.NO_FALL_IN_PART, what, remedy, mhz[flat])
    if order := _better_order(line):
        what = (
            f"By their average levels, the points lie in the order {', '.join(map(str, order))} "
            "from the receiver"
        )
        remedy = "List them nearest first. If the traces are losses, add 'quantity: attenuation'"
        return faulty(kinds.POINT_ORDER, what, remedy, "the points seem to be out of order")
    if pair := _on_one_spot(line):
        what = f"Points {pair[0]} and {pair[1]} have the same levels but for noise"
        remedy = "Check that the source was moved between them"
        return faulty(kinds.NO_FALL, what, remedy, "two points seem to be one")
    return line


def _without_fall(line: Line) -> Flags:
    """The frequencies in any window over which all points have the same average level."""
    mhz = line.frequency_mhz
    flat = np.zeros(len(mhz), dtype=bool)
    width_mhz = min(WINDOW_MHZ, mhz[-1] - mhz[0])
    count = 1 + int(np.ceil(2 * (mhz[-1] - mhz[0] - width_mhz) / width_mhz))
    for start in np.linspace(mhz[0], mhz[-1] - width_mhz, count):
        window = grids.within(mhz, (start, start + width_mhz))
        if window.sum() >= LEAST_FREQUENCIES:
            mean_db = line.level_db[:, window].mean(axis=1)
            flat[window] |= np.ptp(mean_db) < FITS * line.correction_db[-1]
    return flat


def _better_order(line: Line) -> list[int]:
    """The points' numbers from strongest to weakest, if only that order shows the expected fall."""
    mean_db = line.level_db.mean(axis=1)
    order = np.argsort(-mean_db)
    as_listed, as_sorted = _misfit(mean_db, line), _misfit(mean_db[order], line)
    is_better = as_sorted < FITS and as_listed > max(FITS, 3 * as_sorted)
    return (order + 1).tolist() if is_better else []


def _on_one_spot(line: Line) -> tuple[int, int] | None:
    """The numbers of two points that should differ, but whose traces nearly coincide."""
    share = line.correction_db / line.correction_db[-1]
    for near, far in zip(*np.nonzero(share - share[:, None] >= APART), strict=True):
        apart_db = np.median(np.abs(line.level_db[near] - line.level_db[far]))
        if apart_db < SAME_SPOT * line.correction_db[-1]:
            return int(near) + 1, int(far) + 1
    return None

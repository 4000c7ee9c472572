"""The usual slips. A chamber that is merely bad, or a pad that was forgotten, passes these."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from anechoic.errors import InputError
from anechoic.ingest import grids, levels
from anechoic.ingest.findings import Findings, ends, points, span
from anechoic.ingest.measured import Sweep
from anechoic.ingest.shelf import Reading, Shelf
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.campaign_spec import BandSpec
from anechoic.lab.geometry import SHORTEST_LINK_M
from anechoic.physics import open_site
from anechoic.physics.scene import Room
from anechoic.physics.units import Floats, nsa_db

FAR_OFF_DB = 15.0  # no chamber shifts the median of a sweep by this much
CLOSE_DB = 6.0
SAMPLES = 15  # frequencies at which a sweep is held against the ideal site

MORE_SIGNAL = "The attenuation there reads too low. Raise the level, or narrow the bandwidth"


def check_frequencies(trace: Reading, keys: BandSpec, findings: Findings) -> None:
    """A sweep that lies where no site is measured has the wrong unit."""
    low, high = trace.frequency_mhz[[0, -1]]
    if high <= 3 or low >= 20_000:
        what = (
            f"The trace runs over {span(trace.frequency_mhz)}, so its frequency unit is probably "
            "off by a factor of a thousand or more"
        )
        problem = trace.problem(what, "State the right one with 'frequency_unit'")
        findings.object_to(problem, "frequency-range", keys)


def nothing_in_range(trace: Reading, keys: BandSpec) -> InputError:
    wanted = np.array(keys.range_mhz or trace.frequency_mhz)
    what = f"The trace covers {span(trace.frequency_mhz)}, with no point in {span(wanted)}"
    remedy = "Check 'range_mhz', and that the file belongs to this band"
    if grids.off_by_thousands(trace.frequency_mhz, wanted):
        remedy = "A unit is off by a factor of a thousand: check 'range_mhz' and 'frequency_unit'"
    return trace.error(what, remedy)


def check_scan_differs(traces: Sequence[Reading]) -> None:
    for origin, count in Counter(trace.origin for trace in traces).items():
        if count > 1:
            trace = next(trace for trace in traces if trace.origin == origin)
            what = f"The same trace is listed {count} times in one height scan"
            raise trace.error(what, "Check the files' names, and 'column'")


def check_runs_differ(direct: Reading, traces: Sequence[Reading]) -> None:
    for trace in traces:
        if trace.origin == direct.origin or _content(trace) == _content(direct):
            what = "The same trace is given as both 'direct' and 'site'"
            raise trace.error(what, "Check the files' names, any pattern, and 'column'")


def check_level(
    sweep: Sweep,
    difference_db: Floats,
    runs: tuple[Reading, Reading | None],
    keys: BandSpec,
    ideal: Room,
    findings: Findings,
) -> None:
    """Hold the sweep against the ideal site. ``difference_db`` is before any correction."""
    site, direct = runs
    if sweep.link.distance_m < SHORTEST_LINK_M:  # has its own message
        return
    some = np.unique(np.linspace(0, len(sweep.sa_db) - 1, SAMPLES).round().astype(int))
    mhz = sweep.frequency_mhz[some]
    deviation = sweep.nsa_db[some] - nsa_db(
        open_site.predict(ideal, [sweep.link], mhz).field[0], mhz
    )
    off = float(np.median(deviation))
    gains = np.median(sweep.sa_db) < 0 and off < -CLOSE_DB
    misfit, misfit_turned = np.abs([deviation, deviation - 2 * difference_db[some]]).mean(axis=1)
    fits_turned = (
        misfit_turned < CLOSE_DB < misfit - misfit_turned
        and np.median(sweep.sa_db - 2 * difference_db) > 0
    )
    if abs(off) < FAR_OFF_DB and not gains and not fits_turned:
        return
    in_other_unit = abs(abs(off) - levels.DBM_IN_DBUV) < 25 and misfit_turned > FAR_OFF_DB
    if direct and in_other_unit and not {site.unit, direct.unit} <= levels.TO_DBUV.keys():
        what = "The direct and the site level seem to be 107 dB apart, as dBm and dBuV are"
        remedy = "State the unit of each, as '{file: NAME, unit: dBm}'"
    elif gains or fits_turned:
        what = "The site attenuation comes out " + ("negative" if gains else "far from theory")
        if direct:
            what += ": 'direct' and 'site' seem to be swapped"
            remedy = (
                "Exchange them, give any amplifier as 'site_preamp_gain_db', "
                "or add 'quantity: attenuation' if both are losses"
            )
        else:
            what += ": the trace's sign seems to be flipped"
            remedy = f"Say what it holds with {levels.SAY_WHICH}, or give 'site_preamp_gain_db'"
    else:
        what = (
            f"The attenuation is about {abs(round(off, -1)):.0f} dB "
            f"{'above' if off > 0 else 'below'} that of an ideal site over most of the sweep"
        )
        remedy = "Check the pads, cables and amplifiers, the antenna factors and the distance"
        findings.notices.append(kinds.FAR_FROM_THEORY.of(site.problem(what, remedy)))
        return
    findings.object_to(site.problem(what, remedy), "level", keys)


def check_noise(site: Reading, keys: BandSpec, shelf: Shelf) -> None:
    """``site`` is signed as received, and trimmed to the sweep."""
    floor, mhz = keys.noise_floor, site.frequency_mhz
    if not floor:
        return
    unit: str | None = floor.unit
    floor_db = np.full(len(mhz), floor.value or 0.0)
    if floor.source:
        noise = shelf.read(floor.source)
        unit, floor_db = unit or noise.unit, grids.interpolated(noise, mhz, "noise floor")
    if unit in levels.TO_DBUV and site.unit in levels.TO_DBUV:
        floor_db += levels.TO_DBUV[unit] - levels.TO_DBUV[site.unit]
    elif keys.file and site.unit not in levels.TO_DBUV:
        if unit in levels.TO_DBUV:
            what = f"'noise_floor' is in {unit}, but the trace is a ratio in dB"
            raise site.error(what, "Give the floor as the instrument shows it, such as -90")
        floor_db = -np.abs(floor_db)
    if (near := site.value_db < floor_db + keys.noise_margin_db).any():
        what = (
            f"The trace is within {keys.noise_margin_db:g} dB of the noise floor at "
            f"{points(mhz[near])}"
        )
        shelf.findings.notices.append(
            kinds.NEAR_NOISE.of(site.problem(what, MORE_SIGNAL), ends(mhz[near]))
        )


def _content(trace: Reading) -> tuple[int, object]:
    return hash(trace.frequency_mhz.tobytes()), trace.origin[-1]

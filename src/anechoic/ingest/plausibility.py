"""Checks for common mistakes, such as swapped runs, a flipped sign or a wrong unit.

A chamber that is merely bad, or a pad that was forgotten, passes these checks.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from anechoic.errors import InputError
from anechoic.ingest import grids, levels
from anechoic.ingest.findings import Findings
from anechoic.ingest.grids import ends, frequencies_text
from anechoic.ingest.level_units import DBM_IN_DBUV, TO_DBUV
from anechoic.ingest.measured import Sweep
from anechoic.ingest.trace_cache import LoadedTrace, TraceCache
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.campaign_spec import BandSpec
from anechoic.lab.geometry import SHORTEST_LINK_M
from anechoic.notices import Notice
from anechoic.physics import open_site
from anechoic.physics.scene import Room
from anechoic.physics.units import Flags, Floats, nsa_db
from anechoic.text import mhz_range

FAR_OFF_DB = 15.0  # no chamber shifts the median of a sweep by this much
CLOSE_DB = 6.0  # a sweep this near the ideal site is plausible
SAMPLES = 15  # frequencies at which a sweep is compared with the ideal site

NEAR_NOISE_REMEDY = "The attenuation there reads too low. Raise the level, or narrow the bandwidth"
TABLE_SPIKE_DB = 6.0  # a spike in a calibration or a cable loss, which are smooth
TRACE_SPIKE_DB = 40.0  # a spike in a site trace, which has resonances and nulls of its own
PLACEHOLDER_STEP_DB = 6.0
NO_SIGNAL_DB = -180.0  # under thermal noise in 1 Hz, in dBm

_POLARIZATIONS = {
    "horizontal": re.compile(
        r"(?i:(?<![a-z])(hor(iz\w*|z)?|h-?pol)(?![a-z]))|(?<![^ _])H(?![^ _])"
    ),
    "vertical": re.compile(
        r"(?i:(?<![a-z])(vert(i[ck]al\w*)?|v-?pol)(?![a-z]))|(?<![^ _])V(?![^ _])"
    ),
}
_OFFSETS = {"level_offset": "a level offset", "external_gain": "an external gain"}


def check_frequencies(trace: LoadedTrace, keys: BandSpec, findings: Findings) -> None:
    """Refuse a sweep that lies wholly below 3 MHz or above 20 GHz: its unit is probably wrong."""
    low, high = trace.frequency_mhz[[0, -1]]
    if high <= 3 or low >= 20_000:
        what = (
            f"The trace runs over {mhz_range(trace.frequency_mhz)}, so its frequency unit is "
            "probably off by a factor of a thousand or more"
        )
        problem = trace.problem(what, "State the right one with 'frequency_unit'")
        findings.raise_unless_allowed(problem, "frequency-range", keys)


def nothing_in_range(trace: LoadedTrace, keys: BandSpec) -> InputError:
    """The error for a trace that has no point within ``range_mhz``."""
    wanted = np.array(keys.range_mhz or trace.frequency_mhz)
    what = (
        f"The trace covers {mhz_range(trace.frequency_mhz)}, with no point in {mhz_range(wanted)}"
    )
    remedy = "Check 'range_mhz', and that the file belongs to this band"
    if grids.off_by_thousands(trace.frequency_mhz, wanted):
        remedy = "A unit is off by a factor of a thousand: check 'range_mhz' and 'frequency_unit'"
    return trace.error(what, remedy)


def check_scan_differs(traces: Sequence[LoadedTrace]) -> None:
    for origin, count in Counter(trace.origin for trace in traces).items():
        if count > 1:
            trace = next(trace for trace in traces if trace.origin == origin)
            what = f"The same trace is listed {count} times in one height scan"
            raise trace.error(what, "Check the files' names, and 'column'")


def check_runs_differ(direct: LoadedTrace, traces: Sequence[LoadedTrace]) -> None:
    for trace in traces:
        if trace.origin == direct.origin or _content(trace) == _content(direct):
            what = "The same trace is given as both 'direct' and 'site'"
            raise trace.error(what, "Check the files' names, any pattern, and 'column'")


def check_level(
    sweep: Sweep,
    difference_db: Floats,
    runs: tuple[LoadedTrace, LoadedTrace | None],
    keys: BandSpec,
    ideal: Room,
    findings: Findings,
) -> None:
    """Compare the sweep with the ideal site, to find a flipped sign, swapped runs or mixed units.

    ``difference_db`` is the direct level minus the site level, before any correction. ``runs``
    holds the site trace and the direct trace. A large offset with none of these causes gets a
    notice.
    """
    site, direct = runs
    if sweep.link.distance_m < SHORTEST_LINK_M:  # reported by lab.geometry
        return
    sampled = np.unique(np.linspace(0, len(sweep.sa_db) - 1, SAMPLES).round().astype(int))
    mhz = sweep.frequency_mhz[sampled]
    theory_db = nsa_db(open_site.predict(ideal, [sweep.link], mhz).field[0], mhz)
    deviation = sweep.nsa_db[sampled] - theory_db
    offset_db = float(np.median(deviation))
    shows_gain = np.median(sweep.sa_db) < 0 and offset_db < -CLOSE_DB
    misfit = np.abs(deviation).mean()
    misfit_if_flipped = np.abs(deviation - 2 * difference_db[sampled]).mean()
    fits_if_flipped = (
        misfit_if_flipped < CLOSE_DB < misfit - misfit_if_flipped
        and np.median(sweep.sa_db - 2 * difference_db) > 0
    )
    if abs(offset_db) < FAR_OFF_DB and not shows_gain and not fits_if_flipped:
        return
    in_other_unit = abs(abs(offset_db) - DBM_IN_DBUV) < 25 and misfit_if_flipped > FAR_OFF_DB
    if direct and in_other_unit and not {site.unit, direct.unit} <= TO_DBUV.keys():
        what = "The direct and the site level seem to be 107 dB apart, as dBm and dBuV are"
        remedy = "State the unit of each, as '{file: NAME, unit: dBm}'"
    elif shows_gain or fits_if_flipped:
        what = "The site attenuation comes out " + ("negative" if shows_gain else "far from theory")
        if direct:
            what += ": 'direct' and 'site' seem to be swapped"
            remedy = (
                "Exchange them, give any amplifier as 'site_preamp_gain_db', "
                "or add 'quantity: attenuation' if both are losses"
            )
        else:
            what += ": the trace's sign seems to be flipped"
            remedy = (
                f"Say what it holds with {levels.QUANTITY_CHOICES}, or give 'site_preamp_gain_db'"
            )
    else:
        what = (
            f"The attenuation is about {abs(round(offset_db, -1)):.0f} dB "
            f"{'above' if offset_db > 0 else 'below'} that of an ideal site over most of the sweep"
        )
        remedy = "Check the pads, cables and amplifiers, the antenna factors and the distance"
        findings.note(kinds.FAR_FROM_THEORY, site.problem(what, remedy))
        return
    findings.raise_unless_allowed(site.problem(what, remedy), "level", keys)


def check_noise(site: LoadedTrace, keys: BandSpec, cache: TraceCache) -> None:
    """Add a notice where ``site``, a received level, is within the margin of ``noise_floor``."""
    floor, mhz = keys.noise_floor, site.frequency_mhz
    if not floor:
        return
    unit: str | None = floor.unit
    floor_db = np.full(len(mhz), floor.value or 0.0)
    if floor.source:
        noise = cache.read(floor.source)
        unit, floor_db = unit or noise.unit, noise.interpolated(mhz, "noise floor")
    if unit in TO_DBUV and site.unit in TO_DBUV:
        floor_db += TO_DBUV[unit] - TO_DBUV[site.unit]
    elif keys.file and site.unit not in TO_DBUV:
        if unit in TO_DBUV:
            what = f"'noise_floor' is in {unit}, but the trace is a ratio in dB"
            raise site.error(what, "Give the floor as the instrument shows it, such as -90")
        floor_db = -np.abs(floor_db)
    if (near := site.value_db < floor_db + keys.noise_margin_db).any():
        what = (
            f"The trace is within {keys.noise_margin_db:g} dB of the noise floor at "
            f"{frequencies_text(mhz[near])}"
        )
        cache.findings.note(
            kinds.NEAR_NOISE, site.problem(what, NEAR_NOISE_REMEDY), ends(mhz[near])
        )


def _content(trace: LoadedTrace) -> tuple[int, object]:
    return hash(trace.frequency_mhz.tobytes()), trace.origin[-1]


def outlier_notices(loaded: LoadedTrace, sweep_mhz: Floats, spike_db: float) -> Iterator[Notice]:
    """Report placeholders, and spikes over ``spike_db``, in the rows that the sweep uses."""
    mhz, value_db = loaded.frequency_mhz, loaded.value_db
    used = np.append(mhz[1:], np.inf) > sweep_mhz[0]
    used &= np.append(-np.inf, mhz[:-1]) < sweep_mhz[-1]
    placeholders = _placeholders(value_db)
    if (placeholders & used).any():
        where = frequencies_text(mhz[placeholders & used])
        what = f"The values at {where} are zero or far below any signal"
        remedy = "If they only fill a gap, delete them or trim the sweep with 'range_mhz'"
        yield kinds.STRAY_VALUES.of(loaded.problem(f"{what}, and were used unchanged", remedy))
    mhz, value_db, used = mhz[~placeholders], value_db[~placeholders], used[~placeholders]
    if (spikes := _spikes(value_db, spike_db) & used).any():
        what = (
            f"At {frequencies_text(mhz[spikes])} the value lies more than {spike_db:g} dB from its "
            "neighbours, and was used unchanged"
        )
        yield kinds.STRAY_VALUES.of(loaded.problem(what, "Look for a typing error or a dropout"))


def _placeholders(value_db: Floats) -> Flags:
    """Mark impossibly low levels, and runs of zeros that the curve jumps to."""
    found = value_db <= NO_SIGNAL_DB
    steps = np.abs(np.diff(value_db, prepend=value_db[0], append=value_db[-1]))
    for start, stop in grids.runs_of(value_db == 0):
        least_db = PLACEHOLDER_STEP_DB * (1 if stop - start > 1 else 2)
        found[start:stop] = steps[[start, stop]].max() > least_db
    return found


def _spikes(value_db: Floats, spike_db: float) -> Flags:
    """Mark points that differ from both neighbours by far more than the curve's usual step."""
    if len(value_db) < 4:
        return np.zeros(len(value_db), dtype=bool)
    steps = np.diff(value_db)
    usual = float(np.quantile(np.abs(steps), 0.4, method="lower"))
    before, after = steps[:-1], steps[1:]
    height = np.where(before * after < 0, np.minimum(np.abs(before), np.abs(after)), 0)
    inner = height > max(spike_db, 2 * usual)
    # An end has one neighbour, and a sparse table may be steep there.
    ends = (np.abs(steps[[0, -1]]) > max(spike_db, 30, 5 * usual)) & ~inner[[0, -1]]
    return np.concatenate([ends[:1], inner, ends[1:]])


def polarization_notices(loaded: LoadedTrace, polarization: str) -> Iterator[Notice]:
    """Report a column whose heading, or else its sheet's name, is for the other polarization."""
    for name in (loaded.label, loaded.description.partition(", sheet ")[2][1:-1]):
        if said := [word for word, pattern in _POLARIZATIONS.items() if pattern.search(name)]:
            if polarization not in said:
                what = f"'{name}' is for {said[0]} polarization, but its setup is {polarization}"
                yield kinds.OTHER_POLARIZATION.of(
                    loaded.problem(what, "Check 'column', 'sheet' and 'polarization'")
                )
            return


def level_setting_notices(
    traces: Sequence[LoadedTrace], direct: LoadedTrace | None
) -> Iterator[Notice]:
    """Report a transducer factor or offset that the instrument added, unless the offset cancels."""
    for trace in (*traces, *filter(None, [direct])):
        if name := trace.metadata.get("transducer"):
            what = f"By the header the transducer '{name}' was on: the levels hold its factors"
            remedy = "Export the trace without it, unless it cancels or stands for a real cable"
            yield kinds.INSTRUMENT_SETTING.of(trace.problem(what, remedy))
    for key, setting in _OFFSETS.items():
        other = direct.metadata.get(key, "0 dB") if direct else "0 dB"
        for trace in traces:
            if (own := trace.metadata.get(key, "0 dB")) != other:
                what = f"The header gives {setting} of {own}"
                what += f", and the direct run's gives {other}" if direct else ""
                remedy = (
                    "The levels were used unchanged. If the setting makes up for a pad or an "
                    "amplifier, do not give that again; if it was a mistake, cancel it with a pad"
                )
                yield kinds.INSTRUMENT_SETTING.of(trace.problem(what, remedy))

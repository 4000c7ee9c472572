"""Notices on what is odd in one trace or table: stray values, and what its header gives away."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from anechoic.ingest.findings import points
from anechoic.ingest.shelf import Reading
from anechoic.lab import notice_kinds as kinds
from anechoic.notices import Notice
from anechoic.physics.units import Flags, Floats

TABLE_SPIKE_DB = 6.0  # calibrations and cables are smooth
TRACE_SPIKE_DB = 40.0  # a room's resonances and nulls are not
PADDING_STEP_DB = 6.0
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


def stray_values(reading: Reading, sweep_mhz: Floats, spike_db: float) -> Iterator[Notice]:
    """Placeholders and slips of the pen, in the rows that the sweep uses."""
    mhz, value_db = reading.frequency_mhz, reading.value_db
    used = np.append(mhz[1:], np.inf) > sweep_mhz[0]
    used &= np.append(-np.inf, mhz[:-1]) < sweep_mhz[-1]
    padding = _padding(value_db)
    if (padding & used).any():
        what = f"The values at {points(mhz[padding & used])} are zero or far below any signal"
        remedy = "If they only fill a gap, delete them or trim the sweep with 'range_mhz'"
        yield kinds.STRAY_VALUES.of(reading.problem(f"{what}, and were used as they stand", remedy))
    mhz, value_db, used = mhz[~padding], value_db[~padding], used[~padding]
    if (spikes := _spikes(value_db, spike_db) & used).any():
        what = (
            f"At {points(mhz[spikes])} the value lies more than {spike_db:g} dB from its "
            "neighbours, and was used as it stands"
        )
        yield kinds.STRAY_VALUES.of(reading.problem(what, "Look for a typing slip or a dropout"))


def _padding(value_db: Floats) -> Flags:
    """Impossible levels, and runs of zeros that the curve jumps to."""
    found = value_db <= NO_SIGNAL_DB
    steps = np.abs(np.diff(value_db, prepend=value_db[0], append=value_db[-1]))
    runs = np.flatnonzero(np.diff(value_db == 0, prepend=False, append=False)).reshape(-1, 2)
    for start, stop in runs:
        least_db = PADDING_STEP_DB * (1 if stop - start > 1 else 2)
        found[start:stop] = steps[[start, stop]].max() > least_db
    return found


def _spikes(value_db: Floats, spike_db: float) -> Flags:
    """Points that stand off from both neighbours, by far more than the curve's usual step."""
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


def other_polarization(reading: Reading, polarization: str) -> Iterator[Notice]:
    """The heading, or else the sheet's name, may say which polarization a column is for."""
    for name in (reading.label, reading.description.partition(", sheet ")[2][1:-1]):
        if said := [word for word, pattern in _POLARIZATIONS.items() if pattern.search(name)]:
            if polarization not in said:
                what = f"'{name}' is for {said[0]} polarization, but serves a {polarization} setup"
                yield kinds.OTHER_POLARIZATION.of(
                    reading.problem(what, "Check 'column', 'sheet' and 'polarization'")
                )
            return


def level_settings(traces: Sequence[Reading], direct: Reading | None) -> Iterator[Notice]:
    """What the instrument added to its readings. An offset that both runs have cancels."""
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
                    "The levels were used as they stand. If the setting makes up for a pad or an "
                    "amplifier, do not give that again; if it is a slip, undo it as a pad"
                )
                yield kinds.INSTRUMENT_SETTING.of(trace.problem(what, remedy))

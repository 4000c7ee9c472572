"""The mast heights of a scan that was saved as one trace for each."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from anechoic.errors import InputError
from anechoic.ingest.findings import Findings
from anechoic.ingest.trace_cache import LoadedTrace
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.campaign import Campaign, Segment
from anechoic.physics.scene import Link
from anechoic.text import listed

_NUMBER = re.compile(r"\d+(?:[.,p]\d+)?")


def scanned_link(
    campaign: Campaign, segment: Segment, traces: Sequence[LoadedTrace], findings: Findings
) -> Link:
    """The segment's geometry, with the receiver at just the measured heights if they are known.

    They come from ``mast_heights_m``, from ``scan_step_m``, or from the traces' names.
    """
    link, given, count = segment.link, segment.keys.mast_heights_m, len(traces)
    low, high = link.heights_m[0], link.heights_m[-1]

    def refuse(what: str, remedy: str) -> InputError:
        return InputError(campaign.problem(segment.location, what, remedy))

    if low == high:
        if count > 1:
            what = f"There are {count} traces, but the receiver is at a fixed height"
            raise refuse(what, "Give one trace, or 'rx_m: [x, y]' with 'scan_m'")
        return link
    if given:
        if count > 1 and len(set(given)) != count:
            what = f"There are {count} traces for the {len(set(given))} 'mast_heights_m'"
            raise refuse(what, "Give one trace for each height, or their maximum alone")
        if min(given) < low - 1e-6 or max(given) > high + 1e-6:
            what = f"'mast_heights_m' goes outside the scan of {low:g} to {high:g} m"
            raise refuse(what, "Correct the heights, or 'scan_m'")
        return replace(link, heights_m=tuple(sorted(set(given))), continuous=False)
    if count == 1 or (not link.continuous and len(link.heights_m) == count):
        return link
    if named := _from_names(traces, low, high):
        shown = listed([f"{height:g}" for height in named], 13)
        what = f"The mast heights were taken from the traces' names: {shown} m"
        findings.note(
            kinds.HEIGHTS_FROM_NAMES,
            campaign.problem(segment.location, what, "State them with 'mast_heights_m'"),
        )
        return replace(link, heights_m=named, continuous=False)
    scan = "a continuous scan" if link.continuous else f"{len(link.heights_m)} heights"
    what = f"The maximum of {count} traces is compared with {scan} from {low:g} to {high:g} m"
    findings.note(
        kinds.HEIGHTS_GUESSED,
        campaign.problem(segment.location, what, "Give their heights as 'mast_heights_m'"),
    )
    return link


def _from_names(traces: Sequence[LoadedTrace], low: float, high: float) -> tuple[float, ...]:
    """Heights in metres from the one number in which the traces' headings or file names differ.

    Empty unless that number, in m, cm or mm, runs from ``low`` to ``high``.
    """
    for names in ([t.label for t in traces], [t.file.stem for t in traces]):
        rows = [[float(re.sub("[,p]", ".", n)) for n in _NUMBER.findall(name)] for name in names]
        if len({len(row) for row in rows}) > 1:
            continue
        varying = [sorted(set(c)) for c in zip(*rows, strict=True) if len(set(c)) > 1]
        if len(varying) == 1 and len(varying[0]) == len(traces):
            for per_metre in (1, 100, 1000):
                heights = tuple(number / per_metre for number in varying[0])
                if abs(heights[0] - low) < 1e-6 and abs(heights[-1] - high) < 1e-6:
                    return heights
    return ()

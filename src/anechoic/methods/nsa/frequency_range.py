"""Refuse an NSA campaign whose traces lie in the range of another method."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress

from anechoic.errors import InputError, Problem
from anechoic.ingest.findings import Findings
from anechoic.ingest.measured import Measured
from anechoic.ingest.method_ranges import Range, used_range, wrong_method
from anechoic.ingest.trace_cache import TraceCache
from anechoic.lab.campaign import Campaign
from anechoic.notices import merged

SweepRange = tuple[str, str, Range]  # a setup's name, one of its files, and that trace's ends


def check_range(campaign: Campaign, measured: Measured | None) -> None:
    """Raise ``InputError`` for each geometry that has next to nothing in the judged range.

    A further band or setup above the range is fine. With no ``measured``, the traces are read here,
    since the wrong method also shows as antenna factors or direct runs that do not fit.
    """
    setups = {setup.name: setup for setup in campaign.setups}
    judged_mhz = campaign.spec.validation.rules.range_mhz
    problems: dict[object, list[Problem | None]] = {}
    for name, file, sweep_mhz in _as_measured(measured) if measured else _as_read(campaign):
        setup = setups[name]
        is_allowed = any("frequency-range" in segment.keys.allow for segment in setup.segments)
        problem = None if is_allowed else wrong_method(file, sweep_mhz, "nsa", judged_mhz)
        problems.setdefault((setup.link.polarization, setup.link.tx_m), []).append(problem)
    if found := [own[0] for own in problems.values() if all(own) and own[0]]:
        raise InputError(*merged(found))


def _as_measured(measured: Measured) -> Iterable[SweepRange]:
    return (
        (trace.setup, trace.file, (float(trace.frequency_mhz[0]), float(trace.frequency_mhz[-1])))
        for trace in measured.traces
        if trace.role == "site"
    )


def _as_read(campaign: Campaign) -> Iterator[SweepRange]:
    cache = TraceCache(Findings())
    for setup in campaign.setups:
        for keys in (segment.keys for segment in setup.segments if segment.keys.has_data):
            with suppress(InputError):  # reported with the campaign's other problems
                trace = cache.read_all(keys.traces[:1], "site")[0]
                yield setup.name, str(trace.file), used_range(trace, keys.range_mhz)

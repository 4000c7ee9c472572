"""Reduce a setup's traces to one received level at each frequency.

Stepped and comb spectra are read at their tones, and a height scan is reduced to its maximum.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from anechoic.ingest import grids, levels, plausibility, tones
from anechoic.ingest.findings import Findings
from anechoic.ingest.grids import ends, frequencies_text
from anechoic.ingest.level_units import TO_DBUV
from anechoic.ingest.trace_cache import LoadedTrace, TraceCache
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.campaign_spec import BandSpec
from anechoic.physics.units import Floats
from anechoic.readers.quantities import Wanted
from anechoic.text import mhz_range


@dataclass(frozen=True, eq=False)
class ReceivedLevels:
    """The site and direct levels, in the same unit and with higher numbers for stronger signals.

    ``traces`` are the traces of ``file`` or ``site`` as they were read. ``is_loss`` says that
    they hold losses, so that ``site`` has the opposite sign, and ``at_tones`` that it has only
    their tones.
    """

    site: LoadedTrace
    direct: LoadedTrace | None
    traces: tuple[LoadedTrace, ...]
    is_loss: bool
    at_tones: bool


class LevelReader:
    """Reads the setups' levels. A direct trace that they share is searched for tones only once."""

    def __init__(self, cache: TraceCache) -> None:
        self.cache, self.findings = cache, cache.findings
        self._direct_peaks = lru_cache(lambda spec: tones.find_peaks(cache.read(spec, "direct")))

    def receive(self, keys: BandSpec) -> ReceivedLevels:
        """Read and check the traces of one band of one setup. Raises ``InputError`` if unusable."""
        failed, findings = Findings(), self.findings
        traces, scan, direct = [], [], None
        with failed.collecting():
            traces = self.cache.read_all(keys.traces, _wanted(keys))
            plausibility.check_scan_differs(traces)
        for trace in traces:
            with failed.collecting():
                plausibility.check_frequencies(trace, keys, findings)
                scan.append(levels.as_received(trace, keys, findings))
        if keys.site and keys.direct:
            with failed.collecting():
                direct = self.cache.read(keys.direct, "direct")
                plausibility.check_frequencies(direct, keys, findings)
        failed.raise_problems()
        findings.notices += plausibility.level_setting_notices(traces, direct)
        is_loss = not np.array_equal(scan[0].value_db, traces[0].value_db)
        scan = _in_one_unit(scan)
        direct_peaks = None
        if direct:
            plausibility.check_runs_differ(direct, traces)
            direct = levels.direct_as_received(direct, traces[0], keys, findings)
            direct_peaks = self._direct_peaks(keys.direct)

        tones_mhz = tones.stated_tones(keys.tones, scan[0])
        if tones_mhz is None and keys.tones.detect:
            tones_mhz = self._detect_tones(scan, direct, direct_peaks)
        if tones_mhz is None:
            site = self._scan_maximum(scan, keys)
            return ReceivedLevels(site, direct, tuple(traces), is_loss, at_tones=False)
        if direct and direct_peaks:
            needed = scan[0].frequency_mhz[grids.within(scan[0].frequency_mhz, keys.range_mhz)]
            direct.require_cover(needed, "direct trace")
        site = self._at_tones(scan, tones_mhz, keys)
        if direct and (direct_peaks or tones.stand_out(direct, tones_mhz)):
            direct.require_cover(site.frequency_mhz, "direct trace")
            direct = self._at_tones([direct], tones_mhz, keys)
            kept = np.isin(site.frequency_mhz, direct.frequency_mhz)
            site = replace(
                site, frequency_mhz=site.frequency_mhz[kept], value_db=site.value_db[kept]
            )
        return ReceivedLevels(site, direct, tuple(traces), is_loss, at_tones=True)

    def _detect_tones(
        self, scan: list[LoadedTrace], direct: LoadedTrace | None, peaks: tones.Peaks | None
    ) -> Floats | None:
        """The frequencies of a generator's tones in MHz, or None if the traces are swept.

        ``peaks`` are those of the direct trace, where any peaks are tones. Peaks in a site trace
        may be the room's resonances, so they count only if they are many and regular.
        """
        if direct and (crowded := tones.crowded_mhz(direct)) is not None:
            raise direct.error(*_too_crowded(crowded))
        source = direct
        if not (source and peaks):
            source = max(scan, key=lambda trace: trace.value_db.mean())
            if (crowded := tones.crowded_mhz(source)) is not None:
                raise source.error(*_too_crowded(crowded))
            peaks = tones.find_peaks(source)
            if not (peaks and tones.are_tones(peaks, source)):
                if peaks and peaks.height_db >= 25:
                    what = "The trace has tall, narrow peaks, and was read at every point"
                    remedy = "If they are a generator's tones, list them as 'tones: [30, 31.5]'"
                    self.findings.note(kinds.PEAKS_NOT_TONES, source.problem(what, remedy))
                return None
        found = peaks.frequency_mhz
        steps = np.diff(found)
        every = f", every {steps[0]:.9g} MHz" if np.ptp(steps) < 1e-5 else ""
        what = (
            f"This is a stepped or comb spectrum, and only its {len(found)} tones were read: "
            f"{mhz_range(found)}{every}"
        )
        remedy = "State them with 'tones', or read every point with 'tones: none'"
        kind = kinds.TONES_FOUND if source is direct and peaks.regular else kinds.TONES_GUESSED
        self.findings.note(kind, source.problem(what, remedy))
        return found

    def _at_tones(self, scan: list[LoadedTrace], tones_mhz: Floats, keys: BandSpec) -> LoadedTrace:
        """The scan's maximum at each tone. Tones that are lost in the noise are left out."""
        first = scan[0]
        _check_same_span(scan, keys)
        if not len(tones_mhz):
            what = f"None of the tones lies within the trace's {mhz_range(first.frequency_mhz)}"
            raise first.error(what, "Check 'tones', which is in MHz")
        level, margin = np.swapaxes([tones.read_at(trace, tones_mhz) for trace in scan], 0, 1)
        best = np.nan_to_num(level, nan=-np.inf).argmax(axis=0), np.arange(len(tones_mhz))
        level, margin = level[best], margin[best]
        wanted = grids.within(tones_mhz, keys.range_mhz)
        if not wanted.any():
            raise plausibility.nothing_in_range(first, keys)
        valid = wanted & (margin >= tones.LOST_DB)
        wanted &= valid | grids.covered(tones_mhz, first.frequency_mhz)
        if valid.sum() <= wanted.sum() / 2:
            raise first.error(
                "At most of the tones' frequencies the trace has nothing above its noise",
                "Check 'tones', and that both runs had the same generator settings. "
                "Tones need two points of the trace each; for a swept trace write 'tones: none'",
            )
        if (lost := wanted & ~valid).any():
            what = (
                f"No tone stands above the noise at {frequencies_text(tones_mhz[lost])}: left out"
            )
            self.findings.note(
                kinds.TONES_LOST, first.problem(what, "Measure there again"), ends(tones_mhz[lost])
            )
        if (weak := valid & (margin < keys.noise_margin_db)).any():
            what = (
                f"The tones are within {keys.noise_margin_db:g} dB of the noise between them at "
                f"{frequencies_text(tones_mhz[weak])}"
            )
            self.findings.note(
                kinds.NEAR_NOISE,
                first.problem(what, plausibility.NEAR_NOISE_REMEDY),
                ends(tones_mhz[weak]),
            )
        return replace(first, frequency_mhz=tones_mhz[valid], value_db=level[valid])

    def _scan_maximum(self, scan: list[LoadedTrace], keys: BandSpec) -> LoadedTrace:
        """The scan's maximum, on the grid of its coarsest trace."""
        if len(scan) == 1:
            return scan[0]
        _check_same_span(scan, keys)
        grid = min((trace.frequency_mhz for trace in scan), key=len)
        grid = grid[np.all([grids.covered(grid, trace.frequency_mhz) for trace in scan], axis=0)]
        strongest = np.full(len(grid), -np.inf)
        if not len(grid):
            raise plausibility.nothing_in_range(scan[0], keys)
        for trace in scan:
            index, same = grids.on_grid(grid, trace.frequency_mhz)
            between = np.interp(grid, trace.frequency_mhz, trace.value_db)
            strongest = np.maximum(strongest, np.where(same, trace.value_db[index], between))
            if not same.all():
                what = "The trace was interpolated to the frequencies of the scan's coarsest trace"
                self.findings.note(kinds.SCAN_THINNED, trace.problem(what))
        return replace(scan[0], frequency_mhz=grid, value_db=strongest)


def _wanted(keys: BandSpec) -> Wanted:
    return "site" if keys.site else "nsa" if keys.quantity == "nsa" else "attenuation"


def _too_crowded(frequency_mhz: Floats) -> tuple[str, str]:
    return (
        f"Over {mhz_range(frequency_mhz)} this looks like a comb with fewer than two points "
        "for each tone, so its tones cannot be told apart",
        "State them, such as 'tones: 1' for every megahertz, or sweep with more points. "
        "For a swept trace write 'tones: none'",
    )


def _in_one_unit(scan: list[LoadedTrace]) -> list[LoadedTrace]:
    """Convert the scan's traces to the unit of the first."""
    first = scan[0]
    if odd := [trace for trace in scan if levels.unit_assumed(trace, first)]:
        what = f"Of this trace and {first.name}, only one is marked dBm or dBuV"
        raise odd[0].error(what, "State it for the other, as '{file: NAME, unit: dBm}'")
    offsets = [TO_DBUV.get(trace.unit or "", 0.0) for trace in scan]
    return [
        replace(trace, value_db=trace.value_db + (offset - offsets[0]), unit=first.unit)
        for trace, offset in zip(scan, offsets, strict=True)
    ]


def _check_same_span(scan: list[LoadedTrace], keys: BandSpec) -> None:
    """Refuse a scan in which some trace covers only part of the frequency range."""
    ends = np.array([trace.frequency_mhz[[0, -1]] for trace in scan])
    needed = np.clip([ends.min(), ends.max()], *(keys.range_mhz or (0, np.inf)))
    for trace in scan if len(scan) > 1 else ():
        if not grids.covered(needed, trace.frequency_mhz).all():
            raise trace.error(
                f"The trace covers {mhz_range(trace.frequency_mhz)}, but its height scan covers "
                f"{mhz_range(needed)}",
                "Trim the scan with 'range_mhz'. Files for parts of the sweep go under 'bands'",
            )

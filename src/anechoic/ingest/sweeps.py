"""From each setup's traces, corrections and antenna factors to its sweeps of site attenuation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from anechoic.errors import InputError
from anechoic.ingest import grids, plausibility
from anechoic.ingest.agreement import rounding_step_db
from anechoic.ingest.corrections import corrections_of
from anechoic.ingest.factors import antennas_of, factors_of, table_for
from anechoic.ingest.findings import Findings
from anechoic.ingest.grids import frequencies_text
from anechoic.ingest.heights import scanned_link
from anechoic.ingest.level_units import TO_DBUV
from anechoic.ingest.measured import AppliedCorrection, Readings, RecordedTrace, Sweep
from anechoic.ingest.received import LevelReader, ReceivedLevels
from anechoic.ingest.trace_cache import LoadedTrace, TraceCache
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.campaign import Campaign, Segment, Setup
from anechoic.notices import Notice
from anechoic.physics.units import Floats
from anechoic.text import mhz_range

DIRECT_JUMP_DB = 6.0  # cables and pads are smoother than this from one point to the next
SAY_WHERE_BANDS_END = "Say where each band starts and ends with 'range_mhz'"


@dataclass(frozen=True)
class _SegmentLevels:
    """One band of one setup, with its traces read."""

    setup: Setup
    segment: Segment
    received: ReceivedLevels


@dataclass
class CampaignSweeps:
    """A campaign's sweeps, and its ``traces`` as they were read, for the search for copies.

    ``overlaps`` holds the part of each band that an earlier band of the same setup also covers.
    """

    sweeps: list[Sweep] = field(default_factory=list)
    overlaps: list[Sweep] = field(default_factory=list)
    traces: list[RecordedTrace] = field(default_factory=list)
    model_notices: list[Notice] = field(default_factory=list)


def read_sweeps(campaign: Campaign, cache: TraceCache) -> CampaignSweeps:
    """Make a sweep for each band of each setup that has data.

    Problems are not raised: they go to ``cache.findings``, as do the notices.
    """
    findings, found = cache.findings, CampaignSweeps()
    parts = _read_levels(campaign, cache)
    earlier_bands: dict[str, list[tuple[Segment, Floats]]] = {}
    common = grids.merge_rounded_grids([part.received.site.frequency_mhz for part in parts])
    for part, grid in zip(parts, common, strict=True):
        with findings.collecting():
            earlier = earlier_bands.setdefault(part.setup.name, [])
            site, overlap = _split_at_overlap(part, grid, earlier, findings)
            earlier.append((part.segment, site.frequency_mhz))
            with findings.collecting():
                found.model_notices += campaign.check_coverage(part.segment, site.frequency_mhz)
            found.sweeps.append(_sweep(campaign, part, site, cache))
            found.traces += _recorded(part, found.sweeps[-1])
            if len(overlap.frequency_mhz):
                found.overlaps += _overlap_sweep(campaign, part, overlap, cache)
    return found


def _overlap_sweep(
    campaign: Campaign, part: _SegmentLevels, site: LoadedTrace, cache: TraceCache
) -> list[Sweep]:
    """The sweep where a band overlaps an earlier one, or none and a notice if it cannot be made."""
    try:
        return [_sweep(campaign, part, site, cache)]
    except InputError as error:
        start = f"Where the band '{part.segment.band}' overlaps another, it cannot be judged. "
        cache.findings.notices += [
            kinds.OVERLAP_UNJUDGED.of(replace(p, what=start + p.what, remedy=SAY_WHERE_BANDS_END))
            for p in error.problems
        ]
        return []


def _recorded(part: _SegmentLevels, sweep: Sweep) -> Iterator[RecordedTrace]:
    """The traces to search for copies: as read, and as site attenuation if that differs."""
    keys, traces, direct = part.segment.keys, part.received.traces, part.received.direct

    def record(
        loaded: LoadedTrace, role: Literal["site", "direct"], scan_step: bool
    ) -> RecordedTrace:
        kept = grids.within(loaded.frequency_mhz, keys.range_mhz)
        kept |= not kept.any()
        return RecordedTrace(
            sweep.setup,
            sweep.band,
            role,
            str(loaded.file),
            loaded.name,
            "|".join(map(str, loaded.origin[:3])),
            loaded.frequency_mhz[kept],
            loaded.value_db[kept],
            rounding_step_db(loaded.value_db),
            scan_step,
            "same-trace" in keys.allow,
        )

    is_scan = len(traces) > 1 and not _is_running_maximum(traces)
    yield from (record(trace, "site", is_scan) for trace in traces)
    if direct:
        yield record(direct, "direct", False)
    combined = direct or len(traces) > 1
    if combined or not np.isin(np.abs(sweep.sa_db), np.abs(traces[0].value_db)).all():
        together = replace(traces[0], frequency_mhz=sweep.frequency_mhz, value_db=sweep.sa_db)
        derived = record(together, "site", False)
        step_db = max(derived.step_db, rounding_step_db(traces[0].value_db))
        yield replace(derived, step_db=step_db, derived=True)


def _is_running_maximum(traces: Sequence[LoadedTrace]) -> bool:
    """Whether these are successive saves of one max-hold trace, which may rightly be equal."""
    if len({len(trace.value_db) for trace in traces}) > 1:
        return False
    rises = np.diff([trace.value_db for trace in traces], axis=0)
    stays = (rises == 0).any(axis=1).all()
    return bool(stays and rises.any() and ((rises >= 0).all() or (rises <= 0).all()))


def _read_levels(campaign: Campaign, cache: TraceCache) -> list[_SegmentLevels]:
    """Read each band of each setup. The antennas are checked even if the traces fail."""
    findings, reader, parts = cache.findings, LevelReader(cache), []
    for setup in campaign.setups:
        for segment in setup.segments:
            keys = segment.keys
            if not keys.has_data:
                own = segment.location if segment.band else segment.location[:2]
                if (*own, "direct") in campaign.document.lines:
                    what = "There is a 'direct' trace but no 'site' trace"
                    findings.problems.append(campaign.problem(segment.location, what, "Add it"))
                continue
            with findings.collecting():
                for antenna in antennas_of(campaign, segment):
                    with findings.collecting():
                        if source := table_for(antenna, segment.link).source:
                            cache.read(source, "factor")
            if keys.file and keys.direct and not keys.quantity:
                what = "'file' is used without the shared 'direct' trace and its corrections"
                remedy = (
                    "To subtract it from the direct trace, write 'site' instead of 'file'. "
                    "If the trace is normalized already, confirm it with 'quantity'"
                )
                findings.note(kinds.DIRECT_UNUSED, campaign.problem(segment.location, what, remedy))
            with findings.collecting():
                received = reader.receive(keys)
                if received.direct or keys.file:
                    parts.append(_SegmentLevels(setup, segment, received))
            if keys.site and not keys.direct:
                what = "There is a 'site' trace but no 'direct' trace"
                remedy = "Add it, here or once for the campaign. Attenuation or S21 goes in 'file'"
                findings.problems.append(campaign.problem(segment.location, what, remedy))
    return parts


def _split_at_overlap(
    part: _SegmentLevels, grid: Floats, earlier: list[tuple[Segment, Floats]], findings: Findings
) -> tuple[LoadedTrace, LoadedTrace]:
    """Put the site trace on ``grid``, trim it to ``range_mhz``, and split it in two.

    Returns the points that no ``earlier`` band of the setup covers, and the points that one does.
    """
    site, keys = part.received.site, part.segment.keys
    if np.abs(grid - site.frequency_mhz).max() > 1e-3:
        what = "The frequencies differ from other traces' by rounding only, and were made the same"
        findings.note(kinds.FREQUENCIES_ROUNDED, site.problem(what))
    grid = grids.snap_to_range(grid, keys.range_mhz)
    in_range = grids.within(grid, keys.range_mhz)
    kept = in_range.copy()
    if not kept.any():
        raise plausibility.nothing_in_range(site, keys)
    for other, mhz in earlier:
        shared = kept & grids.within(grid, (mhz[0], mhz[-1]))
        kept &= ~shared
        if not kept.any():
            what = f"The band '{other.band}' leaves no frequency for '{part.segment.band}'"
            raise site.error(what, SAY_WHERE_BANDS_END)
        if shared.sum() > 1:
            what = (
                f"Two bands cover {mhz_range(grid[shared])}. The verdict judges both, and the "
                f"datasets hold the first, '{other.band}'"
            )
            findings.note(kinds.BANDS_OVERLAP, site.problem(what, SAY_WHERE_BANDS_END))
    mhz = grid[kept]
    if mhz[0] <= 0:
        what = "The sweep starts at 0 Hz, where there is no site attenuation"
        raise site.error(what, "Trim it, such as with 'range_mhz: [30, 1000]'")
    if len(mhz) > grids.MAX_POINTS:
        what = f"The sweep has {len(mhz):,} points, and the limit is {grids.MAX_POINTS:,}"
        raise site.error(what, "Export fewer points, or trim it with 'range_mhz'")
    overlap = in_range & ~kept
    return (
        replace(site, frequency_mhz=mhz, value_db=site.value_db[kept]),
        replace(site, frequency_mhz=grid[overlap], value_db=site.value_db[overlap]),
    )


def _sweep(campaign: Campaign, part: _SegmentLevels, site: LoadedTrace, cache: TraceCache) -> Sweep:
    """Compute site attenuation (direct - site + corrections) and factors, and check them."""
    segment, direct, mhz = part.segment, part.received.direct, site.frequency_mhz
    keys, findings, failed = segment.keys, cache.findings, Findings()
    findings.notices += plausibility.outlier_notices(site, mhz, plausibility.TRACE_SPIKE_DB)
    findings.notices += plausibility.polarization_notices(site, segment.link.polarization)
    with failed.collecting():
        link = scanned_link(campaign, segment, part.received.traces, findings)
    with failed.collecting():
        direct_db = _direct_at(direct, mhz, findings) if direct else None
    with failed.collecting():
        corrections_db, applied = corrections_of(keys, mhz, cache)
    with failed.collecting():
        plausibility.check_noise(site, keys, cache)
    with failed.collecting():
        tx, rx = antennas_of(campaign, segment)
        factors = factors_of(tx, rx, segment.link, mhz, cache)
    failed.raise_problems()
    readings = _readings(part, site, direct_db, corrections_db, applied)
    difference_db = -site.value_db if direct_db is None else direct_db - site.value_db
    if keys.quantity == "nsa":
        corrections_db = corrections_db + factors.tx_db + factors.rx_db
    sweep = Sweep(
        setup=part.setup.name,
        position=part.setup.position,
        band=segment.band,
        link=link,
        frequency_mhz=mhz,
        sa_db=difference_db + corrections_db,
        factor_tx_db=factors.tx_db,
        factor_rx_db=factors.rx_db,
        factor_uncertainty_db=factors.uncertainty_db,
        antennas=(tx.name, rx.name),
        wires=(tx.wires, rx.wires),
        readings=readings,
        default_uncertainty=factors.default_uncertainty,
    )
    ideal = campaign.chamber.description.outline().ideal()
    plausibility.check_level(sweep, difference_db, (site, direct), keys, ideal, findings)
    return sweep


def _readings(
    part: _SegmentLevels,
    site: LoadedTrace,
    direct_db: Floats | None,
    corrections_db: Floats,
    applied: tuple[AppliedCorrection, ...],
) -> Readings:
    """Keep what a sweep is computed from, so that the report can show the calculation."""
    received, direct = part.received, part.received.direct
    quantity: Literal["level", "attenuation", "s21", "nsa"] = "level"
    units, interpolated = [], False
    if direct:
        units = [trace.unit for trace in (site, direct) if trace.unit and trace.unit in TO_DBUV]
        interpolated = not grids.on_grid(site.frequency_mhz, direct.frequency_mhz)[1].all()
    else:
        quantity = part.segment.keys.quantity or ("attenuation" if received.is_loss else "s21")
    return Readings(
        quantity=quantity,
        site_db=-site.value_db if quantity in ("attenuation", "nsa") else site.value_db,
        direct_db=direct_db,
        unit=units[0] if units else "dB",
        corrections_db=corrections_db,
        applied=applied,
        traces=len(received.traces),
        losses=bool(direct and received.is_loss),
        at_tones=received.at_tones,
        direct_interpolated=interpolated,
        direct_converted_from=units[1] if len(set(units)) > 1 else None,
    )


def _direct_at(direct: LoadedTrace, frequency_mhz: Floats, findings: Findings) -> Floats:
    """The direct level at these frequencies, with notices of jumps and of interpolation."""
    between = direct.interpolated(frequency_mhz, "direct trace")
    index, same = grids.on_grid(frequency_mhz, direct.frequency_mhz)
    used = slice(index[0], index[-1] + 1)
    jumps = np.abs(np.diff(direct.value_db[used])) > DIRECT_JUMP_DB
    if (jumps := jumps & (np.diff(np.log(direct.frequency_mhz[used] + 1e-9)) < 0.2)).any():
        what = (
            f"The direct trace jumps by more than {DIRECT_JUMP_DB:g} dB after "
            f"{frequencies_text(direct.frequency_mhz[used][:-1][jumps])}"
        )
        remedy = "Look for dropouts. For a stepped or comb generator give 'tones'"
        findings.note(kinds.STRAY_VALUES, direct.problem(what, remedy))
    if same.all():
        return direct.value_db[index]
    what = "The direct trace has other frequencies than the site trace, and was interpolated"
    findings.note(kinds.INTERPOLATED, direct.problem(what))
    return between

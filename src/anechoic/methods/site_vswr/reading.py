"""Read each setup's points into levels that share one unit, one sign and one frequency grid."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from anechoic.ingest import grids, method_ranges, plausibility, tones
from anechoic.ingest.factors import calibration_notices
from anechoic.ingest.findings import Findings
from anechoic.ingest.level_units import TO_DBUV
from anechoic.ingest.received import LevelReader
from anechoic.ingest.trace_cache import LoadedTrace
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.campaign_spec import BandSpec
from anechoic.lab.measurement import TraceSpec
from anechoic.methods.site_vswr import plausibility as line_checks
from anechoic.methods.site_vswr.campaign import Band, Setup, VswrCampaign
from anechoic.methods.site_vswr.likeness import same_ripple_notices
from anechoic.methods.site_vswr.measured import Line, VswrMeasured
from anechoic.methods.site_vswr.spec import VswrTraces
from anechoic.methods.trace_reader import TraceReader
from anechoic.notices import Notice
from anechoic.readers.quantities import parameter_in
from anechoic.text import mhz_range

FIELD_TO_DBUV_M = {"dBuV/m": 0.0, "dBV/m": 120.0}
INSTRUMENT_SETTINGS = {
    "transducer": "transducer",
    "level_offset": "level offset",
    "external_gain": "external gain",
}
_SAYS_LEVEL = re.compile(r"(?i)level|pegel|niveau|power|transmi(ssion|ttance)|gain")


def read(campaign: VswrCampaign) -> VswrMeasured | None:
    """See ``Method.read``."""
    if campaign.is_plan:
        return None
    reader, lines = TraceReader(campaign), []
    findings = reader.findings
    findings.notices += calibration_notices(campaign)
    for setup in campaign.setups:
        for band in (band for band in setup.bands if band.keys.points):
            with findings.collecting():
                lines.append(_line(campaign, setup, band, reader))
    measured = reader.measured(VswrMeasured, lines=tuple(lines))
    alike = same_ripple_notices(campaign, measured)
    return replace(measured, data_notices=(*measured.data_notices, *alike))


def _line(campaign: VswrCampaign, setup: Setup, band: Band, reader: TraceReader) -> Line:
    keys, findings, failed = band.keys, reader.findings, Findings()
    sources = [point.overridden_by(keys.file_options, point) for point in keys.points]
    as_read, levels = [], []
    for source in sources:
        with failed.collecting():
            as_read.append(reader.load(source))
    failed.raise_problems()
    if keys.tones.detect and not _share_their_peaks(as_read):
        keys = keys.model_copy(update={"tones": keys.tones.model_copy(update={"detect": False})})
    for source, trace in zip(sources, as_read, strict=True):
        with failed.collecting():
            levels.append(_level(source, trace, keys, reader))
    failed.raise_problems()
    judged_mhz = campaign.spec.validation.rules.range_mhz
    sweep_mhz = method_ranges.used_range(as_read[0], keys.range_mhz)
    if problem := method_ranges.wrong_method(
        str(as_read[0].file), sweep_mhz, "site-vswr", judged_mhz
    ):
        findings.raise_unless_allowed(problem, "frequency-range", _as_site(sources[0], keys))
    reader.record(
        setup.name,
        [_trimmed(trace, keys) for trace in as_read],
        band=band.name,
        copy_allowed="same-trace" in keys.allow,
    )
    read_at_tones = all(
        len(level.frequency_mhz) < len(trace.frequency_mhz)
        for level, trace in zip(levels, as_read, strict=True)
    )
    levels = _on_one_grid(levels, keys, read_at_tones)
    for source, level in zip(sources, levels, strict=True):
        plausibility.check_noise(level, _as_site(source, keys, level), reader.cache)
        findings.notices += plausibility.polarization_notices(level, setup.polarization)
        findings.notices += plausibility.outlier_notices(
            level, level.frequency_mhz, plausibility.TRACE_SPIKE_DB
        )
    findings.notices += _differing_settings(as_read)
    if len(levels) < len(keys.offsets_m):
        what = f"There are only {len(levels)} points, which were taken to be the nearest ones"
        remedy = "Add the others, or say where these stand with 'offsets_m'"
        findings.note(kinds.POINTS_ASSUMED, campaign.problem(band.location, what, remedy))
    line = Line(
        setup=setup.name,
        band=band.name,
        distance_m=keys.distance_m,
        offsets_m=keys.offsets_m[: len(levels)],
        frequency_mhz=levels[0].frequency_mhz,
        level_db=np.array([level.value_db for level in _in_one_unit(levels)]),
        unit=levels[0].unit or "dB",
    )
    if not keys.quantity and _may_be_loss(levels[0]):
        line_checks.check_sign(line, levels[0], findings)
    return line_checks.checked(campaign, band, line, findings)


def _share_their_peaks(traces: Sequence[LoadedTrace]) -> bool:
    """A generator's tones stay where they are from point to point. A strong echo's peaks move."""
    found = []
    for trace in traces:
        if not (peaks := tones.find_peaks(trace)):
            return False
        found.append(peaks.frequency_mhz)
    return len(reduce(np.intersect1d, found)) > max(map(len, found)) / 2


def _as_site(source: TraceSpec, keys: VswrTraces, level: LoadedTrace | None = None) -> BandSpec:
    """A point as the keys of a site trace, for the reading and the checks that NSA has too.

    If its ``level`` is known to be a ratio, it is a ``file``, whose noise floor has either sign.
    """
    is_ratio = level is not None and level.unit not in TO_DBUV and np.median(level.value_db) < 0
    return BandSpec.model_construct(
        site=None if is_ratio else (source,),
        file=(source,) if is_ratio else None,
        quantity="s21" if keys.quantity == "level" else keys.quantity,
        range_mhz=keys.range_mhz,
        tones=keys.tones,
        noise_floor=keys.noise_floor,
        noise_margin_db=keys.noise_margin_db,
        allow=keys.allow,
    )


def _level(
    source: TraceSpec, trace: LoadedTrace, keys: VswrTraces, reader: TraceReader
) -> LoadedTrace:
    """One point's trace, read at its tones if it has any, and negated if it is a loss."""
    parameter = parameter_in(trace.label)
    if parameter and parameter[1] == parameter[2] and not keys.quantity:
        remedy = "Choose the transmission with 'column'. If it is one, add 'quantity: s21'"
        raise trace.error(f"The trace is {parameter}, a reflection", remedy)
    if keys.quantity == "attenuation" and trace.unit in (*TO_DBUV, *FIELD_TO_DBUV_M):
        what = f"The trace is a level in {trace.unit}, but 'quantity' says attenuation"
        raise trace.error(what, "Remove 'quantity', or choose the attenuation with 'column'")
    # A transducer factor or an offset cancels between the points, so NSA's objections to a field
    # strength and to such settings do not apply. ``_differing_settings`` takes their place.
    if trace.unit in FIELD_TO_DBUV_M:
        source = source.model_copy(update={"unit": "dBuV"})
    notices = reader.findings.notices
    known = len(notices)
    level = LevelReader(reader.cache).receive(_as_site(source, keys)).site
    notices[known:] = [n for n in notices[known:] if n.kind != kinds.INSTRUMENT_SETTING]
    return replace(level, unit=trace.unit)


def _may_be_loss(level: LoadedTrace) -> bool:
    """Whether nothing in the file says if its positive values are levels or attenuation."""
    has_unit = level.unit in (*TO_DBUV, *FIELD_TO_DBUV_M)
    has_heading = parameter_in(level.label) or _SAYS_LEVEL.search(level.label)
    return bool(not has_unit and not has_heading and np.median(level.value_db) > 0)


def _trimmed(trace: LoadedTrace, keys: VswrTraces) -> LoadedTrace:
    grid = grids.snap_to_range(trace.frequency_mhz, keys.range_mhz)
    kept = grids.within(grid, keys.range_mhz) & (grid > 0)
    if not kept.any():
        raise plausibility.nothing_in_range(trace, BandSpec(range_mhz=keys.range_mhz))
    return replace(trace, frequency_mhz=grid[kept], value_db=trace.value_db[kept])


def _on_one_grid(
    levels: Sequence[LoadedTrace], keys: VswrTraces, read_at_tones: bool
) -> list[LoadedTrace]:
    """The levels within ``range_mhz``, at frequencies that must agree but for rounding.

    Nothing is interpolated: an echo's ripple may be finer than the step. Only a tone that is lost
    at one point, which has its own notice, is left out at the others too.
    """
    merged = grids.merge_rounded_grids([level.frequency_mhz for level in levels])
    levels = [
        _trimmed(replace(level, frequency_mhz=grid), keys)
        for level, grid in zip(levels, merged, strict=True)
    ]
    first = levels[0]
    shared = reduce(np.intersect1d, (level.frequency_mhz for level in levels))
    if len(shared) > grids.MAX_POINTS:
        what = f"The sweep has {len(shared):,} points, and the limit is {grids.MAX_POINTS:,}"
        raise first.error(what, "Export fewer points, or trim it with 'range_mhz'")
    odd = [
        level for level in levels if not np.array_equal(level.frequency_mhz, first.frequency_mhz)
    ]
    if odd and not (read_at_tones and len(shared)):
        own, other = (
            f"{len(each.frequency_mhz)} over {mhz_range(each.frequency_mhz)}"
            for each in (odd[0], first)
        )
        what = f"Its frequencies ({own}) are not those of the first point, {first.name} ({other})"
        remedy = "Sweep all points of a setup alike, or keep the part they share with 'range_mhz'"
        raise odd[0].error(what, remedy)
    return [
        replace(
            each, frequency_mhz=shared, value_db=each.value_db[np.isin(each.frequency_mhz, shared)]
        )
        for each in levels
    ]


def _in_one_unit(levels: Sequence[LoadedTrace]) -> Iterator[LoadedTrace]:
    """Convert the levels to the unit of the first. Units of different kinds are refused."""
    first = levels[0]
    families: list[dict] = [TO_DBUV, FIELD_TO_DBUV_M, dict.fromkeys([None, "dB", "dBc"], 0.0)]
    offsets_db = next(family for family in families if first.unit in family)
    for level in levels:
        if level.unit not in offsets_db:
            own, other = (each.unit or "no stated unit" for each in (level, first))
            what = f"The trace is in {own}, but the first point, {first.name}, is in {other}"
            remedy = "Export all points alike, or state a missing unit as '{file: NAME, unit: dBm}'"
            raise level.error(what, remedy)
        shift_db = offsets_db[level.unit] - offsets_db[first.unit]
        if first.unit not in TO_DBUV and _opposite_signs(level, first):
            what = f"Of this trace and {first.name}, one seems to be attenuation and one a level"
            raise level.error(what, "Export all points of a setup alike")
        yield replace(level, value_db=level.value_db + shift_db)


def _opposite_signs(one: LoadedTrace, other: LoadedTrace) -> bool:
    """Whether two traces lie far apart, and would lie close if one were negated."""
    a, b = np.median(one.value_db), np.median(other.value_db)
    return bool(abs(a - b) > 20 and abs(a + b) < 10)


def _differing_settings(traces: Sequence[LoadedTrace]) -> Iterator[Notice]:
    for key, setting in INSTRUMENT_SETTINGS.items():
        first, *others = (trace.metadata.get(key, "0 dB") for trace in traces)
        for trace, value in zip(traces[1:], others, strict=True):
            if value != first:
                what = f"By the headers, its {setting} differs from that of {traces[0].name}"
                remedy = "The levels were used unchanged. Measure all points with one setting"
                yield kinds.INSTRUMENT_SETTING.of(trace.problem(what, remedy))

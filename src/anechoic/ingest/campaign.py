"""Read all of a campaign's traces and calibrations, and report every problem in them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from anechoic.errors import InputError, Problem
from anechoic.files import sha256
from anechoic.ingest import blunders, grids, oddities
from anechoic.ingest.corrections import correction_db, decimal_commas
from anechoic.ingest.factors import antennas_of, calibration_notices, factors_of, table_for
from anechoic.ingest.findings import Findings, merged, points, span
from anechoic.ingest.heights import scanned_link
from anechoic.ingest.measured import Measured, Sweep
from anechoic.ingest.received import Received, Receiver
from anechoic.ingest.shelf import Reading, Shelf
from anechoic.lab.campaign import Campaign, Segment, Setup
from anechoic.lab.folder import Lab
from anechoic.physics.units import Floats

__all__ = ["measure", "plan_notices"]

DIRECT_JUMP_DB = 6.0  # cables and pads are smoother than this from one point to the next


@dataclass(frozen=True)
class _Part:
    setup: Setup
    segment: Segment
    received: Received


def measure(lab: Lab, campaign: Campaign) -> Measured:
    """Setups with no data are left out. Raises ``InputError`` with all that is wrong."""
    findings = Findings()
    findings.notices += campaign.notices
    findings.notices += calibration_notices(campaign)
    findings.notices += decimal_commas(campaign.files)
    shelf = Shelf(findings)
    parts = _receive(campaign, shelf)
    uses = [(p.setup.name, p.segment.keys, trace) for p in parts for trace in p.received.traces]
    blunders.check_repeats(uses, findings)

    sweeps = []
    taken: dict[str, list[tuple[Segment, Floats]]] = {}
    common = grids.without_twins([part.received.site.frequency_mhz for part in parts])
    for part, grid in zip(parts, common, strict=True):
        with findings.collecting():
            earlier = taken.setdefault(part.setup.name, [])
            site = _own_share(part, grid, earlier, findings)
            earlier.append((part.segment, site.frequency_mhz))
            sweeps.append(_sweep(campaign, part, site, shelf))
    if findings.problems:
        raise InputError(*merged(findings.problems))

    highest_mhz = max((sweep.frequency_mhz[-1] for sweep in sweeps), default=0)
    findings.notices += campaign.chamber.coarse_lining(highest_mhz)
    spec = campaign.spec
    return Measured(
        campaign=campaign.name,
        chamber=campaign.chamber.name,
        date=spec.date.isoformat() if spec.date else None,
        simulated=spec.simulated,
        room=campaign.chamber.description,
        sweeps=tuple(sweeps),
        instrument_db=spec.uncertainty.instrument_db,
        position_m=spec.uncertainty.position_m,
        inputs=dict(sorted((lab.name_of(path), sha256(path)) for path in campaign.files)),
        notices=merged(findings.notices),
    )


def plan_notices(campaign: Campaign) -> list[Problem]:
    """For a campaign with no site trace, which is not measured."""
    if not any(s.keys.direct for setup in campaign.setups for s in setup.segments):
        return []
    what = "There is a 'direct' trace but no 'site' trace, so the campaign counts as a plan"
    return [campaign.problem(("direct",), what, "Give each measured setup its 'site'")]


def _receive(campaign: Campaign, shelf: Shelf) -> list[_Part]:
    """Read the traces. Where they fail, the antennas are still checked."""
    findings, receiver, parts = shelf.findings, Receiver(shelf), []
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
                            shelf.read(source, "factor")
            if keys.file and keys.direct:
                what = "'file' is used without the shared 'direct' trace and its corrections"
                remedy = "To take the one from the other, write 'site' instead of 'file'"
                findings.notices.append(campaign.problem(segment.location, what, remedy))
            with findings.collecting():
                received = receiver.receive(keys)
                if received.direct or keys.file:
                    parts.append(_Part(setup, segment, received))
            if keys.site and not keys.direct:
                what = "There is a 'site' trace but no 'direct' trace"
                remedy = "Add it, here or once for the campaign. Attenuation or S21 goes in 'file'"
                findings.problems.append(campaign.problem(segment.location, what, remedy))
    return parts


def _own_share(
    part: _Part, grid: Floats, earlier: list[tuple[Segment, Floats]], findings: Findings
) -> Reading:
    """The site trace on the common grid, in its range, less what earlier bands have covered."""
    site, keys = part.received.site, part.segment.keys
    if np.abs(grid - site.frequency_mhz).max() > 1e-3:
        what = "The frequencies differ from other traces' by rounding only, and were made the same"
        findings.notices.append(site.problem(what))
    grid = grids.ends_met(grid, keys.range_mhz)
    kept = grids.within(grid, keys.range_mhz)
    if not kept.any():
        raise blunders.nothing_in_range(site, keys)
    for other, mhz in earlier:
        shared = kept & grids.within(grid, (mhz[0], mhz[-1]))
        kept &= ~shared
        remedy = "Say where each band starts and ends with 'range_mhz'"
        if not kept.any():
            what = f"The band '{other.band}' leaves no frequency for '{part.segment.band}'"
            raise site.error(what, remedy)
        if shared.sum() > 1:
            what = f"Two bands cover {span(grid[shared])}; the first, '{other.band}', was used"
            findings.notices.append(site.problem(what, remedy))
    mhz = grid[kept]
    if mhz[0] <= 0:
        what = "The sweep starts at 0 Hz, where there is no site attenuation"
        raise site.error(what, "Trim it, such as with 'range_mhz: [30, 1000]'")
    if len(mhz) > grids.MAX_POINTS:
        what = f"The sweep has {len(mhz):,} points, and the limit is {grids.MAX_POINTS:,}"
        raise site.error(what, "Export fewer points, or trim it with 'range_mhz'")
    return replace(site, frequency_mhz=mhz, value_db=site.value_db[kept])


def _sweep(campaign: Campaign, part: _Part, site: Reading, shelf: Shelf) -> Sweep:
    segment, direct, mhz = part.segment, part.received.direct, site.frequency_mhz
    keys, findings, failed = segment.keys, shelf.findings, Findings()
    difference_db = -site.value_db
    findings.notices += oddities.stray_values(site, mhz, oddities.TRACE_SPIKE_DB)
    findings.notices += oddities.other_polarization(site, segment.link.polarization)
    with failed.collecting():
        link = scanned_link(campaign, segment, part.received.traces, findings)
    with failed.collecting():
        findings.notices += campaign.check_coverage(segment, mhz)
    with failed.collecting():
        if direct:
            difference_db = difference_db + _direct_at(direct, mhz, findings)
    with failed.collecting():
        corrections_db = correction_db(keys, mhz, shelf)
    with failed.collecting():
        blunders.check_noise(site, keys, shelf)
    with failed.collecting():
        tx, rx = antennas_of(campaign, segment)
        factors = factors_of(tx, rx, segment.link, mhz, shelf)
    if failed.problems:
        raise InputError(*failed.problems)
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
    )
    ideal = campaign.chamber.description.outline().ideal()
    blunders.check_level(sweep, difference_db, (site, direct), keys, ideal, findings)
    return sweep


def _direct_at(direct: Reading, frequency_mhz: Floats, findings: Findings) -> Floats:
    between = grids.interpolated(direct, frequency_mhz, "direct trace")
    index, same = grids.on_grid(frequency_mhz, direct.frequency_mhz)
    used = slice(index[0], index[-1] + 1)
    jumps = np.abs(np.diff(direct.value_db[used])) > DIRECT_JUMP_DB
    if (jumps := jumps & (np.diff(np.log(direct.frequency_mhz[used] + 1e-9)) < 0.2)).any():
        what = (
            f"The direct trace jumps by more than {DIRECT_JUMP_DB:g} dB after "
            f"{points(direct.frequency_mhz[used][:-1][jumps])}"
        )
        remedy = "Look for dropouts. For a stepped or comb generator give 'tones'"
        findings.notices.append(direct.problem(what, remedy))
    if same.all():
        return direct.value_db[index]
    what = "The direct trace has other frequencies than the site trace, and was interpolated"
    findings.notices.append(direct.problem(what))
    return between

"""Read all of a campaign's traces and calibrations, and report every problem in them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from anechoic.errors import InputError, Problem
from anechoic.files import sha256
from anechoic.ingest import copies
from anechoic.ingest.findings import Findings
from anechoic.ingest.measured import Measured, Sweep
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.campaign import Campaign
from anechoic.lab.folder import Lab
from anechoic.notices import Notice, merged, raise_errors

_SWEEP_ARRAYS = ("frequency_mhz", "sa_db", "factor_tx_db", "factor_rx_db", "factor_uncertainty_db")


def checked(measured: Measured, others: Iterable[Measured]) -> Measured:
    """Mark traces copied from ``others``, and raise any notices that stop a campaign as errors."""
    measured = copies.with_copies_of_others_marked(measured, others)
    raise_errors(measured.data_notices + (measured.reference or measured).data_notices)
    return measured


def read_campaign(lab: Lab, campaign: Campaign) -> Measured:
    """Read a campaign and its reference campaign. Raises ``InputError`` if either is unreadable.

    Notices are only collected here, even those that stop a campaign: ``checked`` raises them.
    """
    measured = _read_without_reference(lab, campaign)
    if other := lab.reference_of(campaign):
        if other.is_plan:
            what = f"The reference campaign '{other.name}' has no data"
            remedy = "Name one that has been measured"
            raise InputError(campaign.problem(("validation", "reference"), what, remedy))
        reference = copies.with_own_copies_marked(_read_without_reference(lab, other))
        measured = replace(measured, reference=reference)
    return copies.with_own_copies_marked(measured)


def _read_without_reference(lab: Lab, campaign: Campaign) -> Measured:
    # Only here, because the job that plans needs ``checked`` but none of the readers.
    from anechoic.ingest.corrections import decimal_commas
    from anechoic.ingest.factors import calibration_notices
    from anechoic.ingest.sweeps import read_sweeps
    from anechoic.ingest.trace_cache import TraceCache

    findings = Findings()
    findings.notices += calibration_notices(campaign)
    findings.notices += decimal_commas(campaign.files)
    cache = TraceCache(findings)
    found = read_sweeps(campaign, cache)
    further = found.overlaps
    # Where files repeat frequencies, read again with the second values, then the third, and so on.
    for occurrence in range(1, 1 if findings.problems else cache.occurrences):
        cache.occurrence = occurrence
        again = read_sweeps(campaign, cache)
        further += _new_values(again.sweeps + again.overlaps, found.sweeps + further)
    if findings.problems:
        raise InputError(*merged(findings.problems))

    highest_mhz = max((sweep.frequency_mhz[-1] for sweep in found.sweeps), default=0)
    coarse_lining = campaign.chamber.coarse_lining(highest_mhz)
    spec, volume = campaign.spec, campaign.chamber.spec and campaign.chamber.spec.test_volume
    return Measured(
        campaign=campaign.name,
        chamber=campaign.chamber.name,
        date=spec.date.isoformat() if spec.date else None,
        simulated=spec.simulated,
        room=campaign.chamber.description,
        sweeps=tuple(found.sweeps),
        instrument_db=spec.uncertainty.instrument_db,
        position_m=spec.uncertainty.position_m,
        inputs=dict(sorted((lab.name_of(path), sha256(path)) for path in campaign.files)),
        data_notices=tuple(dict.fromkeys(findings.notices)),
        model_notices=tuple(dict.fromkeys(campaign.notices + found.model_notices + coarse_lining)),
        further_sweeps=tuple(further),
        traces=tuple(found.traces),
        test_volume=(*volume.center_m, volume.diameter_m) if volume else None,
    )


def _new_values(sweeps: list[Sweep], known: list[Sweep]) -> list[Sweep]:
    """The points of ``sweeps`` that the same setup and band does not have in ``known``."""

    def points(sweep: Sweep) -> list[tuple[float, ...]]:
        return list(
            zip(*(getattr(sweep, name).tolist() for name in _SWEEP_ARRAYS[:4]), strict=True)
        )

    found = []
    for sweep in sweeps:
        same_band = (k for k in known if (k.setup, k.band) == (sweep.setup, sweep.band))
        seen = {point for other in same_band for point in points(other)}
        if (new := np.array([point not in seen for point in points(sweep)])).any():
            arrays = {name: getattr(sweep, name)[new] for name in _SWEEP_ARRAYS}
            found.append(replace(sweep, readings=sweep.readings.at(new), **arrays))
    return found


def unused_retakes(campaign: Campaign) -> list[Notice]:
    """A notice for each unused file whose name starts with that of a trace in the same folder."""
    traces = {t.file for setup in campaign.setups for s in setup.segments for t in s.keys.traces}
    used, found = set(campaign.files), []
    for folder in sorted({trace.parent for trace in traces}):
        for path in (path for path in sorted(folder.iterdir()) if path not in used):
            alike = (t for t in sorted(traces) if (t.parent, t.suffix) == (folder, path.suffix))
            originals = (t for t in alike if re.match(re.escape(t.stem) + r"[\W_]", path.stem))
            if trace := next(originals, None):
                what = f"This may be a retake of {trace.name}, but the campaign does not name it"
                remedy = "Give it as a setup of its own to have it judged"
                found.append(kinds.UNUSED.of(Problem(str(path), "", what, remedy)))
    return found


def plan_notices(campaign: Campaign) -> list[Notice]:
    """A notice if a plan has a direct trace, since its site traces may have been forgotten."""
    if not any(s.keys.direct for setup in campaign.setups for s in setup.segments):
        return []
    what = "There is a 'direct' trace but no 'site' trace, so the campaign counts as a plan"
    remedy = "Give each measured setup its 'site'"
    return [kinds.UNUSED.of(campaign.problem(("direct",), what, remedy))]

"""Read all of a campaign's traces and calibrations, and report every problem in them."""

from __future__ import annotations

import numpy as np

from anechoic.errors import InputError, Problem, refuse
from anechoic.files import sha256
from anechoic.ingest.measured import Measured, Sweep
from anechoic.lab.antenna import Antenna
from anechoic.lab.campaign import Campaign, Segment, Setup
from anechoic.lab.folder import Lab


def measure(lab: Lab, campaign: Campaign) -> Measured:
    """Setups with no data are left out. Raises ``InputError`` with all that is wrong."""
    sweeps, problems = [], []
    notices = [n for part in (campaign.chamber, *campaign.antennas) for n in part.notices]
    for setup in campaign.setups:
        for segment in setup.segments:
            try:
                if segment.keys.has_data:
                    sweeps.append(_sweep(campaign, setup, segment, notices))
            except InputError as error:
                problems += error.problems
    if problems:
        raise InputError(*problems)
    notices += campaign.chamber.coarse_lining(max((s.frequency_mhz[-1] for s in sweeps), default=0))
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
        notices=tuple(dict.fromkeys(notices)),
    )


def _sweep(campaign: Campaign, setup: Setup, segment: Segment, notices: list[Problem]) -> Sweep:
    tx, rx = segment.tx, segment.rx
    if not tx or not rx:
        raise InputError(campaign.problem((), "No antennas", "Add 'tx_antenna' and 'rx_antenna'"))
    assert segment.keys.file
    trace = segment.keys.file.trace()
    frequency_mhz = (trace.frequency_hz / 1e6).round(9)
    notices += campaign.check_coverage(segment, frequency_mhz)
    uncertainty = np.full(len(frequency_mhz), sum(a.spec.uncertainty_db or 1 for a in (tx, rx)))
    factors = _factor(tx, frequency_mhz), _factor(rx, frequency_mhz)
    return Sweep(
        setup.name, setup.position, segment.band, segment.link, frequency_mhz, trace.value_db,
        *factors, uncertainty, (tx.name, rx.name), (tx.wires, rx.wires),
    )  # fmt: skip


def _factor(antenna: Antenna, frequency_mhz: np.ndarray) -> np.ndarray:
    source = antenna.spec.factors[0].source
    assert source
    trace = source.trace()
    factor = np.interp(frequency_mhz, trace.frequency_hz / 1e6, trace.value_db, np.nan, np.nan)
    if np.isnan(factor).any():
        raise refuse(source.file, "", "The sweep goes outside the calibration")
    return factor

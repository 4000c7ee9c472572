"""The points that the verdict judges in a measured campaign, thinned where a sweep is dense."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from anechoic.errors import InputError
from anechoic.improvement.points import JudgedSweep, Points
from anechoic.lab.campaign import Campaign
from anechoic.methods.coverage import in_range
from anechoic.methods.nsa.deviation import curves_of
from anechoic.methods.nsa.measured import NsaMeasured
from anechoic.physics.units import Floats, Indices
from anechoic.text import listed

DENSE = 250  # a sweep of more points than this is thinned
WIDEST_BIN = 0.01  # as a fraction of the frequency: the rules' usual step at 100 MHz
LARGEST_STEP_DB = 0.3  # a bin also ends where a trace has moved by this much, as at a resonance
SMOOTHED_POINTS = 5  # so that noise alone does not end a bin


def measured_points(campaign: Campaign, measured: NsaMeasured, asked_mhz: Floats | None) -> Points:
    """The judged points; with ``asked_mhz``, those from its lowest to its highest frequency."""
    range_mhz = None if asked_mhz is None else (asked_mhz.min(), asked_mhz.max())
    alike: dict[bytes, list[JudgedSweep]] = defaultdict(list)
    for sweep in _judged(campaign, measured, range_mhz):
        alike[sweep.frequency_mhz.tobytes()].append(sweep)
    if not alike:
        what = "The verdict judges no point of this campaign"
        remedy = "Name a campaign with height scans, and with another site as any reference"
        if range_mhz:
            what += f" from {range_mhz[0]:g} to {range_mhz[1]:g} MHz"
            remedy = "Widen --mhz, or leave it out"
        raise InputError(campaign.problem(("setups",), what, remedy))
    sweeps = [sweep for group in alike.values() for sweep in thinned(group)]
    judged = {sweep.setup for sweep in sweeps}
    left_out = [setup.name for setup in campaign.setups if setup.name not in judged]
    notes = [f"These setups have no judged point here: {listed(left_out, 4)}."] * bool(left_out)
    return Points(sorted(sweeps, key=lambda sweep: sweep.setup_index), True, notes)


def _judged(
    campaign: Campaign, measured: NsaMeasured, range_mhz: tuple[float, float] | None
) -> Iterator[JudgedSweep]:
    """Split the verdict's curves again into the sweeps that they join in order of frequency."""
    indices = {setup.name: index for index, setup in enumerate(campaign.setups)}
    for curve in curves_of(measured, campaign.spec.validation):
        index = indices[curve.setup]
        segments = {segment.band: segment for segment in campaign.setups[index].segments}
        sweeps = [sweep for sweep in measured.all_sweeps if sweep.setup == curve.setup]
        order = np.argsort(np.concatenate([x.frequency_mhz for x in sweeps]), kind="stable")
        owner = np.repeat(np.arange(len(sweeps)), [len(x.frequency_mhz) for x in sweeps])[order]
        wanted = curve.judged & in_range(curve.frequency_mhz, range_mhz)
        for number, sweep in enumerate(sweeps):
            if (own := wanted & (owner == number)).any():
                yield JudgedSweep(
                    curve.setup,
                    index,
                    segments[sweep.band],
                    sweep.link,
                    curve.frequency_mhz[own],
                    known_db=curve.deviation_db[own],
                    spread_db=np.zeros(own.sum()),
                    limit_db=curve.limit_db[own],
                )


def thinned(sweeps: list[JudgedSweep]) -> list[JudgedSweep]:
    """Sweeps with the same frequencies, with one point for each bin if they are dense.

    The model runs only at a bin's middle. No measured value is lost, since that point spreads from
    the least to the greatest deviation in the bin.
    """
    frequency_mhz = sweeps[0].frequency_mhz
    if len(frequency_mhz) <= DENSE:
        return sweeps
    starts = _bin_starts(frequency_mhz, np.array([sweep.known_db for sweep in sweeps]))
    middles = (starts + np.append(starts[1:], len(frequency_mhz)) - 1) // 2

    def binned(sweep: JudgedSweep) -> JudgedSweep:
        low, high = (f.reduceat(sweep.known_db, starts) for f in (np.minimum, np.maximum))
        return replace(
            sweep,
            frequency_mhz=frequency_mhz[middles],
            known_db=(low + high) / 2,
            spread_db=(high - low) / 2,
            limit_db=np.minimum.reduceat(sweep.limit_db, starts),
        )

    return [binned(sweep) for sweep in sweeps]


def _bin_starts(frequency_mhz: Floats, deviation_db: Floats) -> Indices:
    smooth_db = median_filter(deviation_db, size=(1, SMOOTHED_POINTS), mode="nearest").T
    starts = [0]
    for index, mhz in enumerate(frequency_mhz):
        moved_db = np.abs(smooth_db[index] - smooth_db[starts[-1]]).max()
        if mhz > frequency_mhz[starts[-1]] * (1 + WIDEST_BIN) or moved_db > LARGEST_STEP_DB:
            starts.append(index)
    return np.array(starts)

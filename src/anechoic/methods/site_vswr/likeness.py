"""Find setups whose ripple is too much alike for different places or polarizations.

The ripple along a line is set by the paths of the echoes, to a few millimetres, and by how each
surface reflects the polarization. One setup that was measured twice has fresh noise, and so is no
copy, but it keeps its ripple.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from anechoic.analysis.distances import near
from anechoic.ingest import grids
from anechoic.lab import notice_kinds as kinds
from anechoic.methods.site_vswr.campaign import Setup, VswrCampaign
from anechoic.methods.site_vswr.measured import Line, VswrMeasured
from anechoic.methods.site_vswr.plausibility import LEAST_FREQUENCIES
from anechoic.notices import Notice
from anechoic.physics.units import Floats

ALIKE = 0.15  # the rms difference as a share of the rms ripple; unrelated ripples give 1.4
LEAST_RIPPLE_DB = 0.1  # rms; less may stem from the antennas, which all setups share


def same_ripple_notices(campaign: VswrCampaign, measured: VswrMeasured) -> Iterator[Notice]:
    """A doubt for each line that has the ripple of one listed before it."""
    if measured.simulated:
        return
    setups = {setup.name: setup for setup in campaign.setups}
    slack_m = campaign.spec.validation.rules.slack_m
    lines = [line for line in measured.lines if (line.setup, line.band) not in measured.copied]
    for index, line in enumerate(lines):
        setup = setups[line.setup]
        others = (x for x in lines[:index] if _must_differ(setup, setups[x.setup], slack_m))
        if original := next((other for other in others if _same_ripple(line, other)), None):
            band = next(band for band in setup.bands if band.name == line.band)
            what = (
                f"The ripple is that of the setup '{original.setup}', more closely than is likely "
                "at another place or polarization"
            )
            remedy = (
                "Check that the antennas were moved and turned between the setups. For calculated "
                "data, add 'simulated: true'"
            )
            problem = campaign.problem((*band.location, "points"), what, remedy)
            yield kinds.SAME_RIPPLE.of(problem, grids.ends(line.frequency_mhz))


def _must_differ(a: Setup, b: Setup, slack_m: float) -> bool:
    """False for a repeated setup, and for left and right, which a symmetric room makes alike."""
    may_agree = a.position == b.position or {a.position, b.position} == {"left", "right"}
    return not (
        may_agree and a.polarization == b.polarization and near(a.height_m, b.height_m, slack_m)
    )


def _same_ripple(a: Line, b: Line) -> bool:
    shared, in_a, in_b = np.intersect1d(a.frequency_mhz, b.frequency_mhz, return_indices=True)
    if len(shared) < LEAST_FREQUENCIES or len(a.offsets_m) != len(b.offsets_m):
        return False
    one, other = _ripple_db(a.level_db[:, in_a]), _ripple_db(b.level_db[:, in_b])
    size_db = min(one.std(), other.std())
    return bool(size_db >= LEAST_RIPPLE_DB and (one - other).std() < ALIKE * size_db)


def _ripple_db(level_db: Floats) -> Floats:
    """The levels (point, frequency) less the antennas' response and the fall with distance."""
    along_line_db = level_db - level_db.mean(axis=0)
    return along_line_db - along_line_db.mean(axis=1, keepdims=True)

"""The campaign's deviation from the ideal site at a diagnosis's points, and why it fails there."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from anechoic.analysis.answer import JudgedSetup
from anechoic.diagnosis.described_failure import explain
from anechoic.diagnosis.points import SAME, Points
from anechoic.diagnosis.results import DescribedFailure
from anechoic.diagnosis.study import Comparison
from anechoic.physics.units import Floats


@dataclass(frozen=True, eq=False)
class Judged:
    """The ``setups`` as the verdict judged them, against a tolerance of ``limit_db``.

    ``by_reference_site`` is whether it compared them with another site, and not with theory.
    """

    setups: Sequence[JudgedSetup] = ()
    limit_db: float = np.inf
    by_reference_site: bool = False

    @property
    def fails(self) -> bool:
        return any(setup.fails for setup in self.setups)

    @property
    def worst_mhz(self) -> list[float]:
        """The frequency of the worst failing point, if there is one."""
        worst = [
            (np.abs(setup.value_db[at]), float(setup.frequency_mhz[at]))
            for setup in self.setups
            if setup.fails
            for at in [np.argmax(np.abs(setup.value_db) * setup.failing)]
        ]
        return [max(worst)[1]] if worst else []

    def at(self, points: Points) -> tuple[Floats, Floats]:
        """At each point the deviation, and the same where it fails. Else they are NaN."""
        deviation_db, failing_db = np.full((2, len(points)), np.nan)
        names = np.array([sweep.setup for sweep in points.sweeps])[points.sweep]
        for setup in self.setups:
            own = np.flatnonzero(names == setup.name)
            mhz = points.frequency_mhz[own]
            place = np.interp(mhz, setup.frequency_mhz, np.arange(len(setup.frequency_mhz)))
            nearest = place.round().astype(int)
            judged = np.abs(setup.frequency_mhz[nearest] / mhz - 1) < 10 * SAME
            deviation_db[own] = np.where(judged, setup.value_db[nearest], np.nan)
            failing_db[own] = np.where(setup.failing[nearest], deviation_db[own], np.nan)
        return deviation_db, failing_db


def why_described_room_fails(
    comparison: Comparison, judged: Judged, accounts_for_data: bool
) -> DescribedFailure | None:
    """Explain the worst failing point at which the room as described fails too.

    If that room ``accounts_for_data``, it need give only half of the failing deviation.
    """
    points, room = comparison.points, comparison.ensemble.room
    failing_db = judged.at(points)[1]
    modelled_db = (failing_db - comparison.residual_db) * np.sign(failing_db)
    least_db = np.abs(failing_db) / 2 if accounts_for_data else judged.limit_db
    alike = np.flatnonzero(modelled_db > least_db)
    if not room.linings or not len(alike):
        return None
    at = alike[np.abs(failing_db[alike]).argmax()]
    sweep, mhz = points.sweeps[points.sweep[at]], float(points.frequency_mhz[at])
    return explain(room, comparison.solution, sweep.link, sweep.setup, mhz, float(failing_db[at]))

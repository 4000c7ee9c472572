"""The points on which a choice is judged, whether they were measured or are only planned."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from anechoic.lab.campaign import Segment
from anechoic.physics.scene import Link
from anechoic.physics.units import Floats, Indices
from anechoic.prediction import AntennaPair


@dataclass(frozen=True, eq=False)
class JudgedSweep:
    """The judged points of one setup with one pair of antennas. The arrays go by frequency.

    Attributes
    ----------
    setup_index
        Its place among the campaign's setups.
    link
        Where the antennas stand before any change.
    known_db
        The part of the deviation that no option changes. For a plan, the model's NSA is added to
        it. For a measurement it is the measured deviation, and the model's change is added.
    spread_db
        Where a point stands for several of a dense sweep, those lie within this of ``known_db``.
    """

    setup: str
    setup_index: int
    segment: Segment
    link: Link
    frequency_mhz: Floats
    known_db: Floats
    spread_db: Floats
    limit_db: Floats

    @property
    def wires(self) -> AntennaPair:
        tx, rx = self.segment.tx, self.segment.rx
        return tx.wires if tx else None, rx.wires if rx else None


@dataclass(frozen=True, eq=False)
class Points:
    """The points of all sweeps in one row. ``notes`` say what the deviation includes."""

    sweeps: Sequence[JudgedSweep]
    measured: bool
    notes: Sequence[str]

    def _joined(self, name: str) -> Floats:
        return np.concatenate([getattr(sweep, name) for sweep in self.sweeps])

    @cached_property
    def frequency_mhz(self) -> Floats:
        return self._joined("frequency_mhz")

    @cached_property
    def known_db(self) -> Floats:
        return self._joined("known_db")

    @cached_property
    def spread_db(self) -> Floats:
        return self._joined("spread_db")

    @cached_property
    def limit_db(self) -> Floats:
        return self._joined("limit_db")

    @cached_property
    def sweep_index(self) -> Indices:
        """The sweep that each point belongs to."""
        counts = [len(sweep.frequency_mhz) for sweep in self.sweeps]
        return np.repeat(np.arange(len(counts)), counts)

    def margin_db(self, deviation_db: Floats) -> Floats:
        """Each point's distance from its limit, which is negative outside it."""
        return self.limit_db - self.spread_db - np.abs(deviation_db)

    def tightest_mhz(self, deviation_db: Floats, count: int) -> list[float]:
        """The frequencies with the least margin, each at least 5 % from the others."""
        margin_db, found = self.margin_db(deviation_db), list[float]()
        while len(found) < count and np.isfinite(margin_db.min()):
            found.append(float(self.frequency_mhz[margin_db.argmin()]))
            margin_db[np.abs(np.log(self.frequency_mhz / found[-1])) < 0.05] = np.inf
        return found

"""The levels along each line of points, and the site VSWR that follows from them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from anechoic.ingest.measured import Measured
from anechoic.physics.units import Floats


@dataclass(frozen=True, eq=False)
class Line:
    """The levels at the points of one setup, measured with one pair of antennas.

    ``level_db`` has the shape (point, frequency), with the nearest point first. It is in ``unit``,
    and higher for a stronger signal. ``fault`` says why the line does not count as measured, and is
    empty if it does.
    """

    setup: str
    band: str
    distance_m: float
    offsets_m: tuple[float, ...]
    frequency_mhz: Floats
    level_db: Floats
    unit: str
    fault: str = ""

    @property
    def correction_db(self) -> Floats:
        """What each point loses against the first by its greater distance alone."""
        distance_m = self.distance_m + np.array(self.offsets_m)
        return 20 * np.log10(distance_m / distance_m[0])

    @property
    def corrected_db(self) -> Floats:
        return self.level_db + self.correction_db[:, None]

    @property
    def svswr_db(self) -> Floats:
        """The largest less the smallest corrected level, without the noise of the arithmetic."""
        return np.ptp(self.corrected_db, axis=0).round(6)


@dataclass(frozen=True, eq=False, kw_only=True)
class VswrMeasured(Measured):
    lines: tuple[Line, ...]

    def lines_of(self, setup: str) -> list[Line]:
        """One line for each of a setup's bands that has data."""
        return [line for line in self.lines if line.setup == setup]

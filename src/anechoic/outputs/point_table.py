"""A setup's points with each step from the readings to the result, for checking by hand.

The report prints a few rows of each table, and the workbook holds all of them.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from anechoic.physics.units import Flags, Floats

DECIMALS = 2  # of every column but the frequency, in the report and in the workbook


@dataclass(frozen=True, eq=False)
class Column:
    """``values`` has one number for each point, and NaN where the column does not apply."""

    name: str
    unit: str
    values: Floats

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})"


@dataclass(frozen=True, eq=False, kw_only=True)
class PointTable:
    """One setup's points, in order of frequency. A frequency may occur more than once.

    Attributes
    ----------
    steps
        The columns between the frequency and the result, in the order of the calculation.
    result
        The quantity that is judged, such as the deviation.
    limit_db, two_sided
        The largest result that passes. A two-sided limit holds for the result's magnitude.
    judged
        Whether each point enters the verdict. The others are for information.
    formula
        Sentences that say how the result follows from the steps, using the columns' names.
    bands
        The name of each point's antenna band, if the method gives them.
    """

    setup: str
    frequency_mhz: Floats
    steps: tuple[Column, ...]
    result: Column
    limit_db: Floats
    two_sided: bool
    judged: Flags
    formula: str
    bands: tuple[str, ...] = ()

    @property
    def size_db(self) -> Floats:
        """What is compared with the limit."""
        return np.abs(self.result.values) if self.two_sided else self.result.values

    @property
    def margin_db(self) -> Floats:
        """The distance from the result, as it is printed, to the limit. Negative is outside."""
        return (self.limit_db - self.size_db.round(DECIMALS)).round(DECIMALS) + 0.0

    @property
    def failed(self) -> Flags:
        return self.judged & (self.margin_db < 0)

    @property
    def worst(self) -> int:
        """The row of the largest judged result, or of the largest of all if none is judged."""
        return self._largest(self.size_db)

    @property
    def tightest(self) -> int:
        """The row with the least margin. It is the worst row unless the limit varies."""
        return self._largest(self.size_db - self.limit_db)

    @property
    def marks(self) -> dict[int, str]:
        """The words that mark the worst and the tightest row, by row."""
        return {self.tightest: "least margin", self.worst: "worst"}

    def _largest(self, values: Floats) -> int:
        return int(np.argmax(np.where(self.judged | ~self.judged.any(), values, -np.inf)))

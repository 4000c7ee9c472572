"""Each setup's deviation, its uncertainty and its limit, point by point."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from anechoic.physics.units import Flags, Floats

DECIMALS = 2  # a point is judged as it is printed, so that 4.00 dB passes
MOST_SETUPS_DRAWN = 60
TERMS = ("antenna_factors", "instrument", "position", "reference")


@dataclass(frozen=True, eq=False)
class Curve:
    """One setup's points over all its antenna bands, in order of frequency.

    Where a point is judged ``by_reference``, ``measured_db`` and ``expected_db`` are site
    attenuations; elsewhere they are NSA. ``terms_db`` has the shape (term, frequency), and holds
    the uncertainties named in ``TERMS``, at 95 %.

    A frequency that was measured more than once has a point for each value.
    """

    setup: str
    frequency_mhz: Floats
    measured_db: Floats
    expected_db: Floats
    correction_db: Floats
    terms_db: Floats
    limit_db: Floats
    judged: Flags
    by_reference: Flags

    @property
    def deviation_db(self) -> Floats:
        return self.measured_db - self.correction_db - self.expected_db

    @property
    def uncertainty_db(self) -> Floats:
        return np.linalg.norm(self.terms_db, axis=0)

    @property
    def margin_db(self) -> Floats:
        """The distance to the limit, which is negative where the point fails."""
        size = np.abs(self.deviation_db).round(DECIMALS)
        return (self.limit_db - size).round(DECIMALS) + 0.0

    @property
    def failing(self) -> Flags:
        """The judged points that are outside the limit. One of them fails the campaign."""
        return self.judged & (self.margin_db < 0)


def point_columns(curves: Sequence[Curve]) -> dict[str, Any]:
    """The columns of ``verdict.csv``."""

    def joined(name: str) -> np.ndarray:
        return np.concatenate([getattr(curve, name) for curve in curves])

    names = ("measured", "correction", "expected", "deviation", "uncertainty", "limit", "margin")
    result = np.select(
        [~joined("judged"), joined("margin_db") < 0], ["information", "fail"], "pass"
    )
    return {
        "setup": [name for curve in curves for name in [curve.setup] * len(curve.judged)],
        "frequency_mhz": joined("frequency_mhz"),
        "quantity": np.where(joined("by_reference"), "SA", "NSA").tolist(),
        **{f"{name}_db": joined(f"{name}_db") for name in names},
        "result": result.tolist(),
    }

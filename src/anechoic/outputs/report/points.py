"""``verdict.csv``: every point that the verdict rests on."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence

import numpy as np

from anechoic.analysis.verdict.curves import Curve
from anechoic.outputs.table import as_text, decimals, marked_as_utf8

COLUMNS = (
    "measured_db",
    "correction_db",
    "expected_db",
    "deviation_db",
    "uncertainty_db",
    "limit_db",
    "margin_db",
)


def points_csv(curves: Sequence[Curve], simulated: bool) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["setup", "frequency_mhz", "quantity", *COLUMNS, "result", "data"])
    for curve in curves:
        count = len(curve.frequency_mhz)
        columns = [
            [as_text(curve.setup)] * count,
            [f"{value:.12g}" for value in curve.frequency_mhz.tolist()],
            np.where(curve.by_reference, "SA", "NSA").tolist(),
            *(decimals(getattr(curve, name)) for name in COLUMNS),
            np.select(
                [~curve.judged, curve.margin_db < 0], ["information", "fail"], "pass"
            ).tolist(),
            ["simulated" if simulated else "measured"] * count,
        ]
        writer.writerows(zip(*columns, strict=True))
    return marked_as_utf8(text.getvalue())

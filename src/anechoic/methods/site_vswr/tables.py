"""Each setup's levels and site VSWR, as a table for checking by hand."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from anechoic.methods.site_vswr.curves import Curve
from anechoic.methods.site_vswr.measured import Line, VswrMeasured
from anechoic.outputs.point_table import Column, PointTable
from anechoic.physics.units import Floats


def point_tables(measured: VswrMeasured, curves: Sequence[Curve]) -> Iterator[PointTable]:
    """See ``Method.point_tables``."""
    for curve in curves:
        lines = measured.lines_of(curve.setup)
        order = np.argsort(np.concatenate([line.frequency_mhz for line in lines]), kind="stable")
        count = max(len(line.offsets_m) for line in lines)
        level_db = np.hstack([padded(line.level_db, count) for line in lines])[:, order]
        corrected_db = np.hstack([padded(line.corrected_db, count) for line in lines])[:, order]
        unit = " or ".join(dict.fromkeys(line.unit for line in lines))
        bands = [line.band for line in lines for _ in range(len(line.frequency_mhz))]
        yield PointTable(
            setup=curve.setup,
            frequency_mhz=curve.frequency_mhz,
            steps=(
                *(Column(f"Point {n}", unit, row) for n, row in enumerate(level_db, 1)),
                Column("Largest", unit, np.nanmax(corrected_db, axis=0)),
                Column("Smallest", unit, np.nanmin(corrected_db, axis=0)),
            ),
            result=Column("Site VSWR", "dB", curve.svswr_db),
            limit_db=np.full(len(order), curve.limit_db),
            two_sided=False,
            judged=curve.judged,
            formula=_formula(lines),
            bands=tuple(bands[index] for index in order.tolist()),
        )


def padded(values: Floats, count: int) -> Floats:
    """An array (point, frequency) with rows of NaN added, so that it has ``count`` points."""
    return np.pad(values, ((0, count - len(values)), (0, 0)), constant_values=np.nan)


def _formula(lines: Sequence[Line]) -> str:
    terms = {line.band: ", ".join(f"{db:.2f}" for db in line.correction_db) for line in lines}
    if len(set(terms.values())) == 1:
        corrections = f"{terms[lines[0].band]} dB"
    else:
        corrections = "; ".join(f"{text} dB in the band {band}" for band, text in terms.items())
    return (
        "Each point's column has its level, or its attenuation negated, nearest point first. Add "
        f"the correction for distance to each: {corrections}. Site VSWR = Largest − Smallest of "
        "these sums."
    )

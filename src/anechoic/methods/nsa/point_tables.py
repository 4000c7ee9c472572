"""Each setup's table from the readings to the deviation. See docs/workbook.md."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from anechoic.ingest.measured import Readings, Sweep
from anechoic.methods.nsa.curves import Curve
from anechoic.methods.nsa.measured import NsaMeasured
from anechoic.outputs.point_table import Column, PointTable
from anechoic.physics.units import Floats

# For each quantity of ``Readings``, the name of its column and the site attenuation from it.
READINGS = {
    "level": ("Site", "Direct − Site + Corr."),
    "attenuation": ("SA read", "SA read + Corr."),
    "s21": ("S21", "−S21 + Corr."),
    "nsa": ("NSA read", "NSA read + Corr. + AF Tx + AF Rx"),
}


def point_tables(measured: NsaMeasured, curves: Sequence[Curve]) -> Iterator[PointTable]:
    for curve in curves:
        sweeps = [sweep for sweep in measured.all_sweeps if sweep.setup == curve.setup]
        bands = [sweep.band for sweep in sweeps for _ in range(len(sweep.frequency_mhz))]
        yield PointTable(
            setup=curve.setup,
            frequency_mhz=curve.frequency_mhz,
            steps=tuple(step for step in _steps(curve, sweeps) if np.isfinite(step.values).any()),
            result=Column("Deviation", "dB", curve.deviation_db),
            limit_db=curve.limit_db,
            two_sided=True,
            judged=curve.judged,
            formula=" ".join(dict.fromkeys(_formula(curve, [sweep.readings for sweep in sweeps]))),
            bands=tuple(bands[index] for index in _order(sweeps).tolist()),
        )


def _order(sweeps: Sequence[Sweep]) -> np.ndarray:
    """The order in which ``curves_of`` puts a setup's points."""
    return np.argsort(np.concatenate([sweep.frequency_mhz for sweep in sweeps]), kind="stable")


def _steps(curve: Curve, sweeps: Sequence[Sweep]) -> Iterator[Column]:
    """Every column that a setup may have. Bands that were read differently get their own."""
    order = _order(sweeps)

    def joined(parts: Sequence[Floats | None]) -> Floats:
        filled = [
            np.full(len(sweep.frequency_mhz), np.nan) if part is None else part
            for sweep, part in zip(sweeps, parts, strict=True)
        ]
        return np.concatenate(filled)[order]

    readings = [sweep.readings for sweep in sweeps]
    for quantity, unit in dict.fromkeys((each.quantity, each.unit) for each in readings):
        own = [
            each if (each.quantity, each.unit) == (quantity, unit) else None for each in readings
        ]
        yield Column("Direct", unit, joined([r.direct_db if r else None for r in own]))
        yield Column(READINGS[quantity][0], unit, joined([r.site_db if r else None for r in own]))
    yield Column("Corr.", "dB", joined([each.corrections_db for each in readings]))
    yield Column("SA", "dB", joined([sweep.sa_db for sweep in sweeps]))

    # Against a reference site the antenna factors cancel, unless the file holds NSA.
    by_theory = ~curve.by_reference
    factors_used = by_theory | any(each.quantity == "nsa" for each in readings)
    tx_db = joined([sweep.factor_tx_db for sweep in sweeps])
    rx_db = joined([sweep.factor_rx_db for sweep in sweeps])
    yield Column("AF Tx", "dB/m", np.where(factors_used, tx_db, np.nan))
    yield Column("AF Rx", "dB/m", np.where(factors_used, rx_db, np.nan))
    yield Column("NSA", "dB", np.where(by_theory, curve.measured_db, np.nan))
    if curve.correction_db.any():
        yield Column("C", "dB", curve.correction_db)
    yield Column("Theory", "dB", np.where(by_theory, curve.expected_db, np.nan))
    yield Column("Ref. SA", "dB", np.where(by_theory, np.nan, curve.expected_db))


def _formula(curve: Curve, readings: Sequence[Readings]) -> Iterator[str]:
    """Sentences on how the columns follow from each other, and the readings from the files."""
    ways = dict.fromkeys(READINGS[each.quantity][1] for each in readings)
    yield f"SA = {', or '.join(ways)}, where Corr. is the sum of pads, cables and preamplifiers."
    corrected = bool(curve.correction_db.any())
    less_c = " − C" * corrected
    if not curve.by_reference.all():
        yield f"NSA = SA − AF Tx − AF Rx. Deviation = NSA{less_c} − Theory."
    if curve.by_reference.any():
        yield f"Against the reference site, Deviation = SA{less_c} − Ref. SA."
    if corrected:
        yield "C is the lab's correction."
    for each in readings:
        if each.traces > 1:
            name = READINGS[each.quantity][0]
            yield f"{name} is the strongest signal of {each.traces} traces."
        if each.at_tones:
            yield "The traces were read at the generator's tones."
        if each.losses:
            yield "The files hold losses, which are shown as levels, with the opposite sign."
        if each.direct_converted_from:
            yield f"Direct was converted from {each.direct_converted_from}, in 50 ohms."
        if each.direct_interpolated:
            yield "Direct was measured at other frequencies, and is interpolated."

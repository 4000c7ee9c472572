"""The rows of the point tables that the report prints, so that a point can be checked by hand."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from math import isnan

import numpy as np

from anechoic.outputs.point_table import DECIMALS, Column, PointTable
from anechoic.outputs.report import content as c
from anechoic.text import signed

TITLE = "Points for checking by hand"
NEAR = 0.1  # a point stands for a customary frequency only within this fraction of it


def point_blocks(tables: Iterable[PointTable], customary_mhz: Sequence[float]) -> Iterator[c.Block]:
    """A table for each setup, with its worst point and those nearest to ``customary_mhz``."""
    yield c.paragraph(
        "Each table has the measured frequencies nearest to the customary ones, and the setup's "
        "worst point. A frequency that was measured twice, as where two bands meet, has two rows. "
        "Each number is rounded to 0.01 dB by itself, so a sum may differ by a few "
        "hundredths. The workbook, report.xlsx, has every point."
    )
    formula = ""
    for table in tables:
        if table.formula != formula:
            formula = table.formula
            yield c.paragraph(formula)
        yield _printed(table, printed_rows(table, customary_mhz))


def printed_rows(table: PointTable, customary_mhz: Sequence[float]) -> list[int]:
    """The rows to print. Where the nearest frequency was measured twice, both values are."""
    rows = {table.worst, table.tightest}
    for wanted_mhz in customary_mhz:
        nearest_mhz = table.frequency_mhz[np.abs(table.frequency_mhz - wanted_mhz).argmin()]
        if abs(nearest_mhz - wanted_mhz) <= NEAR * wanted_mhz:
            rows.update(np.flatnonzero(table.frequency_mhz == nearest_mhz).tolist())
    return sorted(rows)


def _printed(table: PointTable, rows: list[int]) -> c.Block:
    failed, marks = table.failed, table.marks
    limit_db = np.where(table.judged, table.limit_db, np.nan)
    varies = len(np.unique(limit_db[table.judged])) > 1  # else the first page gives the limit
    columns = (*table.steps, *[Column("Limit", "dB", limit_db)] * varies, table.result)
    numbers = np.column_stack([column.values[rows] for column in columns]).round(DECIMALS) + 0.0
    cells: list[list[str | c.Cell]] = []
    for row, (*steps, result) in zip(rows, numbers.tolist(), strict=True):
        outcome = "fail" if failed[row] else "" if table.judged[row] else "not judged"
        tone: c.Tone = "bad" if failed[row] else "" if table.judged[row] else "muted"
        is_shared = table.bands and (table.frequency_mhz == table.frequency_mhz[row]).sum() > 1
        band = table.bands[row] if is_shared else ""
        cells.append(
            [
                f"{round(float(table.frequency_mhz[row]), 5):.10g}",
                *map(_fixed, steps),
                c.Cell(signed(result) if table.two_sided else _fixed(result), tone),
                c.Cell(", ".join(filter(None, [band, marks.get(row), outcome])), tone),
            ]
        )
    head = ["Freq. (MHz)", *(column.heading for column in columns), "Note"]
    return c.points(table.setup, head, cells)


def _fixed(value: float) -> str:
    return "–" if isnan(value) else f"{value:.{DECIMALS}f}".replace("-", "−")

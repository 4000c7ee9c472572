"""The rows of the point tables that the report prints, so that a point can be checked by hand."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from anechoic.outputs.point_table import DECIMALS, PointTable
from anechoic.outputs.report import content as c
from anechoic.text import signed

TITLE = "Points for checking by hand"
NEAR = 0.1  # a point stands for a customary frequency only within this fraction of it


def point_blocks(tables: Iterable[PointTable], customary_mhz: Sequence[float]) -> Iterator[c.Block]:
    """A table for each setup, with its worst point and those nearest to ``customary_mhz``."""
    yield c.paragraph(
        "Each table has the measured frequencies nearest to the customary ones, and the setup's "
        "worst point. Each number is rounded to 0.01 dB by itself, so a sum may differ by a few "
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
    result = signed if table.two_sided else _fixed
    cells: list[list[str | c.Cell]] = []
    for row in rows:
        outcome = "fail" if failed[row] else "" if table.judged[row] else "not judged"
        texts = [
            f"{round(table.frequency_mhz[row], 4):.9g}",
            *(_fixed(step.values[row]) for step in table.steps),
            result(table.result.values[row].round(DECIMALS)),
            ", ".join(filter(None, [marks.get(row), outcome])),
        ]
        tone: c.Tone = "bad" if failed[row] else "" if table.judged[row] else "muted"
        cells.append([*texts[:-2], *(c.Cell(text, tone) for text in texts[-2:])])
    head = ["Freq. (MHz)", *(column.heading for column in (*table.steps, table.result)), "Note"]
    return replace(
        c.table(head, "n" * (len(head) - 1) + "s", cells), kind="points", text=table.setup
    )


def _fixed(value: float) -> str:
    return "–" if np.isnan(value) else signed(np.round(value, DECIMALS)).removeprefix("+")

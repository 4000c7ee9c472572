"""A setup's sheet: its headings and chart, and the XML of its rows of points.

The rows are not given to openpyxl. For 20 setups of 1,601 points even XlsxWriter, which is made for
large sheets, takes 2.7 s of CPU to write them cell by cell: a third of a whole run. Filling in a
template for each row takes less than a tenth of that, and holds only a few rows in memory.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import isfinite
from typing import TYPE_CHECKING

import numpy as np
from openpyxl.cell import Cell
from openpyxl.utils import get_column_letter

from anechoic.outputs.point_table import DECIMALS, Column, PointTable
from anechoic.outputs.workbook import cells
from anechoic.outputs.workbook.chart import chart_of
from anechoic.physics.units import Floats

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

HEADING_ROW = 3
COLUMN_WIDTH, NOTE_WIDTH = 11.5, 13
ROWS_AT_ONCE = 2000


class SetupSheet:
    """Fills in all of ``sheet`` but its points, which ``rows_xml`` gives."""

    def __init__(self, sheet: Worksheet, table: PointTable, subject: str, mark: str) -> None:
        self.sheet, self.table = sheet, table
        self.last_row = HEADING_ROW + len(table.frequency_mhz)
        headings = [column.heading for column in self._columns()]
        last_letter = get_column_letter(len(headings) + 2)
        self.extent = f"A1:{last_letter}{self.last_row}"
        self._templates = {
            each: self._row_template(each, len(headings)) for each in cells.OUTCOME_STYLES
        }

        cells.put(sheet, 1, 1, " · ".join(filter(None, [table.setup, subject, mark])), "title")
        across = range(1, len(headings) + 3)
        cells.put_paragraph(sheet, 2, across, table.formula, "muted", 10 * len(across))
        sides = dict.fromkeys([*headings, "Result", "Note"], "right")
        cells.put_headings(sheet, HEADING_ROW, sides, lines=3)  # the last is for the filter buttons
        for column in across:
            width = NOTE_WIDTH if column == 1 or column > len(headings) else COLUMN_WIDTH
            sheet.column_dimensions[get_column_letter(column)].width = width
        sheet.freeze_panes = f"B{HEADING_ROW + 1}"
        sheet.auto_filter.ref = f"A{HEADING_ROW}:{last_letter}{self.last_row}"
        sheet.print_title_rows = f"{HEADING_ROW}:{HEADING_ROW}"
        sheet.print_area = self.extent  # with the chart beside it, the type would be tiny
        cells.set_up_printing(sheet, mark)
        if table.failed.any():
            sheet.sheet_properties.tabColor = cells.RED

        # The result and its limits follow the frequency and the steps, and the margin is last.
        drawn = range(len(table.steps) + 2, len(headings))
        chart = chart_of(sheet, table, drawn, range(HEADING_ROW, self.last_row + 1), mark)
        sheet.add_chart(chart, f"{get_column_letter(len(across) + 2)}{HEADING_ROW + 1}")

    def rows_xml(self) -> Iterator[bytes]:
        """The ``<row>`` elements of the points, a few at a time."""
        table = self.table
        notes = {index: _text(words) for index, words in table.marks.items()}
        outcomes = np.select([table.failed, table.judged], ["fail", "pass"], "information").tolist()
        in_db = np.column_stack([column.values for column in self._columns()[1:]])
        for start in range(0, len(outcomes), ROWS_AT_ONCE):
            part, rows = slice(start, start + ROWS_AT_ONCE), []
            points = zip(table.frequency_mhz[part].tolist(), _values(in_db[part]), strict=True)
            for index, (mhz, values) in enumerate(points, start):
                filling = (HEADING_ROW + 1 + index, mhz, *values, notes.get(index, ">"))
                rows.append(self._templates[outcomes[index]] % filling)
            yield "".join(rows).encode()

    def _columns(self) -> list[Column]:
        """The columns of numbers. A point that is not judged has no limit and no margin."""
        table = self.table
        limit_db = np.where(table.judged, table.limit_db, np.nan)
        limits = {"Lower limit": -limit_db, "Upper limit": limit_db}
        return [
            Column("Frequency", "MHz", table.frequency_mhz),
            *table.steps,
            table.result,
            *(
                Column(name, "dB", values)
                for name, values in (limits if table.two_sided else {"Limit": limit_db}).items()
            ),
            Column("Margin", "dB", np.where(table.judged, table.margin_db, np.nan)),
        ]

    def _row_template(self, outcome: str, numbers: int) -> str:
        """A row with places for its own number, its ``numbers`` values and its note."""
        plain, fixed = (self._style_id(outcome, each) for each in ("General", cells.DB_FORMAT))
        in_db = f'<c s="{fixed}">%s</c>' * (numbers - 1)
        words = f'<c s="{plain}"{_text(outcome)}</c><c s="{plain}"%s</c>'
        return f'<row r="%d"><c s="{plain}"><v>%.12g</v></c>{in_db}{words}</row>'

    def _style_id(self, outcome: str, number_format: str) -> int:
        """Add a style to the workbook, by way of a cell that is on no sheet."""
        cell = Cell(self.sheet)
        for name, setting in cells.STYLES[cells.OUTCOME_STYLES[outcome]].items():
            setattr(cell, name, setting)
        cell.alignment, cell.number_format = cells.RIGHT, number_format
        return cell.style_id


def _values(numbers: Floats) -> list[list[str]]:
    """Each number's ``<v>`` element, or nothing for NaN. A number that recurs is formatted once."""
    distinct, index = np.unique(numbers.round(DECIMALS).ravel() + 0.0, return_inverse=True)
    texts = [f"<v>{value!r}</v>" if isfinite(value) else "" for value in distinct.tolist()]
    return np.array(texts, dtype=object)[index].reshape(numbers.shape).tolist()


def _text(words: str) -> str:
    """The rest of a cell that holds our own words, which need no escaping. Not for users' text."""
    return f' t="inlineStr"><is><t>{words}</t></is>'

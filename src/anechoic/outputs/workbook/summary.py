"""The workbook's first sheet: the answer, the particulars and a row for each setup."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from openpyxl.utils import get_column_letter

from anechoic.outputs.point_table import DECIMALS, PointTable
from anechoic.outputs.workbook import cells
from anechoic.outputs.workbook.particulars import Summary

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet


WIDTHS = (28, 13, 10, 10, 13, 11, 18, 12, 13, 26)
TITLE = "Site validation"


def fill_summary(sheet: Worksheet, summary: Summary, tables: Mapping[str, PointTable]) -> None:
    """``tables`` has each setup's table under the name of its sheet."""
    for column, width in enumerate(WIDTHS, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.sheet_view.showGridLines = False
    cells.set_up_printing(sheet, summary.mark)
    cells.put(sheet, 1, 1, TITLE, "title")
    if summary.mark:
        cells.put(sheet, 2, 1, summary.mark, "bad")
    for row, (label, value) in enumerate(summary.facts.items(), 3):
        cells.put(sheet, row, 1, label, "muted").alignment = cells.WRAPPED
        across = range(2, len(WIDTHS) + 1)
        cells.put_paragraph(sheet, row, across, value.text, value.tone, sum(WIDTHS[1:]))
    if tables:
        _list_setups(sheet, sheet.max_row + 2, tables)


def _list_setups(sheet: Worksheet, heading_row: int, tables: Mapping[str, PointTable]) -> None:
    result = next(iter(tables.values())).result
    numbers = ["Points", "Points outside", "From (MHz)", "To (MHz)"]
    numbers += [f"{result.name}, worst ({result.unit})", "at (MHz)", "Margin (dB)"]
    headings = {"Setup": "left", "Result": "left"} | dict.fromkeys(numbers, "right")
    cells.put_headings(sheet, heading_row, headings | {"Sheet": "right"}, lines=2)
    for row, (name, table) in enumerate(tables.items(), heading_row + 1):
        counts, outside = bool(table.judged.any()), int(table.failed.sum())
        outcome = ("fail" if outside else "pass") if counts else "information"
        frequency_mhz = table.frequency_mhz[table.judged] if counts else table.frequency_mhz
        values = [
            table.setup,
            outcome,
            len(frequency_mhz),
            outside if counts else None,
            frequency_mhz[0],
            frequency_mhz[-1],
            table.result.values[table.worst].round(DECIMALS) + 0.0,
            table.frequency_mhz[table.worst],
            table.margin_db[table.judged].min() if counts else None,
            name,
        ]
        for column, value in enumerate(values, 1):
            cell = cells.put(sheet, row, column, value, cells.OUTCOME_STYLES[outcome])
            if sheet.cell(heading_row, column).value.endswith("(dB)"):
                cell.number_format = cells.DB_FORMAT
        sheet.cell(row, 1).alignment = cells.WRAPPED
        sheet.cell(row, len(values)).alignment = cells.RIGHT

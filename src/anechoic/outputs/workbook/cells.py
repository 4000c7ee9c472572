"""The workbook's styles, and cells that have them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from openpyxl.styles import Alignment, Font, PatternFill

from anechoic.outputs.workbook.text import cell_text

if TYPE_CHECKING:
    from openpyxl.cell import Cell
    from openpyxl.worksheet.worksheet import Worksheet

RED = "B3261E"
DB_FORMAT = "0.00"


def _font(**keys: Any) -> Font:
    return Font(**{"name": "Calibri", "size": 11} | keys)


STYLES: dict[str, dict[str, Any]] = {
    "": {},
    "title": {"font": _font(size=14, bold=True)},
    "heading": {"font": _font(bold=True), "fill": PatternFill("solid", fgColor="E8EAED")},
    "good": {"font": _font(bold=True, color="00694D")},
    "doubt": {"font": _font(bold=True, color="8A5A00")},
    "bad": {"font": _font(bold=True, color=RED), "fill": PatternFill("solid", fgColor="FCE8E6")},
    "muted": {"font": _font(color="5F6368")},
}
OUTCOME_STYLES = {"pass": "", "fail": "bad", "information": "muted"}
WRAPPED = Alignment(wrap_text=True, vertical="top", horizontal="left")
RIGHT = Alignment(horizontal="right")


def put(
    sheet: Worksheet, row: int, column: int, value: str | float | None, style: str = ""
) -> Cell:
    """Set a cell, counting from 1. Text stays text, even if it looks like a formula or an error."""
    cell = sheet.cell(row, column, cell_text(value) if isinstance(value, str) else value)
    if isinstance(value, str):
        cell.data_type = "s"
        if value.lstrip().startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # so that it is still text after an edit
    for name, setting in STYLES[style].items():
        setattr(cell, name, setting)
    return cell


def put_headings(sheet: Worksheet, row: int, headings: dict[str, str], lines: int) -> None:
    """A row of headings, ``lines`` high. Each has its alignment, "left" or "right"."""
    for column, (heading, side) in enumerate(headings.items(), 1):
        cell = put(sheet, row, column, heading, "heading")
        cell.alignment = Alignment(wrap_text=True, horizontal=side, vertical="top")
    sheet.row_dimensions[row].height = 16 * lines


def put_paragraph(
    sheet: Worksheet, row: int, columns: range, text: str, style: str, line_length: int
) -> None:
    """Text across merged cells. No spreadsheet fits their row's height, so it is estimated."""
    put(sheet, row, columns[0], text, style).alignment = WRAPPED
    sheet.merge_cells(start_row=row, end_row=row, start_column=columns[0], end_column=columns[-1])
    lines = sum(len(line) // line_length + 1 for line in text.split("\n"))
    sheet.row_dimensions[row].height = min(15 * lines + 2, 409)


def set_up_printing(sheet: Worksheet, mark: str) -> None:
    """One page wide, with ``mark`` at the head of each page."""
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.paperSize = sheet.PAPERSIZE_A4
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    if mark:  # openpyxl warns when it reads an empty header
        sheet.oddHeader.right.text = mark
    sheet.oddFooter.center.text = "&A, page &P of &N"

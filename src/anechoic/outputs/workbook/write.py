"""Write the workbook. openpyxl makes all but the rows of points, which are streamed into it."""

from __future__ import annotations

import datetime as dt
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.writer.excel import ExcelWriter

from anechoic.outputs.point_table import PointTable
from anechoic.outputs.workbook.particulars import Summary
from anechoic.outputs.workbook.setup_sheet import SetupSheet
from anechoic.outputs.workbook.summary import TITLE, fill_summary
from anechoic.outputs.workbook.text import cell_text, sheet_names


def write_workbook(path: Path, summary: Summary, tables: Iterable[PointTable]) -> None:
    """The same arguments give the same bytes: no part of the file holds the time of writing."""
    tables = list(tables)
    named = dict(zip(sheet_names(table.setup for table in tables), tables, strict=True))
    book = Workbook()
    book.properties.title = TITLE
    book.properties.creator = cell_text(summary.lab)
    day = dt.datetime.fromisoformat(summary.date or "1970-01-01")
    book.properties.created = book.properties.modified = day
    book.active.title = "Summary"
    fill_summary(book.active, summary, named)
    sheets = [
        SetupSheet(book.create_sheet(name), table, summary.subject, summary.mark)
        for name, table in named.items()
    ]

    without_points = io.BytesIO()
    ExcelWriter(book, ZipFile(without_points, "w")).save()  # ``book.save`` would add the time
    by_part = {each.sheet.path.lstrip("/"): each for each in sheets}
    with (
        ZipFile(without_points) as parts,
        ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as file,
    ):
        for name in parts.namelist():
            content = parts.read(name)
            pieces = _with_points(content, by_part[name]) if name in by_part else [content]
            with file.open(name, "w") as part:  # which dates it 1980
                part.writelines(pieces)


def _with_points(xml: bytes, sheet: SetupSheet) -> Iterator[bytes]:
    """A sheet's XML, with its points after the rows that it has."""
    xml = re.sub(rb'(?<=<dimension ref=")[^"]*', sheet.extent.encode(), xml, count=1)
    end = xml.index(b"</sheetData>")
    return chain([xml[:end]], sheet.rows_xml(), [xml[end:]])

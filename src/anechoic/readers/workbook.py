"""Workbooks: xlsx, xlsm, xlsb, xls and ods. Stored values are read; no formula or macro runs."""

from __future__ import annotations

import io
import json
import re
import subprocess
import sys
import zipfile
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from anechoic.errors import InputError, refuse
from anechoic.readers import notice_kinds as kinds
from anechoic.readers import unpack
from anechoic.readers.cells import Number, Row, parse_number
from anechoic.readers.delimited import read_delimited
from anechoic.readers.raw_table import COPY_AGAIN, Origin, ParsedFile, RawTable, key_or_flag
from anechoic.readers.table_finder import find_tables
from anechoic.text import plural

MAX_UNPACKED_BYTES = 256 * 2**20
MAX_SECONDS = 120


class _Sheet(NamedTuple):
    name: str
    visible: bool
    rows: list[list[object]]


def read_workbook(data: bytes, file: str, sheet: str | int | None, repeats: bool) -> ParsedFile:
    """The tables of the named sheet, or else of every visible one."""
    kind, sheets = _open(data, file)
    if sheet is None:
        chosen = [k for k, one in enumerate(sheets) if one.visible]
    else:
        chosen = [_find(sheets, sheet, file)]
    tables = [table for k in chosen for table in _tables(data, file, k, repeats)]
    # Numbers on a cover sheet are not an alternative to a table with a frequency heading.
    with_headings = {table.origin for table in tables if table.headed}
    if with_headings:
        unheaded = [table for table in tables if table.origin not in with_headings]
        tables = [
            _with_unheaded_notices(unheaded, table)
            for table in tables
            if table.origin in with_headings
        ]
    if sheet is None:
        hidden = [k for k, one in enumerate(sheets) if not one.visible]
        _note_hidden(tables, data, file, hidden)
    if not tables and sheets:
        searched = _listing([sheets[k] for k in chosen])
        what = f"No table of frequencies and values was found in {searched}"
        remedy = (
            f"Choose the sheet with {key_or_flag('sheet')}. "
            "If its cells are formulas, save it from a spreadsheet so that their values are stored"
        )
        raise refuse(file, "", what, remedy)
    return ParsedFile(f"{kind} workbook", tables)


def _note_hidden(tables: list[RawTable], data: bytes, file: str, hidden: list[int]) -> None:
    """Add a notice to each table that a hidden sheet repeats with other values."""
    others: list[RawTable] = []
    for index in hidden:
        with suppress(InputError):
            others += _tables(data, file, index, repeats=False)
    for table, other in product(tables, others):
        theirs = {column.name: column.values for column in other.columns}
        if np.isin(other.frequency, table.frequency).any() and any(
            one.name in theirs and not np.array_equal(one.values, theirs[one.name], equal_nan=True)
            for one in table.columns
        ):
            what = "This hidden sheet has other values under the same headings, and was left out"
            problem = other.origin.problem(
                what, f"Name the right sheet with {key_or_flag('sheet')}"
            )
            table.notices = [*table.notices, kinds.SHEET_PASSED_OVER.of(problem)]


def _with_unheaded_notices(unheaded: list[RawTable], table: RawTable) -> RawTable:
    """The table, with a notice for each table without headings that repeats its frequencies."""
    what = (
        "This table has the frequencies of the one that was read but no headings, and was left out"
    )
    notices = [
        other.origin.notice(
            kinds.SHEET_PASSED_OVER,
            what,
            f"Name the sheet with {key_or_flag('sheet')}",
            int(other.lines[0]),
        )
        for other in unheaded
        if len(other.frequency) > 1 and np.isin(other.frequency, table.frequency).mean() > 0.5
    ]
    return replace(table, notices=table.notices + notices) if notices else table


def text_cells(data: bytes, file: str) -> list[str]:
    """The cells of every sheet that hold text."""
    rows = (row for sheet in _open(data, file)[1] for row in sheet.rows)
    return [cell for row in rows for cell in row if isinstance(cell, str)]


def _listing(sheets: list[_Sheet]) -> str:
    return f"{plural(len(sheets), 'sheet')} " + ", ".join(repr(sheet.name) for sheet in sheets)


def _find(sheets: list[_Sheet], wanted: str | int, file: str) -> int:
    text = str(wanted).strip()
    names = [sheet.name.strip().casefold() for sheet in sheets]
    placed = bool(re.fullmatch("[0-9]{1,6}", text)) and 1 <= int(text) <= len(sheets)
    if text.casefold() in names and not (placed and isinstance(wanted, int)):
        return names.index(text.casefold())
    if placed:
        return int(text) - 1
    what = f"There is no sheet {wanted!r}. The workbook has the {_listing(sheets)}"
    raise refuse(file, "", what, f"Name one with {key_or_flag('sheet')}")


# Both caches go by the file's content, so a file that has changed is never served stale.
@lru_cache(maxsize=32)
def _tables(data: bytes, file: str, index: int, repeats: bool) -> list[RawTable]:
    sheet = _open(data, file)[1][index]
    origin = Origin(file, sheet.name)
    if all(len(cells) == 1 and isinstance(cells[0], str) for cells in sheet.rows):
        pasted = "".join(f"{' '.join(str(cells[0]).splitlines())}\n" for cells in sheet.rows)
        return read_delimited(pasted, origin, repeats).tables
    rows = [_row(line, cells) for line, cells in enumerate(sheet.rows, 1)]
    return find_tables(rows, origin, "", repeats)


def _row(line: int, values: list[object]) -> Row:
    cells, numbers = [], {}
    for k, value in enumerate(values):
        if isinstance(value, int | float) and not isinstance(value, bool):
            cells.append(f"{value:.15g}")
            numbers[k] = Number(float(value), float(value))
        else:
            cells.append(" ".join(str(value).split()))
            if cells[-1] and (number := parse_number(cells[-1])):
                numbers[k] = number
    comment = bool(cells) and cells[0].startswith(("# ", "!"))
    if comment:
        cells[0], numbers = cells[0][1:].strip(), {}
    return Row(line, "\t".join(cells), cells, numbers, comment)


@lru_cache(maxsize=4)
def _open(data: bytes, file: str) -> tuple[str, list[_Sheet]]:
    """The workbook's kind and its sheets, unpacked in a separate process by ``unpack``."""
    kind = _check_archive(data, file) if data.startswith(b"PK") else "xls"
    command = [sys.executable, "-P", unpack.__file__]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=MAX_SECONDS)
    except subprocess.TimeoutExpired:
        raise _too_large(file, f"take more than {MAX_SECONDS} s to read") from None
    if done.returncode == 0:
        return kind, [_Sheet(*entry) for entry in json.loads(done.stdout)]
    if b"ModuleNotFoundError" in done.stderr:
        raise refuse(file, "", "Workbooks need the package python-calamine", "Install it")
    if b"Password" in done.stderr or "EncryptedPackage".encode("utf-16-le") in data:
        raise refuse(file, "", "The workbook has a password", "Save a copy without one")
    if re.search(rb"MemoryError|memory allocation|limit exceeded", done.stderr):
        raise _too_large(file, f"span more than {unpack.MAX_CELLS:,} cells, or are damaged")
    raise _damaged(file)


def _check_archive(data: bytes, file: str) -> str:
    """The kind of a zipped workbook, whose parts are within the limit and match their checksums."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = set(archive.namelist())
            size = sum(part.file_size for part in archive.infolist())
            intact = size > MAX_UNPACKED_BYTES or archive.testzip() is None
    except Exception:  # Damage surfaces as any of a dozen kinds, from zipfile and its codecs.
        raise _damaged(file) from None
    if size > MAX_UNPACKED_BYTES:
        raise _too_large(
            file, f"unpack to {size >> 20} MiB, and the limit is {MAX_UNPACKED_BYTES >> 20} MiB"
        )
    if not intact:
        raise _damaged(file)
    if "content.xml" in names:
        return "ods"
    if not any(name.lower().startswith("xl") for name in names):
        what = "This is a ZIP archive or a document, not a workbook"
        raise refuse(file, "", what, "Unpack it, or copy its table into a workbook")
    return "xlsb" if "xl/workbook.bin" in names else "xlsx"


def _damaged(file: str) -> InputError:
    return refuse(file, "", "The workbook is damaged or cut short, or is no workbook", COPY_AGAIN)


def _too_large(file: str, why: str) -> InputError:
    what = f"The workbook is too large: its sheets {why}"
    return refuse(file, "", what, "Copy the table into a new workbook, or save it as CSV")

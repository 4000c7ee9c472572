"""Recognising a file by its content."""

from __future__ import annotations

import os
import re

from anechoic.errors import refuse
from anechoic.readers import notice_kinds as kinds
from anechoic.readers.citi import is_citi, read_citi
from anechoic.readers.delimited import read_delimited
from anechoic.readers.mpylab import is_mpylab, read_mpylab
from anechoic.readers.raw_table import COPY_AGAIN, Origin, ParsedFile
from anechoic.readers.sweep_axis import check_frequency_varies
from anechoic.readers.text import decode, read_bytes
from anechoic.readers.touchstone import is_touchstone, read_touchstone

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def parse_file(path: str | os.PathLike[str], sheet: str | int | None, repeats: bool) -> ParsedFile:
    """Recognise a file's format and read its tables. Raises ``InputError`` if it has none.

    With ``repeats``, frequencies may repeat within a table, as in one by frequency and angle.
    """
    file, data = str(path), read_bytes(path)
    if data.startswith(_WORKBOOK_SIGNATURES):
        from anechoic.readers.workbook import read_workbook

        parsed = read_workbook(data, file, sheet, repeats)
    else:
        text, encoding = decode(data, file)
        del data
        parsed = _read_text(text, Origin(file), repeats)
        if encoding != "utf-8":
            parsed.description += f", in {encoding}"
        if sheet is not None:
            what = f"This is not a workbook, so the sheet {sheet!r} does not apply"
            for table in parsed.tables:
                table.notices.append(
                    table.origin.notice(kinds.SHEET_UNUSED, what, "Leave out `sheet:` or --sheet")
                )
    if not parsed.tables:
        what = "No table was found: no row holds both a frequency and a value"
        remedy = "Check that the export is complete, with one frequency and its values on each line"
        raise refuse(file, "", what, remedy)
    if not repeats:
        for table in parsed.tables:
            check_frequency_varies(table)
    return parsed


def read_all_text(path: str | os.PathLike[str]) -> str:
    """Everything that is written in a text file or workbook, with its titles and footnotes."""
    file, data = str(path), read_bytes(path)
    if data.startswith(_WORKBOOK_SIGNATURES):
        from anechoic.readers.workbook import text_cells

        return "\n".join(text_cells(data, file))
    return decode(data, file)[0]


def _read_text(text: str, origin: Origin, repeats: bool) -> ParsedFile:
    if not text or text.isspace():
        raise origin.error("The file is empty", COPY_AGAIN)
    if re.match(r'(?i)\s*(<\?xml|<!doctype|<html|<table|\{\s*"|\[\s*[{\[])', text[:200]):
        what = "This is XML, HTML or JSON, not a table"
        raise origin.error(
            what, "Export it as CSV, or open it in a spreadsheet and save it as xlsx"
        )
    if is_citi(text):
        return read_citi(text, origin)
    if is_touchstone(text, origin.file):
        return read_touchstone(text, origin)
    if is_mpylab(text):
        return read_mpylab(text, origin)
    return read_delimited(text, origin, repeats)

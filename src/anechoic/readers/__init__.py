"""Turn the files of instruments, calibration labs and people into traces and tables."""

from __future__ import annotations

import os
import re
from pathlib import Path

import numpy as np

from anechoic.errors import refuse
from anechoic.readers.model import Column, Table, Trace

__all__ = ["Column", "Table", "Trace", "read_table", "read_text", "read_trace"]


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a file."""
    try:
        return Path(path).read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise refuse(path, "", f"The file cannot be read: {error}") from None


def read_table(
    path: str | os.PathLike[str],
    *,
    frequency_unit: str | None = None,
    sheet: str | int | None = None,
    repeats: bool = False,
) -> Table:
    """Every numeric column of a comma-separated file with one heading row."""
    rows = [r.split(",") for r in read_text(path).splitlines() if r.strip() and r[0] != "#"]
    try:
        data = np.array([[float(cell or "nan") for cell in row] for row in rows[1:]]).T
    except ValueError as error:
        raise refuse(path, "", f"The table cannot be read: {error}") from None
    stated = re.search("[kmg]?hz", (frequency_unit or rows[0][0]).lower())
    scale = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}[stated[0] if stated else "mhz"]
    columns = tuple(
        Column(name.strip(), None, data[k], k + 1) for k, name in enumerate(rows[0]) if k
    )
    return Table(data[0] * scale, columns, "comma-separated text", (), str(path))


def read_trace(
    path: str | os.PathLike[str],
    *,
    column: str | int | None = None,
    frequency_unit: str | None = None,
    sheet: str | int | None = None,
) -> Trace:
    """One column of a file against frequency."""
    table = read_table(path, frequency_unit=frequency_unit, sheet=sheet)
    chosen = table.columns[0] if column is None else table.column(column)
    return Trace(table.frequency_hz, chosen.values, chosen.unit, chosen.name, table.description)

"""Convert one column's cells to numbers: find the decimal mark, and units beside the values."""

from __future__ import annotations

import re
from itertools import pairwise
from math import nan

import numpy as np

from anechoic.readers import notice_kinds as kinds
from anechoic.readers.cells import FOOTNOTE, Number, Row, is_blank
from anechoic.readers.raw_table import Column, Floats, Integers, Origin, quoted
from anechoic.readers.units import HERTZ, LINEAR, is_decibel, parse_unit


def line_numbers(rows: list[Row]) -> Integers:
    """The line number of each row, including the lines that were read in bulk."""
    lengths = [row.length for row in rows]
    before = np.cumsum([0, *lengths[:-1]])
    return np.repeat([row.line for row in rows] - before, lengths) + np.arange(sum(lengths))


def decimal_marks(rows: list[Row], index: int | None = None) -> set[str]:
    """The decimal marks that are certain from some cell of column ``index``, or of any column."""
    marks = set()
    for row in rows:
        for number in row.numbers.values() if index is None else [row.numbers.get(index)]:
            if number and None in (number.point, number.comma):
                marks.add("." if number.comma is None else ",")
        if index is None and row.bulk and row.bulk.decimal_mark:
            marks.add(row.bulk.decimal_mark)
    return marks


def read_column(
    rows: list[Row],
    index: int,
    origin: Origin,
    marks: set[str],
    *,
    frequency: bool = False,
    heading_unit: str | None = None,
) -> Column:
    """Read column ``index`` of the rows. Blank cells become NaN, and bad ones set its fault.

    ``marks`` are the decimal marks seen in the whole table. The column's unit is the one written
    beside its values, if any. In a ``frequency`` column, cells with no unit take ``heading_unit``,
    and mixed units are converted to Hz.
    """
    column = Column("", None, np.empty(0), index + 1)
    mark = _decimal_mark(rows, index, marks, frequency, origin, column)
    units = [_unit_beside(row, index, frequency) for row in rows]
    stated = list(dict.fromkeys(filter(None, units)))
    scales = [1.0] * len(rows)
    if frequency and stated:
        bare = heading_unit or (stated[0] if len(stated) == 1 else None)
        for k, (row, unit) in enumerate(zip(rows, units, strict=True)):
            scales[k] = HERTZ.get(unit or bare or "", nan)
            if index in row.numbers and np.isnan(scales[k]) and not column.fault:
                what = f"{quoted(row.cells[index])} has no unit of frequency, and others have"
                column.fault = origin.problem(what, "Give it Hz, kHz, MHz or GHz", row.line, index)
        column.unit = stated[0]
        if set(scales) == {HERTZ.get(stated[0])}:
            scales = [1.0] * len(rows)
        else:
            column.unit = "Hz"
    elif stated:
        column.unit = stated[0]
        if len(stated) > 1:
            what = f"The column mixes {stated[0]} and {stated[1]}"
            line = rows[units.index(stated[1])].line
            column.fault = origin.problem(what, "Give all its values in one unit", line, index)

    pieces: list[Floats | list[float]] = []
    single: list[float] = []
    for row, scale in zip(rows, scales, strict=True):
        number = row.numbers.get(index)
        single.append(_value(number, mark) * scale if number else nan)
        if not number and not is_blank(row.cell(index)) and not column.fault:
            what = f"{quoted(row.cells[index])} is not a number"
            column.fault = origin.problem(what, "Correct the cell or empty it", row.line, index)
        if row.bulk:
            values = row.bulk.columns.get(index)
            pieces += single, np.full(row.bulk.length, nan) if values is None else values * scale
            single = []
    if marked := [r for r in rows if index in r.numbers and FOOTNOTE.search(r.cells[index])]:
        more = f", as have {len(marked) - 1} more cells" if len(marked) > 1 else ""
        what = f"{quoted(marked[0].cells[index])} has a footnote's mark{more}"
        remedy = "The number was read; see what the footnote says"
        column.notices.append(
            origin.notice(kinds.FOOTNOTE_MARK, what, remedy, marked[0].line, index)
        )
    column.values = np.concatenate([*pieces, single])
    column.values[np.isinf(column.values)] = nan
    return column


def _value(number: Number, mark: str | None) -> float:
    value = number.point if mark == "." else number.comma if mark == "," else None
    return number.value if value is None else value


def _unit_beside(row: Row, index: int, frequency: bool) -> str | None:
    """The unit in the number's own cell, or else in the next cell."""
    number = row.numbers.get(index)
    if not number or number.unit or index + 1 in row.numbers:
        return number.unit if number else None
    unit = parse_unit(row.cell(index + 1))
    if frequency:
        return unit if unit in HERTZ else None
    if unit in ("V", "W"):  # A lone V is a polarization, unless the row spells out its units.
        return unit if any(parse_unit(cell) in HERTZ for cell in row.cells) else None
    return unit if is_decibel(unit) or unit in LINEAR or unit in ("deg", "S/m") else None


def _decimal_mark(
    rows: list[Row], index: int, marks: set[str], frequency: bool, origin: Origin, column: Column
) -> str | None:
    """Decide the decimal mark for ambiguous cells such as "1,250"; None if there are none.

    The evidence is, in this order: the column's other cells, the table's other cells, and which
    reading puts the frequencies in order. A guess adds a notice to ``column``, and contradictory
    evidence sets its fault.
    """
    cells = [(row, row.numbers[index]) for row in rows if index in row.numbers]
    doubtful = [row for row, n in cells if n.point != n.comma and None not in (n.point, n.comma)]
    if not doubtful:
        return None
    row = doubtful[0]
    cell, number = row.cells[index], row.numbers[index]
    lone, other = ",." if re.search(r"\d,\d", cell) else ".,"
    own = decimal_marks(rows, index)
    if len(own) == 1:
        return own.pop()
    if not own and marks == {lone}:
        return lone

    def ordered(mark: str) -> bool:
        values = [_value(n, mark) for _, n in cells]
        return all(a <= b for a, b in pairwise(values)) or all(a >= b for a, b in pairwise(values))

    doubt = f"{quoted(cell)} can mean {_value(number, lone):g} or {_value(number, other):g}"
    remedy = "Save the file without thousands marks, and with one kind of decimal mark"
    whole_numbers = len(doubtful) < len(cells)
    if own:
        column.fault = origin.problem(doubt, remedy, row.line, index)
        return None
    if frequency and ordered(other) != ordered(lone):
        mark = other if ordered(other) else lone
        if marks == {mark} or mark == lone == ".":
            return mark
    elif marks == {other} and (frequency or whole_numbers):
        mark = other
    elif lone == "." and "," not in marks:
        return lone
    else:
        mark = lone
    what = f"{doubt}, and was read as {_value(number, mark):g}"
    column.notices.append(
        origin.notice(
            kinds.DECIMAL_MARK_GUESSED, what, f"If that is wrong: {remedy.lower()}", row.line, index
        )
    )
    return mark

"""Turn the rows that ``table_finder`` found into ``RawTable`` objects with named columns.

Here ``axis`` is the index of a column of frequencies, counting from 0.
"""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from anechoic.errors import Problem
from anechoic.notices import Notice
from anechoic.readers import notice_kinds as kinds
from anechoic.readers.cells import Row, is_blank, is_malformed_number
from anechoic.readers.columns import decimal_marks, line_numbers, read_column
from anechoic.readers.header_fields import HeaderFields
from anechoic.readers.header_labels import (
    assign_unit,
    listed_modes,
    listed_names,
    listed_units,
    name_parameters,
)
from anechoic.readers.headings import Headings, units_in_prose
from anechoic.readers.raw_table import Floats, Origin, RawTable, concatenated, counts_rows, quoted
from anechoic.readers.sweep_axis import check_stated_sweep, names_other_axis, runs_along
from anechoic.readers.units import (
    HERTZ,
    SECONDS,
    frequency_unit_in,
    names_frequency,
    parse_unit,
    value_unit_in,
)

_HEAD_IT = "Head the column of frequencies, for example 'Frequency (MHz)'"


@dataclass(eq=False)
class TableRows:
    """The rows of one table, and what stands above them.

    ``axes`` are the indices of its frequency columns, of which tables side by side have several.
    ``above`` holds all rows since the previous table, and ``fields`` the settings stated so far.
    """

    rows: list[Row]
    axes: list[int]
    headings: Headings
    above: list[Row]
    fields: HeaderFields
    title: str
    fault: Problem | None = None
    notices: list[Notice] = field(default_factory=list)

    @property
    def length(self) -> int:
        return sum(row.length for row in self.rows)

    @property
    def label_columns(self) -> list[int]:
        row = self.rows[-1]
        return [
            k for k, cell in enumerate(row.cells) if k not in row.numbers and not is_blank(cell)
        ]

    def has_frequency(self, row: Row) -> bool:
        """Whether ``row`` has a number in one of this table's frequency columns."""
        return any(axis in row.numbers for axis in self.axes)

    def resembles(self, row: Row) -> bool:
        """Whether ``row`` looks like a row of this table, perhaps a damaged one."""
        if row.comment:
            return False
        if row.numbers.keys() & (self.rows[-1].numbers.keys() | self.rows[0].numbers.keys()):
            return len(row.cells) <= len(self.rows[-1].cells) or len(row.numbers) > 1
        return 2 * sum(map(str.isdigit, row.text)) > len("".join(row.text.split()))

    def _ends(self, row: Row) -> tuple[float, float, float] | None:
        """The table's first and last frequency, and that of ``row``, if all are known."""
        axis = self.axes[0]
        first, last, new = (r.numbers.get(axis) for r in (self.rows[0], self.rows[-1], row))
        if not (first and last and new):
            return None
        a, b, c = (n.value * HERTZ.get(n.unit or "", 1.0) for n in (first, last, new))
        return a, b, c

    def starts_again(self, row: Row) -> bool:
        """Whether ``row`` goes back to the table's first frequency, or beyond it."""
        ends = self._ends(row)
        if not ends or (
            re.fullmatch(r"\d{1,3}[.,]\d00", row.cell(self.axes[0])) and ends[2] != ends[0]
        ):
            return False
        first, last, new = ends
        return first != last and (new - first) * (last - first) <= 0

    def keeps_direction(self, row: Row) -> bool:
        """Whether the frequency of ``row`` goes on rising or falling as the table's do."""
        ends = self._ends(row)
        return not ends or (ends[2] - ends[1]) * (ends[1] - ends[0]) >= 0


def assemble(table_rows: TableRows, origin: Origin, separator: str) -> list[RawTable]:
    """Build the table, or several if tables stand side by side or labels divide the rows."""
    rows = table_rows.rows
    table_rows.fault = table_rows.fault or _uneven_row(table_rows, origin, separator)
    number_cells = Counter(k for row in rows for k in row.numbers)
    text_cells = Counter(
        k
        for row in rows
        for k, cell in enumerate(row.cells)
        if k not in row.numbers and not is_blank(cell)
    )
    # A headed column stays even if it is empty, so that its neighbour is not read instead.
    headed = {k for k in table_rows.headings.names if not text_cells[k] and k < len(rows[0].cells)}
    of_values = {
        k
        for k in {*number_cells, *text_cells}
        if number_cells[k] >= text_cells[k] or _is_meant_as_numbers(table_rows, k)
    }
    numeric = sorted(headed | of_values)
    axes = [axis for axis in table_rows.axes if axis in number_cells]
    marks = decimal_marks(rows)
    tables = []
    for axis, following in zip(axes, [*axes[1:], np.inf], strict=True):
        start = axis if axis != axes[0] else -1  # the first table takes the columns on its left too
        if own := [k for k in numeric if k not in axes and start < k < following]:
            tables.append(_table(table_rows, axis, own, marks, origin))
    name_parameters(tables, table_rows.fields)
    tables = _with_halves_joined([table for table in tables if len(table.frequency)])
    count, line = table_rows.fields.count, table_rows.fields.lines.get("count", 0)
    for table in tables:
        if count is not None and not table.fault:
            table.check_count(count, line)
        check_stated_sweep(table, table_rows.above, table_rows.fields)
    if len(tables) == 1 and len(tables[0].frequency) == table_rows.length:
        return _split_by_label(tables[0], rows, [k for k in text_cells if k not in numeric])
    return tables


def _is_meant_as_numbers(table_rows: TableRows, column: int) -> bool:
    """Whether a column that holds mostly text was meant to hold numbers."""
    cells = [row.cell(column) for row in table_rows.rows[:10]]
    if any(map(parse_unit, cells)):
        return False
    headed = value_unit_in(table_rows.headings.names.get(column, "")) is not None
    return headed or all(map(is_malformed_number, cells))


def _table(
    table_rows: TableRows, axis: int, indices: list[int], marks: set[str], origin: Origin
) -> RawTable:
    """Read the frequency column ``axis`` and the value columns ``indices``."""
    rows, fields = table_rows.rows, table_rows.fields
    names = table_rows.headings.names or listed_names(fields, axis, indices)
    listed = fields.values.get("y unit", [])
    units, modes = listed_units(fields, axis, indices), listed_modes(fields, indices)
    prose = units_in_prose(table_rows.above)
    if len(indices) > 1 or names.get(indices[0]):
        prose = prose[0], None
    stated = (
        frequency_unit_in(names.get(axis, ""))
        or parse_unit(units.get(axis) or fields.first("x unit"))
        or prose[0]
        or (parse_unit(listed[0]) if listed and parse_unit(listed[0]) in HERTZ else None)
    )
    frequencies = read_column(rows, axis, origin, marks, frequency=True, heading_unit=stated)
    columns = []
    for k in indices:
        one = read_column(rows, k, origin, marks)
        one.name, one.mode = names.get(k, ""), modes.get(k, "")
        assign_unit(one, units.get(k), prose[1], fields, origin)
        columns.append(one)
    table = RawTable(
        origin,
        frequencies.values,
        frequencies.unit or stated,
        line_numbers(rows),
        columns,
        table_rows.title,
        fields.metadata,
        fields.span_hz,
        unit_in_cells=frequencies.unit == "Hz"
        and any(row.numbers.get(axis, (0, 0, None))[2] not in ("Hz", None) for row in rows),
        fault=table_rows.fault or frequencies.fault,
        notices=table_rows.notices + frequencies.notices,
    )
    if other := _other_axis(table, stated, names.get(axis, ""), rows[0]):
        table.fault = runs_along(other, origin, rows[0].line, axis)
    elif axis not in table_rows.headings.frequency_columns and not frequencies.unit:
        table.headed = bool(stated)
        _check_guessed_axis(table, axis)
    return _rows_with_frequency(table, axis)


def _other_axis(table: RawTable, stated: str | None, heading: str, first: Row) -> str:
    """The heading or unit which shows that the first column is not frequency, or else ""."""
    if stated:
        return "" if stated in HERTZ else stated
    if names_other_axis(heading):
        return heading
    if table.frequency_unit in HERTZ or names_frequency(heading):
        return ""
    units = [number.unit or parse_unit(first.cell(k + 1)) for k, number in first.numbers.items()]
    if timed := [unit for unit in units if unit in SECONDS]:
        return timed[0]
    following = table.columns[0].name
    return following if counts_rows(table.frequency) and names_other_axis(following) else ""


def _in_order(values: Floats) -> bool:
    return bool((values[1:] >= values[:-1]).all() or (values[1:] <= values[:-1]).all())


def _check_guessed_axis(table: RawTable, axis: int) -> None:
    """Check the guess that an unheaded first column holds the frequencies, and correct it.

    It may instead number the rows, or hold the levels.
    """
    count, line = len(table.frequency), int(table.lines[0])
    following = table.columns[0]
    ends = following.values[[0, -1]]
    if table.span_hz and len(table.columns) == 1 and np.allclose(ends, table.span_hz):
        # The header's sweep is in the second column: Tektronix puts the level first.
        table.frequency, following.values = following.values, table.frequency
        following.number = axis + 1
        return
    rising = count > 2 and bool((following.values[1:] > following.values[:-1]).all())
    if not rising or following.values[0] <= 0:
        return
    if counts_rows(table.frequency) and len(table.columns) > 1 and not following.unit:
        table.frequency = table.columns.pop(0).values
        what = f"Column {axis + 1} was taken to count rows, and the next to hold the frequencies"
        table.notices.append(
            table.origin.notice(kinds.FREQUENCY_COLUMN_GUESSED, what, _HEAD_IT, line)
        )
    elif not _in_order(table.frequency):
        what = f"The frequencies could be in column {axis + 1} or in column {following.number}"
        table.fault = table.origin.problem(what, _HEAD_IT, line)


def _rows_with_frequency(table: RawTable, axis: int) -> RawTable:
    """Drop the rows with no frequency. It is a fault if such a row has values."""
    missing = np.isnan(table.frequency)
    if not missing.any():
        return table
    valued = missing & np.any([~np.isnan(one.values) for one in table.columns], axis=0)
    if valued.any() and not table.fault:
        line = int(table.lines[valued][0])
        remedy = "Correct the row or delete it"
        table.fault = table.origin.problem("The frequency is missing", remedy, line, axis)
    return table.subset(~missing, table.title)


def _uneven_row(table_rows: TableRows, origin: Origin, separator: str) -> Problem | None:
    """Find a row with too many or too few cells, whose values would land in the wrong columns.

    Only commas and spaces are checked as separators, since these also occur inside numbers.
    """
    if separator not in (",", " "):
        return None
    rows = table_rows.rows
    widths = [max(row.numbers) + 1 for row in rows]
    usual = Counter(widths).most_common(1)[0][0]
    usual_cells = len(rows[widths.index(usual)].cells)
    headed = max(table_rows.headings.names, default=-1) + 1
    for row, width in zip(rows, widths, strict=True):
        if separator == " ":
            shifted = width != usual and len(row.numbers) > 1 and len(row.cells) != usual_cells
        elif headed > 1:
            spare = [cell for k, cell in enumerate(row.cells) if k >= headed and k in row.numbers]
            labelled = max(len(r.cells) for r in table_rows.headings.rows or [row]) >= width
            shifted = (
                bool(spare)
                and not labelled
                and (width != usual or (all(map(str.isdigit, spare)) and "." not in row.text))
            )
        else:
            shifted = len(row.cells) != usual_cells and width > min(widths) > 1
        if shifted:
            what = f"{quoted(row.text.strip())} does not have the table's number of columns"
            remedy = (
                "If a number has a comma or a space in it, or a cell is empty, "
                "save the file with semicolons or tabs between the columns"
            )
            return origin.problem(what, remedy, row.line)
    return None


def _with_halves_joined(tables: list[RawTable]) -> list[RawTable]:
    """Join the halves of a table that a certificate prints side by side."""
    joined = tables[:1]
    for table in tables[1:]:
        last = joined[-1]
        same = [(s.name, s.unit) for s in last.columns] == [(s.name, s.unit) for s in table.columns]
        follows = table.frequency.min() > last.frequency.max()
        if same and follows and last.frequency_unit == table.frequency_unit:
            joined[-1] = concatenated([last, table])
        else:
            joined.append(table)
    return joined


def _split_by_label(table: RawTable, rows: list[Row], text_cells: list[int]) -> list[RawTable]:
    """Split a table whose frequencies repeat once for each label in a text column, as H and V."""
    count = len(table.frequency)
    text_cells = [k for k in sorted(text_cells) if len({row.cell(k) for row in rows}) > 1]
    if not text_cells or len(np.unique(table.frequency)) > 0.6 * count:
        return [table]
    texts = [" ".join(row.cell(k)[:60] for k in text_cells[:4]) for row in rows]
    distinct = list(dict.fromkeys(texts))
    if len(distinct) > min(100, count / 2):
        return [table]
    labels = np.repeat(texts, [row.length for row in rows])
    return [table.subset(labels == label, label) for label in distinct]

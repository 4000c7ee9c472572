"""Find the tables among rows of cells, whether they came from text or from a sheet.

A table starts at a row with two numbers, and goes on while its frequency column holds numbers. A
line that interrupts it is one of three things: the boundary between two tables, a note that is
skipped with a notice, or a damaged row that is refused.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from anechoic.errors import Problem
from anechoic.notices import Notice
from anechoic.readers import notice_kinds as kinds
from anechoic.readers.assemble import TableRows, assemble
from anechoic.readers.cells import Row, is_blank, is_malformed_number
from anechoic.readers.header_fields import HeaderFields
from anechoic.readers.headings import Headings, find_headings, find_title
from anechoic.readers.layouts import one_frequency_a_row
from anechoic.readers.mast import by_height
from anechoic.readers.raw_table import COPY_AGAIN, Origin, RawTable, quoted
from anechoic.readers.units import HERTZ, parse_unit

MAX_TABLES = 2_000


def find_tables(rows: list[Row], origin: Origin, separator: str, repeats: bool) -> list[RawTable]:
    """Find and assemble every table.

    ``separator`` is the one that split the rows, or "" for a sheet. Frequencies that start again
    begin a new table, unless ``repeats`` is set.
    """
    _check_begin_has_end(rows, origin)
    rearranged = one_frequency_a_row(rows, origin)
    found_tables = _TableFinder(origin, repeats).run(rearranged.rows)
    for table_rows in found_tables:
        table_rows.notices += rearranged.notices
    if not found_tables:
        found_tables = _TableFinder(origin, repeats, labelled=True).run(rows)
    if not found_tables and origin.sheet is None:
        _refuse_malformed_number(rows, origin)
    tables = [
        table for table_rows in found_tables for table in assemble(table_rows, origin, separator)
    ]
    return tables if repeats else by_height(tables)


@dataclass
class _TableFinder:
    """Walks through the rows once, adding each to the current table or to the gap after it."""

    origin: Origin
    repeats: bool
    labelled: bool = False
    """Whether rows that start with text may start a table that has no headings."""
    found_tables: list[TableRows] = field(default_factory=list)
    gap: list[Row] = field(default_factory=list)
    """The rows since the last one of data."""
    fields: HeaderFields = field(default_factory=HeaderFields)

    def run(self, rows: list[Row]) -> list[TableRows]:
        for row in rows:
            last = self.found_tables[-1] if self.found_tables else None
            if last and not self.gap and last.has_frequency(row):
                last.rows.append(row)
            elif not self._start(row, last):
                self.gap.append(row)
        if self.found_tables:
            self._check_after(self.found_tables[-1])
        return self._without_header_numbers()

    def _start(self, row: Row, last: TableRows | None) -> bool:
        """Take ``row`` as the first row of data after a gap, if it can be, and say if it was."""
        if not row.numbers:
            return False
        only_blanks = all(r.empty for r in reversed(self.gap))
        if (
            last
            and only_blanks
            and last.has_frequency(row)
            and (self.repeats or not last.starts_again(row))
        ):
            last.rows.append(row)
            self.gap = []
            return True
        if len(row.numbers) < 2 or (row.line == 1 and _is_column_numbering(row)):
            return False
        headings = find_headings(self.gap, row)
        if last and last.headings.rows and not headings.frequency_columns:
            # Two words in the middle of a headed table are a note, not new headings.
            within = (
                last.has_frequency(row) and last.keeps_direction(row) and not last.starts_again(row)
            )
            headings = Headings() if within else headings
        axes = self._frequency_columns(row, headings, last)
        if not axes:
            return False
        rows = [row]
        while self.gap and _lacks_values(self.gap[-1], rows[0], axes[0], headings):
            rows.insert(0, self.gap.pop())
        fields = self.fields.updated([r for r in self.gap if r not in headings.rows])
        if not headings.names:
            axes = [k for k in fields.frequency_columns if k in row.numbers][:1] or axes
        table_rows = TableRows(
            rows, axes, headings, self.gap, fields, find_title(self.gap, headings)
        )
        if last and self._continues_table(last, table_rows):
            self._check_between(last, table_rows)
            last.rows += rows
        else:
            self._add(table_rows, last)
        self.gap = []
        return True

    def _add(self, table_rows: TableRows, last: TableRows | None) -> None:
        first = table_rows.rows[0]
        if len(self.found_tables) >= MAX_TABLES:
            what = f"The file has too many separate tables: the limit is {MAX_TABLES}"
            raise self.origin.error(what, "Export fewer traces", first.line)
        if last:
            self._check_after(last)
            if not table_rows.headings.names and last.has_frequency(first):
                table_rows.headings, table_rows.axes = Headings(last.headings.names), last.axes
            # An earlier count holds for another sweep, but not for a list of markers.
            inherited = table_rows.fields.lines.get("count", first.line) < last.rows[0].line
            if inherited and first.cell(table_rows.axes[0]) != last.rows[0].cell(last.axes[0]):
                table_rows.fields.values.pop("count", None)
        self._check_before(table_rows)
        self.found_tables.append(table_rows)
        self.fields = table_rows.fields

    def _frequency_columns(self, row: Row, headings: Headings, last: TableRows | None) -> list[int]:
        """The columns of frequencies, if ``row`` can start a table."""
        lead = next(k for k, cell in enumerate(row.cells) if k in row.numbers or not is_blank(cell))
        if row.cells[lead].endswith("="):
            return []
        if named := headings.frequency_columns:
            return named if any(k in row.numbers for k in named) else []
        if last and not headings.names and last.has_frequency(row) and lead not in row.numbers:
            return last.axes if lead in last.label_columns else []
        if lead not in row.numbers and not self.labelled:
            return []
        with_unit = [
            k
            for k, number in row.numbers.items()
            if (number.unit or parse_unit(row.cell(k + 1))) in HERTZ
        ]
        return with_unit[:1] or [min(row.numbers)]

    def _continues_table(self, last: TableRows, new: TableRows) -> bool:
        """Whether ``new`` is the rest of ``last``, after a note or the same headings again."""
        row = new.rows[0]
        if not last.has_frequency(row) or new.headings.names not in ({}, last.headings.names):
            return False
        if any(
            new.fields.lines.get(key, 0) > last.rows[-1].line
            for key in ("count", "x unit", "y unit", "names")
        ):
            return False
        if new.headings.names and not last.headings.names:
            return False
        lone_row = len(last.rows) == 1 and not last.headings.names
        if lone_row and len(row.cells) != len(last.rows[0].cells):
            return False
        damaged = any(last.resembles(r) for r in self.gap if r not in new.headings.rows)
        marked = any(re.match(r"(?i)\W*(end|begin|trace)", r.text) for r in self.gap)
        if marked or (last.starts_again(row) and not (self.repeats and not new.title)):
            return False
        return damaged or self.repeats or last.keeps_direction(row)

    def _check_between(self, last: TableRows, new: TableRows) -> None:
        """Report the lines that interrupt a table, as damaged rows or as skipped notes."""
        for row in self.gap:
            if row.empty or row.comment or row in new.headings.rows:
                continue
            if last.resembles(row):
                last.fault = last.fault or self._damaged_row_problem(row, last)
            else:
                last.notices.append(self._skipped_row_notice(row))

    def _check_before(self, table_rows: TableRows) -> None:
        """Report a first row with a damaged frequency, which could be mistaken for a heading."""
        for row in table_rows.above[-3:]:
            if not table_rows.resembles(row):
                continue
            cell = row.cell(table_rows.axes[0])
            if row in table_rows.headings.rows:
                continue
            under_headings = any(r.line < row.line for r in table_rows.headings.rows)
            may_be_data = under_headings or _mostly_digits(cell)
            if under_headings and (is_blank(cell) or re.search(r"\d", cell)):
                table_rows.fault = self._damaged_row_problem(row, table_rows)
            elif row is table_rows.above[-1] and may_be_data and not _is_setting(row):
                table_rows.notices.append(self._skipped_row_notice(row))

    def _check_after(self, table_rows: TableRows) -> None:
        """Report a last row with a damaged frequency, which could be mistaken for a footnote."""
        row = next((row for row in self.gap if not row.empty and not row.comment), None)
        if row is None:
            return
        axis = table_rows.axes[0]
        malformed = _mostly_digits(row.cell(axis)) and axis not in row.numbers
        garbled = "\ufffd" in row.text or not row.text.replace("\t", "").isprintable()
        if row is self.gap[0] and malformed and (table_rows.resembles(row) or len(self.gap) == 1):
            table_rows.fault = table_rows.fault or self._damaged_row_problem(row, table_rows)
        elif garbled or (row is self.gap[0] and table_rows.resembles(row) and not _is_setting(row)):
            table_rows.notices.append(self._skipped_row_notice(row))

    def _damaged_row_problem(self, row: Row, table_rows: TableRows) -> Problem:
        axis = table_rows.axes[0]
        cell = row.cell(axis)
        what = f"{quoted(cell)} is not a frequency" if cell else "The frequency is missing"
        return self.origin.problem(what, "Correct the row or delete it", row.line, axis)

    def _skipped_row_notice(self, row: Row) -> Notice:
        what = f"{quoted(row.text.strip())} is not a row of data and was skipped"
        problem = self.origin.problem(what, "Correct it if it should be one", row.line)
        return kinds.ROW_PASSED_OVER.of(problem)

    def _without_header_numbers(self) -> list[TableRows]:
        """The tables, without stray lines of numbers such as a date. Short retakes are kept."""
        longest = max((table_rows.length for table_rows in self.found_tables), default=0)
        kept = []
        for table_rows in self.found_tables:
            if table_rows.headings.rows or table_rows.length > 2 or table_rows.length == longest:
                kept.append(table_rows)
                continue
            main = next(s for s in self.found_tables if s.length == longest)
            first, model = table_rows.rows[0], main.rows[0]
            within = _is_within(first, main)
            if within and first.numbers.keys() == model.numbers.keys():
                kept.append(table_rows)
            elif (within and first.line > model.line) or len(first.cells) == len(model.cells):
                main.fault = main.fault or table_rows.fault
                main.notices += map(self._skipped_row_notice, table_rows.rows)
        return kept


def _is_within(row: Row, table_rows: TableRows) -> bool:
    """Whether ``row`` has a frequency in the table's range, as a retake has."""
    axis = table_rows.axes[0]
    ends = [
        r.numbers[axis].value
        for r in (table_rows.rows[0], table_rows.rows[-1])
        if axis in r.numbers
    ]
    return bool(ends) and axis in row.numbers and min(ends) <= row.numbers[axis].value <= max(ends)


def _is_column_numbering(row: Row) -> bool:
    """Whether this is "0,1,2", as pandas heads columns that have no names."""
    cells = [cell for cell in row.cells if cell]
    return cells == [str(k) for k in range(len(cells))]


def _is_setting(row: Row) -> bool:
    return bool(HeaderFields().updated([row]).values)


def _mostly_digits(cell: str) -> bool:
    return 2 * sum(map(str.isdigit, cell)) >= len(cell) > 0


def _lacks_values(row: Row, below: Row, axis: int, headings: Headings) -> bool:
    """Whether ``row`` belongs to the table, but its values are blank or damaged."""
    if axis not in row.numbers or axis not in below.numbers or row in headings.rows:
        return False
    return bool(headings.rows) or (
        len(row.cells) == len(below.cells) and row.numbers[axis].value < below.numbers[axis].value
    )


def _refuse_malformed_number(rows: list[Row], origin: Origin) -> None:
    """If a malformed number is why no table was found, raise an error that names its cell."""
    row = next((row for row in reversed(rows[-20:]) if row.numbers), None)
    for k, cell in enumerate(row.cells if row else []):
        if row and k not in row.numbers and is_malformed_number(cell):
            remedy = "Write the column as plain numbers, such as -41.25"
            raise origin.error(f"{quoted(cell)} is not a number", remedy, row.line, k)


def _check_begin_has_end(rows: list[Row], origin: Origin) -> None:
    """Refuse a file whose last BEGIN has no END, since a network analyser always writes one."""
    for row in reversed(rows):
        if row.numbers or row.comment:
            continue
        if re.fullmatch(r"(?i)\W*END\b.{0,20}", row.text):
            return
        if re.fullmatch(r'"?BEGIN( \w+)?\W*', row.text):
            raise origin.error("This BEGIN has no END: the file is cut short", COPY_AGAIN, row.line)

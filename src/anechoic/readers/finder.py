"""Finding the tables among rows, whether they came from text or from a sheet.

A table starts at a row with two numbers, and goes on for as long as its frequency column holds
numbers. Whatever interrupts it either separates two tables, is a note that is passed over with a
notice, or looks like a damaged row and is refused.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from anechoic.errors import Problem
from anechoic.notices import Notice
from anechoic.readers import notice_kinds as kinds
from anechoic.readers.assemble import Stretch, assemble
from anechoic.readers.blocks import COPY_AGAIN, Block, Origin, quoted
from anechoic.readers.cells import Row, is_blank, is_spoilt_number
from anechoic.readers.facts import Facts
from anechoic.readers.header import Headings, find_headings, find_title
from anechoic.readers.layouts import one_frequency_a_row
from anechoic.readers.mast import by_height
from anechoic.readers.units import HERTZ, spelled

MAX_BLOCKS = 2_000


def find_blocks(rows: list[Row], origin: Origin, separator: str, repeats: bool) -> list[Block]:
    """Every table. With ``repeats``, frequencies that start again do not start a new one."""
    _check_ends(rows, origin)
    rearranged = one_frequency_a_row(rows, origin)
    stretches = _Scan(origin, repeats).run(rearranged.rows)
    for stretch in stretches:
        stretch.notices += rearranged.notices
    if not stretches:
        stretches = _Scan(origin, repeats, labelled=True).run(rows)
    if not stretches and origin.sheet is None:
        _explain(rows, origin)
    blocks = [block for stretch in stretches for block in assemble(stretch, origin, separator)]
    return blocks if repeats else by_height(blocks)


@dataclass
class _Scan:
    origin: Origin
    repeats: bool
    labelled: bool = False
    """Whether rows that start with text may start a table that has no headings."""
    stretches: list[Stretch] = field(default_factory=list)
    gap: list[Row] = field(default_factory=list)
    """The rows since the last one of data."""
    facts: Facts = field(default_factory=Facts)

    def run(self, rows: list[Row]) -> list[Stretch]:
        for row in rows:
            last = self.stretches[-1] if self.stretches else None
            if last and not self.gap and last.holds(row):
                last.rows.append(row)
            elif not self._start(row, last):
                self.gap.append(row)
        if self.stretches:
            self._check_after(self.stretches[-1])
        return self._without_strays()

    def _start(self, row: Row, last: Stretch | None) -> bool:
        """Takes ``row`` as the first of data after a gap, if it can be."""
        if not row.numbers:
            return False
        only_blanks = all(r.empty for r in reversed(self.gap))
        if (
            last
            and only_blanks
            and last.holds(row)
            and (self.repeats or not last.starts_again(row))
        ):
            last.rows.append(row)
            self.gap = []
            return True
        if len(row.numbers) < 2 or (row.line == 1 and _numbers_columns(row)):
            return False
        headings = find_headings(self.gap, row)
        if last and last.headings.rows and not headings.frequency_columns:
            # Two words in the middle of a headed table are a note, not new headings.
            within = last.holds(row) and last.carries_on(row) and not last.starts_again(row)
            headings = Headings() if within else headings
        keys = self._keys(row, headings, last)
        if not keys:
            return False
        rows = [row]
        while self.gap and _lacks_values(self.gap[-1], rows[0], keys[0], headings):
            rows.insert(0, self.gap.pop())
        facts = self.facts.updated([r for r in self.gap if r not in headings.rows])
        if not headings.names:
            keys = [k for k in facts.frequency_columns if k in row.numbers][:1] or keys
        stretch = Stretch(rows, keys, headings, self.gap, facts, find_title(self.gap, headings))
        if last and self._goes_on(last, stretch):
            self._check_between(last, stretch)
            last.rows += rows
        else:
            self._add(stretch, last)
        self.gap = []
        return True

    def _add(self, stretch: Stretch, last: Stretch | None) -> None:
        first = stretch.rows[0]
        if len(self.stretches) >= MAX_BLOCKS:
            what = f"The file has too many separate tables: the limit is {MAX_BLOCKS}"
            raise self.origin.error(what, "Export fewer traces", first.line)
        if last:
            self._check_after(last)
            if not stretch.headings.names and last.holds(first):
                stretch.headings, stretch.keys = Headings(last.headings.names), last.keys
            # An earlier count holds for another sweep, but not for a list of markers.
            inherited = stretch.facts.lines.get("count", first.line) < last.rows[0].line
            if inherited and first.cell(stretch.keys[0]) != last.rows[0].cell(last.keys[0]):
                stretch.facts.values.pop("count", None)
        self._check_before(stretch)
        self.stretches.append(stretch)
        self.facts = stretch.facts

    def _keys(self, row: Row, headings: Headings, last: Stretch | None) -> list[int]:
        """The columns of frequencies, if ``row`` can start a table."""
        lead = next(k for k, cell in enumerate(row.cells) if k in row.numbers or not is_blank(cell))
        if row.cells[lead].endswith("="):
            return []
        if named := headings.frequency_columns:
            return named if any(k in row.numbers for k in named) else []
        if last and not headings.names and last.holds(row) and lead not in row.numbers:
            return last.keys if lead in last.label_columns else []
        if lead not in row.numbers and not self.labelled:
            return []
        with_unit = [
            k
            for k, number in row.numbers.items()
            if (number.unit or spelled(row.cell(k + 1))) in HERTZ
        ]
        return with_unit[:1] or [min(row.numbers)]

    def _goes_on(self, last: Stretch, new: Stretch) -> bool:
        """Whether ``new`` is the rest of ``last``, after a note or the same headings again."""
        row = new.rows[0]
        if not last.holds(row) or new.headings.names not in ({}, last.headings.names):
            return False
        if any(
            new.facts.lines.get(key, 0) > last.rows[-1].line
            for key in ("count", "x unit", "y unit", "names")
        ):
            return False
        if new.headings.names and not last.headings.names:
            return False
        if (
            len(last.rows) == 1
            and not last.headings.names
            and len(row.cells) != len(last.rows[0].cells)
        ):
            return False
        damaged = any(last.resembles(r) for r in self.gap if r not in new.headings.rows)
        marked = any(re.match(r"(?i)\W*(end|begin|trace)", r.text) for r in self.gap)
        if marked or (last.starts_again(row) and not (self.repeats and not new.title)):
            return False
        return damaged or self.repeats or last.carries_on(row)

    def _check_between(self, last: Stretch, new: Stretch) -> None:
        for row in self.gap:
            if row.empty or row.comment or row in new.headings.rows:
                continue
            if last.resembles(row):
                last.fault = last.fault or self._damaged(row, last)
            else:
                last.notices.append(self._passed_over(row))

    def _check_before(self, stretch: Stretch) -> None:
        """A first row with a spoilt frequency must not pass for a heading."""
        for row in stretch.above[-3:]:
            if not stretch.resembles(row):
                continue
            cell = row.cell(stretch.keys[0])
            if row in stretch.headings.rows:
                continue
            under_headings = any(r.line < row.line for r in stretch.headings.rows)
            if under_headings and (is_blank(cell) or re.search(r"\d", cell)):
                stretch.fault = self._damaged(row, stretch)
            elif row is stretch.above[-1] and (under_headings or _mostly_digits(cell)):
                is_setting = bool(Facts().updated([row]).values)
                if not is_setting:
                    stretch.notices.append(self._passed_over(row))

    def _check_after(self, stretch: Stretch) -> None:
        """Nor a last one for a footnote."""
        row = next((row for row in self.gap if not row.empty and not row.comment), None)
        if row is None:
            return
        spoilt = _mostly_digits(row.cell(stretch.keys[0])) and stretch.keys[0] not in row.numbers
        if row is self.gap[0] and spoilt and (stretch.resembles(row) or len(self.gap) == 1):
            stretch.fault = stretch.fault or self._damaged(row, stretch)
        elif (
            (row is self.gap[0] and stretch.resembles(row) and not Facts().updated([row]).values)
            or "\ufffd" in row.text
            or not row.text.replace("\t", "").isprintable()
        ):
            stretch.notices.append(self._passed_over(row))

    def _damaged(self, row: Row, stretch: Stretch) -> Problem:
        key = stretch.keys[0]
        what = (
            f"{quoted(row.cell(key))} is not a frequency"
            if row.cell(key)
            else "The frequency is missing"
        )
        return self.origin.problem(what, "Correct the row or delete it", row.line, key)

    def _passed_over(self, row: Row) -> Notice:
        what = f"{quoted(row.text.strip())} is not a row of data and was passed over"
        problem = self.origin.problem(what, "Correct it if it should be one", row.line)
        return kinds.ROW_PASSED_OVER.of(problem)

    def _without_strays(self) -> list[Stretch]:
        """Drops the odd line of numbers in a header, such as a date, but not a retake."""
        longest = max((stretch.length for stretch in self.stretches), default=0)
        kept = []
        for stretch in self.stretches:
            if stretch.headings.rows or stretch.length > 2 or stretch.length == longest:
                kept.append(stretch)
                continue
            main = next(s for s in self.stretches if s.length == longest)
            first, model = stretch.rows[0], main.rows[0]
            within = _is_within(first, main)
            if within and first.numbers.keys() == model.numbers.keys():
                kept.append(stretch)
            elif (within and first.line > model.line) or len(first.cells) == len(model.cells):
                main.fault = main.fault or stretch.fault
                main.notices += map(self._passed_over, stretch.rows)
        return kept


def _is_within(row: Row, stretch: Stretch) -> bool:
    """Whether ``row`` has a frequency in the table's range, as a retake has."""
    key = stretch.keys[0]
    ends = [r.numbers[key].value for r in (stretch.rows[0], stretch.rows[-1]) if key in r.numbers]
    return bool(ends) and key in row.numbers and min(ends) <= row.numbers[key].value <= max(ends)


def _numbers_columns(row: Row) -> bool:
    """Whether this is "0,1,2", as pandas heads columns that have no names."""
    cells = [cell for cell in row.cells if cell]
    return cells == [str(k) for k in range(len(cells))]


def _mostly_digits(cell: str) -> bool:
    return 2 * sum(map(str.isdigit, cell)) >= len(cell) > 0


def _lacks_values(row: Row, below: Row, key: int, headings: Headings) -> bool:
    """Whether ``row`` is a row of the table whose values are blank or spoilt."""
    if key not in row.numbers or key not in below.numbers or row in headings.rows:
        return False
    return bool(headings.rows) or (
        len(row.cells) == len(below.cells) and row.numbers[key].value < below.numbers[key].value
    )


def _explain(rows: list[Row], origin: Origin) -> None:
    """Names the cell that kept the last rows from being a table, if there is such a cell."""
    row = next((row for row in reversed(rows[-20:]) if row.numbers), None)
    for k, cell in enumerate(row.cells if row else []):
        if row and k not in row.numbers and is_spoilt_number(cell):
            remedy = "Write the column as plain numbers, such as -41.25"
            raise origin.error(f"{quoted(cell)} is not a number", remedy, row.line, k)


def _check_ends(rows: list[Row], origin: Origin) -> None:
    """Network analysers close each BEGIN with an END, so a missing one is a cut."""
    for row in reversed(rows):
        if row.numbers or row.comment:
            continue
        if re.fullmatch(r"(?i)\W*END\b.{0,20}", row.text):
            return
        if re.fullmatch(r'"?BEGIN( \w+)?\W*', row.text):
            raise origin.error("This BEGIN has no END: the file is cut short", COPY_AGAIN, row.line)

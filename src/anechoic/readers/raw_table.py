"""The form that every file format is reduced to: tables of columns that share frequencies."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from anechoic.errors import InputError, Problem
from anechoic.notices import Notice, NoticeKind
from anechoic.readers import notice_kinds as kinds
from anechoic.readers.units import LINEAR, is_decibel

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

COPY_AGAIN = "Copy or export the file again"

# A value of this size or more stands for "no value".
PLACEHOLDER_DB = 400
PLACEHOLDER = 9e30  # in any other unit


def key_or_flag(key: str) -> str:
    """Name a YAML key and the command-line flag that does the same, for a remedy."""
    return f"`{key}:` in the YAML file, or --{key.replace('_', '-')} on the command line"


def counts_rows(values: Floats) -> bool:
    """Whether the values are 0, 1, 2, ... or 1, 2, 3, ..."""
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def column_letters(column: int) -> str:
    """A spreadsheet's name for a column that counts from 0."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def quoted(text: str) -> str:
    """A user's text, short and safe enough for a message."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


@dataclass(frozen=True)
class Origin:
    """Where a table is: a text file, or one sheet of a workbook.

    Its methods make a message about a ``line``, counting from 1, and a ``column``, from 0.
    """

    file: str
    sheet: str | None = None

    def problem(
        self, what: str, remedy: str = "", line: int | None = None, column: int | None = None
    ) -> Problem:
        parts = [] if self.sheet is None else [f"sheet {self.sheet!r}"]
        if line is not None and self.sheet is None:
            parts.append(f"line {line}" + ("" if column is None else f", column {column + 1}"))
        elif line is not None:
            parts.append(
                f"row {line}" if column is None else f"cell {column_letters(column)}{line}"
            )
        return Problem(self.file, ", ".join(parts), what, remedy)

    def error(
        self, what: str, remedy: str = "", line: int | None = None, column: int | None = None
    ) -> InputError:
        return InputError(self.problem(what, remedy, line, column))

    def notice(
        self,
        kind: NoticeKind,
        what: str,
        remedy: str = "",
        line: int | None = None,
        column: int | None = None,
    ) -> Notice:
        return kind.of(self.problem(what, remedy, line, column))


@dataclass(eq=False)
class Column:
    """A column of numbers. ``number`` is its place in the file, counting from 1.

    Its ``fault`` and ``notices`` are reported only if this column is the one that is read.
    """

    name: str
    unit: str | None
    values: Floats
    number: int
    fault: Problem | None = None
    notices: list[Notice] = field(default_factory=list)
    mode: str = ""
    """The trace mode that the header states, such as max hold."""

    @property
    def decibel_unit(self) -> str | None:
        """The unit of ``decibels``."""
        return LINEAR[self.unit][0] if self.unit in LINEAR else self.unit

    def decibels(self) -> Floats:
        """The values without placeholders, converted to decibels if their unit is linear."""
        if self.unit not in LINEAR:
            return self.without_placeholders()
        _, per_decade, offset_db = LINEAR[self.unit]
        return per_decade * np.log10(self.without_placeholders()) + offset_db

    def without_placeholders(self) -> Floats:
        """The values, with NaN for the numbers that instruments write where they have none."""
        values = self.values
        if self.unit and not is_decibel(self.unit):
            return np.where(np.abs(values) < PLACEHOLDER, values, np.nan)
        if values[0] <= -200 and len(values) > 1 and (values == values[0]).all():
            return np.full(len(values), np.nan)  # an unused trace
        if values.min() > -PLACEHOLDER_DB and values.max() < PLACEHOLDER_DB:
            return values.copy()
        return np.where(np.abs(values) < PLACEHOLDER_DB, values, np.nan)


@dataclass(eq=False)
class RawTable:
    """Columns against one list of frequencies, in the file's order and units.

    ``lines`` holds each row's line number, and ``declared`` the number of points that the file
    states. ``unit_in_cells`` says that the frequencies carried mixed units of their own.
    """

    origin: Origin
    frequency: Floats
    frequency_unit: str | None
    lines: Integers
    columns: list[Column]
    title: str = ""
    metadata: dict[str, str] = field(default_factory=dict)
    span_hz: tuple[float, float] | None = None
    """The start and stop of the sweep, where the header states them."""
    headed: bool = True
    """Whether a heading or a unit marks its frequencies as such."""
    unit_in_cells: bool = False
    declared: int | None = None
    fault: Problem | None = None
    notices: list[Notice] = field(default_factory=list)
    parts: int = 1
    """How many of the file's tables were joined to make it."""

    def subset(self, rows: NDArray[np.bool_], title: str) -> RawTable:
        """A table of only these rows."""
        columns = [replace(one, values=one.values[rows]) for one in self.columns]
        frequency, lines = self.frequency[rows], self.lines[rows]
        return replace(self, title=title, frequency=frequency, lines=lines, columns=columns)

    def check_count(self, declared: int, line: int) -> None:
        """Compare the number of points with the one that the file declares on ``line``."""
        self.declared, count = declared, len(self.frequency)
        what = f"The file declares {declared} points and holds {count}"
        if count < declared:
            remedy = f"{COPY_AGAIN}; if points were removed on purpose, correct the count"
            self.fault = self.origin.problem(f"{what}: it is cut short", remedy, line)
        elif count > declared:
            self.notices.append(
                self.origin.notice(kinds.MORE_THAN_DECLARED, what, "All were read", line)
            )


def concatenated(tables: list[RawTable]) -> RawTable:
    """One table with the rows, notices and first fault of several that have the same columns."""

    def findings(parts: Sequence[RawTable] | Sequence[Column]) -> dict[str, Any]:
        fault = next((part.fault for part in parts if part.fault), None)
        return {"fault": fault, "notices": [notice for part in parts for notice in part.notices]}

    columns = [
        replace(parts[0], values=np.concatenate([one.values for one in parts]), **findings(parts))
        for parts in zip(*(table.columns for table in tables), strict=True)
    ]
    frequency = np.concatenate([table.frequency for table in tables])
    lines = np.concatenate([table.lines for table in tables])
    return replace(tables[0], frequency=frequency, lines=lines, columns=columns, **findings(tables))


@dataclass(eq=False)
class ParsedFile:
    """Everything that was found in a file."""

    description: str
    tables: list[RawTable]

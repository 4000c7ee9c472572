"""What every format is reduced to: blocks of series that share their frequencies."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from anechoic.errors import InputError, Problem
from anechoic.notices import Notice
from anechoic.readers import notice_kinds as kinds

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

COPY_AGAIN = "Copy or export the file again"


def key_or_flag(key: str) -> str:
    """Names a YAML key together with the command-line flag that does the same."""
    return f"`{key}:` in the YAML file, or --{key.replace('_', '-')} on the command line"


def column_letters(column: int) -> str:
    """A spreadsheet's name for a column that counts from 0."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def quoted(text: str) -> str:
    """A user's text, short and safe enough for a message."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


@dataclass(frozen=True)
class Origin:
    """A text file, or one sheet of a workbook. Lines count from 1 and columns from 0."""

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


@dataclass(eq=False)
class Column:
    """A column of numbers. Its ``fault`` and ``notices`` matter only if it is the one read."""

    name: str
    unit: str | None
    values: Floats
    number: int
    fault: Problem | None = None
    notices: list[Notice] = field(default_factory=list)
    mode: str = ""
    """The trace mode that the header states, such as max hold."""


@dataclass(eq=False)
class RawTable:
    """Series against one list of frequencies, in the file's order and unit."""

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

    def check_count(self, declared: int, line: int) -> None:
        """Compares the number of points with the one that the file declares on ``line``."""
        self.declared, count = declared, len(self.frequency)
        what = f"The file declares {declared} points and holds {count}"
        if count < declared:
            remedy = f"{COPY_AGAIN}; if points were removed on purpose, correct the count"
            self.fault = self.origin.problem(f"{what}: it is cut short", remedy, line)
        elif count > declared:
            self.notices.append(
                kinds.MORE_THAN_DECLARED.of(self.origin.problem(what, "All were read", line))
            )


@dataclass(eq=False)
class ParsedFile:
    """Everything that was found in a file."""

    description: str
    tables: list[RawTable]

"""What the readers return."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from anechoic.errors import Problem, refuse

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Trace:
    """One quantity in decibels against ascending, unique frequencies."""

    frequency_hz: Floats
    value_db: Floats
    unit: str | None
    label: str
    description: str
    notices: tuple[Problem, ...] = ()
    metadata: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Column:
    """One numeric column as the file has it; a blank cell is NaN."""

    name: str
    unit: str | None
    values: Floats
    number: int = 0


@dataclass(frozen=True, eq=False)
class Table:
    """Every numeric column of a file beside its frequencies."""

    frequency_hz: Floats
    columns: tuple[Column, ...]
    description: str
    notices: tuple[Problem, ...] = ()
    file: str = ""

    def column(self, name_or_number: str | int) -> Column:
        """The column with this heading, or at this place in the file, counting from 1."""
        for column in self.columns:
            if str(name_or_number).casefold() in (column.name.casefold(), str(column.number)):
                return column
        raise refuse(self.file, "", f"There is no column {name_or_number!r}")

"""Read the tables that describe a material, a lining or an antenna pattern."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from anechoic.errors import refuse
from anechoic.lab.values import Source
from anechoic.notices import Notice
from anechoic.readers.quantities import Wanted
from anechoic.readers.raw_table import Column
from anechoic.readers.results import FrequencyTable


@dataclass(frozen=True)
class TableRange:
    """The frequencies that a table covers. A sweep beyond them is refused if it is ``strict``."""

    file: str
    low_mhz: float
    high_mhz: float
    strict: bool = True


@dataclass
class TableReader:
    """Reads tables, and collects their frequency ranges and their notices."""

    coverage: list[TableRange] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    def table(self, source: Source, repeats: bool = False) -> FrequencyTable:
        table = source.table(repeats)
        self._note(source, table.frequency_hz, table.notices, strict=True)
        return table

    def curve(
        self, source: Source, wanted: Wanted, strict: bool = True
    ) -> tuple[np.ndarray, np.ndarray]:
        """The frequencies in MHz and the values in dB of the column that suits ``wanted``."""
        trace = source.trace(wanted)
        self._note(source, trace.frequency_hz, trace.notices, strict)
        return trace.frequency_hz / 1e6, trace.value_db

    def note_rows(self, name: str, frequency_mhz: np.ndarray, strict: bool = True) -> None:
        """Record the range of a table that is written out in a YAML file."""
        self.coverage.append(TableRange(name, frequency_mhz.min(), frequency_mhz.max(), strict))

    def _note(
        self, source: Source, hz: np.ndarray, notices: tuple[Notice, ...], strict: bool
    ) -> None:
        if hz.min() <= 0:
            raise refuse(source.file, "", "The table has a row at 0 Hz", "Remove that row")
        self.coverage.append(TableRange(str(source.file), hz.min() / 1e6, hz.max() / 1e6, strict))
        self.notices += notices


def complete_values(table: FrequencyTable, column: Column) -> np.ndarray:
    """The column's values. Refuses a column that has an empty cell."""
    if (blank := ~np.isfinite(column.values)).any():
        place = f"'{column.name}' at {table.frequency_hz[blank][0] / 1e6:g} MHz"
        raise refuse(table.file, place, "The cell is empty", "Fill it in, or remove the row")
    return column.values


def by_angle(
    table: FrequencyTable, names: tuple[str, ...]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Read the columns ``names`` of a table that has a row for each frequency and angle.

    Returns the frequencies in MHz, the angles in degrees, and values of shape (name, frequency,
    angle).
    """
    columns = {re.sub(r"\W+", "_", c.name.lower()).strip("_"): c for c in table.columns}
    chosen = []
    for name in ("angle", *names):
        matches = [column for key, column in columns.items() if key.startswith(name)]
        if len(matches) != 1:
            remedy = f"Head the columns: frequency_mhz, angle_deg, {', '.join(names)}"
            raise refuse(table.file, "the heading", f"There must be one column '{name}'", remedy)
        chosen.append(complete_values(table, matches[0]))
    return on_grid(table.file, np.array([table.frequency_hz / 1e6, *chosen]))


def on_grid(file: str, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """``by_angle`` for the columns themselves: MHz, degrees, and then the values."""
    frequency_mhz, row = np.unique(columns[0], return_inverse=True)
    angle_deg, column = np.unique(columns[1], return_inverse=True)
    distinct = len({*zip(row, column, strict=True)})
    if not len(frequency_mhz) * len(angle_deg) == len(row) == distinct:
        what = "The rows do not make a full grid of frequencies and angles"
        raise refuse(file, "", what, "Give each angle once at each frequency")
    values = np.empty((len(columns) - 2, len(frequency_mhz), len(angle_deg)))
    values[:, row, column] = columns[2:]
    return frequency_mhz, angle_deg, values


def as_tuples(values: np.ndarray) -> tuple[tuple, ...]:
    """A matrix as nested tuples, which can be hashed."""
    return tuple(map(tuple, values.tolist()))

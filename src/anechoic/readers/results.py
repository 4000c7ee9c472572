"""What the readers return."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from anechoic.notices import Notice
from anechoic.readers.column_names import find_columns, not_found, several_found
from anechoic.readers.raw_table import Column, Floats


@dataclass(frozen=True, eq=False)
class Trace:
    """One quantity in decibels against ascending, unique frequencies, with the file's signs."""

    frequency_hz: Floats
    value_db: Floats
    unit: str | None
    """Such as ``dB``, ``dBm``, ``dBuV`` or ``dB/m``; ``None`` when the file states none."""
    label: str
    """The column's heading, or a parameter such as ``S21``."""
    description: str
    """What the file was taken to be."""
    notices: tuple[Notice, ...] = ()
    """Everything that was assumed, converted or left out."""
    metadata: Mapping[str, str] = field(default_factory=dict)
    """Of ``instrument``, ``serial``, ``date``, ``time``, ``rbw`` and ``detector``, those stated;
    and ``level_offset``, ``external_gain`` and ``transducer``, where they are in use."""
    further_hz: Floats = field(default_factory=lambda: np.empty(0))
    further_db: Floats = field(default_factory=lambda: np.empty(0))
    """The second and later values at repeated frequencies: by frequency, then as in the file."""


@dataclass(frozen=True, eq=False)
class FrequencyTable:
    """Every numeric column of a file beside its frequencies."""

    frequency_hz: Floats
    columns: tuple[Column, ...]
    description: str
    notices: tuple[Notice, ...] = ()
    file: str = ""

    def column(self, name_or_number: str | int) -> Column:
        """The column with this heading or part of one, or at this place in the file."""
        offered = [(column.number, [column.name]) for column in self.columns]
        found = [self.columns[k] for k in find_columns(name_or_number, offered)]
        if not found:
            raise not_found(self.file, name_or_number, [(c.number, c.name) for c in self.columns])
        if len(found) > 1:
            raise several_found(self.file, [(c.number, c.name) for c in found])
        return found[0]

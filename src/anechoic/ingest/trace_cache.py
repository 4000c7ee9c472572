"""Read a campaign's traces, each only once however many setups name it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from anechoic.errors import InputError, Problem, refuse
from anechoic.ingest import grids
from anechoic.ingest.findings import Findings
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.measurement import TraceSpec
from anechoic.lab.values import FileOptions, Source
from anechoic.physics.units import Floats
from anechoic.readers.api import mast_heights
from anechoic.readers.quantities import Wanted
from anechoic.readers.uncertainty import StatedUncertainty, read_factor_uncertainty
from anechoic.text import mhz_range

MOST_OCCURRENCES = 8  # with more values at a frequency, only the first and the extremes are kept
LEAST_MAST_HEIGHTS = 3  # two heights in a table may well be the transmitter's

_NOT_A_HEIGHT = re.compile(r"(?i)direct|thr(u|ough)|ref|noise|limit|theor|phase|index|^n[or]?\W*$")


@dataclass(frozen=True, eq=False)
class LoadedTrace:
    """One column of one file, in dB against ascending frequencies in MHz.

    ``origin`` is equal for two readings of the same column. ``one_of_many`` says that the column
    was chosen by name, so that messages name it too.
    """

    file: Path
    label: str
    unit: str | None
    frequency_mhz: Floats
    value_db: Floats
    origin: tuple[object, ...]
    one_of_many: bool = False
    description: str = ""
    metadata: Mapping[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return f"'{self.label}' of {self.file.name}" if self.one_of_many else self.file.name

    def problem(self, what: str, remedy: str = "") -> Problem:
        place = f"column '{self.label}'" if self.one_of_many else ""
        return Problem(str(self.file), place, what, remedy)

    def error(self, what: str, remedy: str = "") -> InputError:
        return InputError(self.problem(what, remedy))

    def interpolated(self, frequency_mhz: Floats, kind: str) -> Floats:
        """The values at these frequencies, linear in dB. ``kind`` names the table in an error."""
        self.require_cover(frequency_mhz, kind)
        return np.interp(frequency_mhz, self.frequency_mhz, self.value_db)

    def require_cover(self, frequency_mhz: Floats, kind: str) -> None:
        """Refuse frequencies beyond the trace's ends, since nothing is extrapolated."""
        inside = grids.covered(frequency_mhz, self.frequency_mhz)
        if inside.all():
            return
        what = (
            f"The {kind} covers {mhz_range(self.frequency_mhz)}, but the sweep runs over "
            f"{mhz_range(frequency_mhz)}, and nothing is extrapolated"
        )
        if not inside.any() and grids.off_by_thousands(self.frequency_mhz, frequency_mhz):
            remedy = (
                "One of the two has its frequency unit off by a factor of a thousand: "
                "state the right one with 'frequency_unit'"
            )
        elif inside.sum() > 1:
            low, high = frequency_mhz[inside][[0, -1]]
            remedy = (
                f"Give one that covers it, or trim the sweep: 'range_mhz: [{low:.9g}, {high:.9g}]'"
            )
        else:
            remedy = "Check that it is the right file for this band"
        raise self.error(what, remedy)


class TraceCache:
    """Reads traces on demand, and passes the readers' notices on to ``findings``.

    Where a file repeats a frequency, ``occurrence`` selects the value: 0 for the first, 1 for the
    second, and so on. ``occurrences`` is the greatest number of values that any file read so far
    has.
    """

    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.occurrence, self.occurrences = 0, 1
        self._read: dict[tuple[object, ...], list[LoadedTrace] | InputError] = {}
        self._uncertainties: dict[Source, StatedUncertainty] = {}

    def read(self, source: Source, wanted: Wanted | None = None) -> LoadedTrace:
        """The trace that ``source`` names. ``wanted`` guides the choice of column."""
        key = source.file, wanted, *(getattr(source, option) for option in FileOptions.model_fields)
        if key not in self._read:
            try:
                self._read[key] = self._load(source, wanted)
            except InputError as error:
                self._read[key] = error
        if isinstance(found := self._read[key], InputError):
            raise InputError(*found.problems)
        self.occurrences = max(self.occurrences, len(found))
        loaded, unit = found[min(self.occurrence, len(found) - 1)], getattr(source, "unit", None)
        return replace(loaded, unit=unit) if unit else loaded

    def read_all(self, traces: tuple[TraceSpec, ...], wanted: Wanted) -> list[LoadedTrace]:
        """Every column that the entries name. One ``InputError`` lists all that cannot be read."""
        traces_read, failed = [], Findings()
        for trace in traces:
            with failed.collecting():
                for column in self._columns(trace, wanted):
                    with failed.collecting():
                        traces_read.append(
                            self.read(trace.model_copy(update={"column": column}), wanted)
                        )
        failed.raise_problems()
        return traces_read

    def stated_uncertainty(self, source: Source) -> StatedUncertainty:
        """The uncertainty that a certificate lists beside the antenna factors of ``source``."""
        if source not in self._uncertainties:
            self._uncertainties[source] = read_factor_uncertainty(
                source.file,
                column=source.column,
                sheet=source.sheet,
                frequency_unit=source.frequency_unit,
            )
        return self._uncertainties[source]

    def _columns(self, trace: TraceSpec, wanted: Wanted) -> list[str | None]:
        """The columns to read for one entry: one, or one for each height of a scan."""
        if not trace.columns and not trace.column:
            try:
                self.read(trace, wanted)
            except InputError:
                if len(heights := mast_heights(trace.file, trace.sheet)) < LEAST_MAST_HEIGHTS:
                    raise
                what = f"The table's {len(heights)} heights were taken as the receiver's scan"
                problem = Problem(str(trace.file), "", what, "Confirm it with 'columns: all'")
                self.findings.note(kinds.HEIGHTS_GUESSED, problem)
                return [*heights]
        if [name.lower() for name in trace.columns] != ["all"]:
            return [*trace.columns] or [trace.column]
        if heights := mast_heights(trace.file, trace.sheet):
            return [*heights]
        columns = trace.table().columns
        if odd := [column.name for column in columns if _NOT_A_HEIGHT.search(column.name)]:
            what = f"'columns: all' would take '{odd[0]}' for one height of a scan"
            raise refuse(trace.file, "", what, "List the scan's columns, as 'columns: [3, 4, 5]'")
        return [str(column.number) for column in columns]

    def _load(self, source: Source, wanted: Wanted | None) -> list[LoadedTrace]:
        """The trace, once for each occurrence of its repeated frequencies."""
        trace = source.trace(wanted)
        self.findings.notices += trace.notices
        every_mhz = (np.append(trace.frequency_hz, trace.further_hz) / 1e6).round(6)
        # Instruments that keep frequencies in single precision write 30 MHz as 29.999998.
        nominal = every_mhz.round(3)
        if (np.abs(nominal - every_mhz) <= 2e-7 * nominal).all():
            every_mhz = nominal
        frequency_mhz, versions = _by_occurrence(
            every_mhz, np.append(trace.value_db, trace.further_db)
        )
        return [
            LoadedTrace(
                source.file,
                trace.label,
                trace.unit,
                frequency_mhz,
                value_db,
                (source.file.resolve(), trace.description, trace.label, hash(value_db.tobytes())),
                bool(source.column),
                trace.description,
                trace.metadata,
            )
            for value_db in versions
        ]


def _by_occurrence(every_mhz: Floats, every_db: Floats) -> tuple[Floats, list[Floats]]:
    """The distinct frequencies, and the values at their first, second and later occurrences.

    A frequency that occurs fewer times than others keeps its last value.
    """
    order = np.argsort(every_mhz, kind="stable")
    frequency_mhz, starts, counts = np.unique(
        every_mhz[order], return_index=True, return_counts=True
    )
    value_db = every_db[order]
    if counts.max() > MOST_OCCURRENCES:
        extremes = [pick.reduceat(value_db, starts) for pick in (np.minimum, np.maximum)]
        return frequency_mhz, [value_db[starts], *extremes]
    return frequency_mhz, [
        value_db[starts + np.minimum(n, counts - 1)] for n in range(counts.max())
    ]

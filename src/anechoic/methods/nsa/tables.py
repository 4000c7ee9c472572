"""The files that ``validation`` names: the lab's corrections, and a reference site's traces."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from anechoic.errors import InputError, Problem, refuse
from anechoic.ingest.agreement import rounding_step_db
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.campaign import Campaign
from anechoic.lab.validation import Correction, ReferenceFile
from anechoic.lab.values import Source
from anechoic.methods.coverage import in_range
from anechoic.notices import Notice
from anechoic.physics.units import Floats
from anechoic.readers.notice_kinds import REPEAT_DIFFERS

DECIBEL_UNITS = (None, "dB", "dB/m")
REPEATS_AGREE_DB = 0.5


@dataclass(frozen=True, eq=False)
class Table:
    """A correction or a reference trace, with the notices from reading it."""

    frequency_mhz: Floats
    value_db: Floats
    notices: tuple[Notice, ...] = ()

    @property
    def step_db(self) -> float:
        return rounding_step_db(self.value_db)

    def at(self, frequency_mhz: Floats) -> Floats:
        """The interpolated values in dB, and NaN outside the table."""
        inside = in_range(frequency_mhz, self.frequency_mhz[[0, -1]].tolist())
        return np.where(inside, np.interp(frequency_mhz, self.frequency_mhz, self.value_db), np.nan)


Tables = dict[Correction | ReferenceFile, Table]


def read_tables(campaign: Campaign) -> Tables:
    """Every file that ``validation`` names. Raises ``InputError`` with all that is wrong."""
    validation = campaign.spec.validation
    tables: Tables = {}
    problems: list[Problem] = []
    if (
        validation.guard_band_db != "uncertainty"
        and validation.guard_band_db >= validation.tolerance_db
    ):
        what, place = "The guard band leaves no tolerance", ("validation", "guard_band_db")
        problems.append(campaign.problem(place, what, "Make it smaller than 'tolerance_db'"))
    if not validation.rules.horizontal_m and not validation.rules.vertical_m:
        what, place = "The rules ask for no setup", ("validation", "rules")
        problems.append(campaign.problem(place, what, "Give 'horizontal_m' or 'vertical_m'"))
    entries: list[Correction | ReferenceFile] = [*validation.corrections]
    for entry in [*entries, *(validation.reference.files if validation.reference else ())]:
        try:
            if source := entry.source if isinstance(entry, Correction) else entry:
                tables[entry] = _read(source, attenuation=source is entry)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return tables


def _read(source: Source, attenuation: bool) -> Table:
    trace = source.trace()
    if trace.unit not in DECIBEL_UNITS[: 2 if attenuation else 3]:
        kind = "site attenuation or S21" if attenuation else "a correction"
        what = f"The values are in {trace.unit}, and {kind} is in dB"
        raise refuse(source.file, "", what, "Check the file, and 'column'")
    is_s21 = attenuation and np.median(trace.value_db) < 0
    notices = [notice for notice in trace.notices if notice.kind != REPEAT_DIFFERS]
    first_db = np.interp(trace.further_hz, trace.frequency_hz, trace.value_db)
    notices += repeat_notices(str(source.file), trace.further_hz / 1e6, trace.further_db - first_db)
    return Table(trace.frequency_hz / 1e6, trace.value_db * (-1 if is_s21 else 1), tuple(notices))


def repeat_notices(file: str, frequency_mhz: Floats, apart_db: Floats) -> Iterator[Notice]:
    """A notice if a table has two values at one frequency, ``apart_db`` from each other."""
    if not len(apart_db) or (largest_db := np.abs(apart_db).max()) == 0:
        return
    what = (
        f"At {frequency_mhz[np.abs(apart_db).argmax()]:g} MHz there are two values to judge "
        f"against, {largest_db:.3g} dB apart"
    )
    remedy = "Say which stands with 'repeated: first' or 'last', or trim a band with 'range_mhz'"
    kind = kinds.REFERENCE_REPEATS if largest_db <= REPEATS_AGREE_DB else kinds.REFERENCE_DISAGREES
    yield kind.of(Problem(file, "", what, remedy))

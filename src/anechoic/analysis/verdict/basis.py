"""What each sweep is judged against: the lab's corrections and its reference site.

Everything that can be wrong with these shows here, before any computing.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from anechoic.analysis.verdict.coverage import FREQUENCY_SLACK, in_range
from anechoic.analysis.verdict.layout import Place, is_scan, near, places_of, same_distance
from anechoic.errors import InputError, Problem, refuse
from anechoic.ingest.campaign import measure
from anechoic.ingest.measured import Measured, Sweep
from anechoic.lab.campaign import Campaign
from anechoic.lab.folder import Lab
from anechoic.lab.geometry import POSITION_TOLERANCE_M
from anechoic.lab.spec import files_in
from anechoic.lab.validation import Correction, ReferenceFile
from anechoic.lab.values import Source
from anechoic.physics.units import Floats

DECIBEL_UNITS = (None, "dB", "dB/m")
REFERENCE = ("validation", "reference")
SAME_TRACE_DB = 1e-5  # no two measurements agree so well at every frequency


@dataclass(frozen=True, eq=False)
class Table:
    frequency_mhz: Floats
    value_db: Floats
    notices: tuple[Problem, ...] = ()

    def at(self, frequency_mhz: Floats) -> Floats:
        """Interpolated, and NaN outside the table."""
        inside = in_range(frequency_mhz, self.frequency_mhz[[0, -1]].tolist())
        return np.where(inside, np.interp(frequency_mhz, self.frequency_mhz, self.value_db), np.nan)


@dataclass(frozen=True, eq=False)
class Basis:
    """For each sweep its correction, and the reference's attenuation where there is one.

    A reference in the ``same_chamber`` shares its faults, so nothing is judged against it.
    """

    places: dict[str, Place]
    correction_db: list[Floats]
    reference_db: list[Floats]
    by_reference: bool
    reference: Measured | None
    same_chamber: bool
    notices: tuple[Problem, ...]


def read_tables(campaign: Campaign) -> dict[Correction | ReferenceFile, Table]:
    """Every file that ``validation`` names. Raises ``InputError`` with all that is wrong."""
    how = campaign.spec.validation
    tables: dict[Correction | ReferenceFile, Table] = {}
    problems: list[Problem] = []
    if how.guard_band_db != "uncertainty" and how.guard_band_db >= how.tolerance_db:
        what, place = "The guard band leaves no tolerance", ("validation", "guard_band_db")
        problems.append(campaign.problem(place, what, "Make it smaller than 'tolerance_db'"))
    if not how.rules.horizontal_m and not how.rules.vertical_m:
        what, place = "The rules ask for no setup", ("validation", "rules")
        problems.append(campaign.problem(place, what, "Give 'horizontal_m' or 'vertical_m'"))
    entries: list[Correction | ReferenceFile] = [*how.corrections]
    for entry in [*entries, *(how.reference.files if how.reference else ())]:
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
    return Table(trace.frequency_hz / 1e6, trace.value_db * (-1 if is_s21 else 1), trace.notices)


def prepare(lab: Lab, campaign: Campaign, measured: Measured) -> Basis:
    """Raises ``InputError`` with all that stands in the way of a verdict."""
    how, tables = campaign.spec.validation, read_tables(campaign)
    has_volume = bool(campaign.chamber.spec and campaign.chamber.spec.test_volume)
    places = places_of(measured, has_volume)
    other = lab.reference_of(campaign)
    if other and other.is_plan:
        what = f"The reference campaign '{other.name}' has no data"
        raise InputError(campaign.problem(REFERENCE, what, "Name one that has been measured"))
    reference = measure(lab, other) if other else None
    by_reference = bool(reference or (how.reference and how.reference.files))
    problems = list(_same_spot(campaign, places))
    notices = [notice for table in tables.values() for notice in table.notices]
    same_chamber = bool(
        other and other.chamber.spec and other.chamber.name == campaign.chamber.name
    )
    if same_chamber:
        what = "The reference is this same chamber, which shows only repeatability: no verdict"
        notices.append(campaign.problem(REFERENCE, what, "Name a campaign of another site"))
    corrections, references, copied = [], [], False
    for sweep in measured.sweeps:
        place = places[sweep.setup]
        judged = in_range(sweep.frequency_mhz, how.rules.range_mhz) & place.counted
        corrections.append(_correction(campaign, tables, sweep, place, judged, problems))
        if reference:
            offered = list(_from_campaign(reference, sweep, place, how.rules.slack_m))
        else:
            offered = list(_from_files(campaign, tables, place))
        values, between = _first_known(sweep.frequency_mhz, offered)
        references.append(values)
        copied |= not reference and _is_copy(values[judged], sweep.sa_db[judged])
        if by_reference and (lacking := sweep.frequency_mhz[judged & np.isnan(values)]).size:
            what = f"The reference has nothing for '{sweep.setup}' {_span(lacking)}"
            same = ", scan and antennas" if reference else ""
            remedy = (
                f"It needs these frequencies, and the same polarization, height, distance{same}"
            )
            problems.append(campaign.problem(REFERENCE, what, remedy))
        if (judged & between).any():
            what = "The reference is on other frequencies, and is interpolated"
            notices.append(campaign.problem(REFERENCE, what))
    problems += _shared_files(campaign, places)
    if copied or _names_own_trace(campaign):
        what = "The reference is this campaign's own trace, and a site cannot be its own reference"
        remedy = "Give the traces of the same antennas on the reference site"
        problems.append(campaign.problem((*REFERENCE, "files"), what, remedy))
    if problems:
        raise InputError(*problems)
    for index, entry in enumerate(how.corrections):
        if not any(place.selected_by(entry, how.rules.slack_m) for place in places.values()):
            what = f"Correction {index + 1} applies to no setup"
            notices.append(campaign.problem(("validation", "corrections", index), what))
    distinct = tuple(dict.fromkeys(notices))
    return Basis(places, corrections, references, by_reference, reference, same_chamber, distinct)


def _is_copy(reference_db: Floats, measured_db: Floats) -> bool:
    return len(measured_db) > 2 and bool((np.abs(reference_db - measured_db) < SAME_TRACE_DB).all())


def _names_own_trace(campaign: Campaign) -> bool:
    """Another column or sheet of a trace's file may well hold the reference."""
    if not (reference := campaign.spec.validation.reference):
        return False
    named = {x.file for x in reference.files if x.column is None and x.sheet is None}
    keys = (segment.keys for setup in campaign.setups for segment in setup.segments)
    return any(named.intersection(files_in(each)) for each in keys)


def _span(frequency_mhz: Floats) -> str:
    low, high = frequency_mhz[[0, -1]]
    return f"at {low:g} MHz" if low == high else f"from {low:g} to {high:g} MHz"


def _same_spot(campaign: Campaign, places: dict[str, Place]) -> Iterator[Problem]:
    first = {p.position: p for p in reversed(places.values()) if p.position and p.counted}
    for a, b in combinations(first.values(), 2):
        if abs(a.spot - b.spot) < POSITION_TOLERANCE_M / 2:
            what = f"'{b.name}' and '{a.name}' name two positions, but stand on the same spot"
            yield campaign.problem(("setups",), what, "Check 'position' and 'tx_m'")


def _correction(
    campaign: Campaign,
    tables: dict[Correction | ReferenceFile, Table],
    sweep: Sweep,
    place: Place,
    judged: np.ndarray,
    problems: list[Problem],
) -> Floats:
    how, total = campaign.spec.validation, np.zeros(len(sweep.frequency_mhz))
    for entry in how.corrections:
        if place.selected_by(entry, how.rules.slack_m):
            given = tables[entry].at(sweep.frequency_mhz) if entry.file else entry.value or 0.0
            values = np.where(in_range(sweep.frequency_mhz, entry.range_mhz), given, 0.0)
            if (judged & np.isnan(values)).any():
                what = (
                    f"The correction is given {_span(tables[entry].frequency_mhz)}, and the "
                    f"campaign '{campaign.name}' goes beyond that"
                )
                remedy = "Extend the table, or say where it applies with 'range_mhz'"
                problems.append(Problem(str(entry.file), "", what, remedy))
            total += np.nan_to_num(values)
    return total


def _from_campaign(
    reference: Measured, sweep: Sweep, place: Place, slack_m: float
) -> Iterator[tuple[Table, tuple[float, float] | None]]:
    """The reference's sweeps with these antennas and this geometry; the same position first."""
    link = place.link
    order = {"center": 1, place.position: 0}
    for other in sorted(reference.sweeps, key=lambda s: (order.get(s.position, 2), s.link != link)):
        theirs = (other.link.tx_m[2], other.link.heights_m[0], other.link.heights_m[-1])
        ours = (place.height_m, link.heights_m[0], link.heights_m[-1])
        if (
            (other.link.polarization, other.antennas) == (link.polarization, sweep.antennas)
            and same_distance(other.link.distance_m, link.distance_m)
            and all(near(a, b, slack_m) for a, b in zip(theirs, ours, strict=True))
        ):
            yield Table(other.frequency_mhz, other.sa_db), None


def _from_files(
    campaign: Campaign, tables: dict[Correction | ReferenceFile, Table], place: Place
) -> Iterator[tuple[Table, tuple[float, float] | None]]:
    for entry in _files_for(campaign, place):
        yield tables[entry], entry.range_mhz


def _files_for(campaign: Campaign, place: Place) -> list[ReferenceFile]:
    """Those for the setup's own position first. A fixed height over a ground plane has none."""
    how = campaign.spec.validation
    files = how.reference.files if how.reference and place.counted else ()
    chosen = (entry for entry in files if place.selected_by(entry, how.rules.slack_m))
    return sorted(chosen, key=lambda e: (not e.position, not e.height_m, not e.polarization))


def _shared_files(campaign: Campaign, places: dict[str, Place]) -> Iterator[Problem]:
    """One file cannot be the reference of two geometries whose attenuations differ."""
    slack_m = campaign.spec.validation.rules.slack_m
    first: dict[ReferenceFile, Place] = {}
    for place in places.values():
        for entry in _files_for(campaign, place)[:1]:
            a, b = first.setdefault(entry, place), place
            alike = a.link.polarization == b.link.polarization and near(
                a.height_m, b.height_m, slack_m
            )
            if not same_distance(a.link.distance_m, b.link.distance_m) or (
                is_scan(b.link) and not alike
            ):
                what = f"{entry.file.name} would be the reference of setups with other geometries"
                remedy = "Give each file its 'polarization', 'height_m' and 'distance_m'"
                yield campaign.problem((*REFERENCE, "files"), what, remedy)


def _first_known(frequency_mhz: Floats, offered: list) -> tuple[Floats, np.ndarray]:
    """At each frequency the first table that reaches it, and whether that lies between rows."""
    values = np.full(len(frequency_mhz), np.nan)
    between = np.zeros(len(frequency_mhz), dtype=bool)
    for table, range_mhz in offered:
        take = np.isnan(values) & in_range(frequency_mhz, range_mhz)
        values[take] = table.at(frequency_mhz[take])
        rows = table.frequency_mhz
        row = np.interp(frequency_mhz, rows, np.arange(len(rows))).round().astype(int)
        off = np.abs(rows[row] / frequency_mhz - 1) > FREQUENCY_SLACK
        between |= take & off & np.isfinite(values)
    return values, between

"""The reference site's attenuation for each sweep, from another campaign or from files."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from anechoic.analysis.distances import near, same_distance
from anechoic.errors import Problem
from anechoic.ingest.findings import Findings
from anechoic.ingest.measured import Measured, Sweep
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.campaign import Campaign
from anechoic.lab.spec import files_in
from anechoic.lab.validation import ReferenceFile
from anechoic.methods.coverage import FREQUENCY_SLACK, in_range
from anechoic.methods.nsa.measured import Place
from anechoic.methods.nsa.places import applies_to
from anechoic.methods.nsa.tables import Table, Tables, repeat_notices
from anechoic.notices import Notice
from anechoic.physics.units import Flags, Floats
from anechoic.text import over_mhz_range

REFERENCE = ("validation", "reference")

Candidate = tuple[Table, tuple[float, float] | None]  # a table, and the range that it is for


def named_files(campaign: Campaign, tables: Tables) -> list[tuple[str, Table]]:
    """The campaign's reference files, each with its name for messages."""

    def name(entry: ReferenceFile) -> str:
        parts = (f"'{part}' of " for part in (entry.column, entry.sheet) if part)
        return "".join(parts) + entry.file.name

    reference = campaign.spec.validation.reference
    return [(name(entry), tables[entry]) for entry in reference.files] if reference else []


def is_same_chamber(campaign: Campaign, measured: Measured) -> bool:
    """Whether the reference campaign was measured in this chamber. Two open sites may differ."""
    reference = measured.reference
    return bool(reference and campaign.chamber.spec and reference.chamber == measured.chamber)


def attenuation_db(
    campaign: Campaign,
    measured: Measured,
    tables: Tables,
    sweep: Sweep,
    place: Place,
    judged: Flags,
    findings: Findings,
) -> Floats:
    """The reference site's attenuation at the sweep's frequencies, and NaN where there is none.

    A judged point with no reference adds a problem to ``findings``.
    """
    values, interpolated = _look_up(campaign, measured, tables, sweep, place)
    if (lacking := sweep.frequency_mhz[judged & np.isnan(values)]).size:
        what = f"The reference has nothing for '{sweep.setup}' {over_mhz_range(lacking)}"
        same = ", scan and antennas" if measured.reference else ""
        remedy = f"It needs these frequencies, and the same polarization, height, distance{same}"
        findings.problems.append(campaign.problem(REFERENCE, what, remedy))
    if (judged & interpolated).any():
        what = "The reference is on other frequencies, and is interpolated"
        findings.notices.append(kinds.INTERPOLATED.of(campaign.problem(REFERENCE, what)))
    return values


def _look_up(
    campaign: Campaign, measured: Measured, tables: Tables, sweep: Sweep, place: Place
) -> tuple[Floats, Flags]:
    """The reference's attenuation in dB, and at which points it is interpolated."""

    def candidates(each: Sweep) -> list[Candidate]:
        if reference := measured.reference:
            slack_m = campaign.spec.validation.rules.slack_m
            return list(_from_campaign(reference, each, place, slack_m))
        return [(tables[entry], entry.range_mhz) for entry in _files_for(campaign, place)]

    mhz = sweep.frequency_mhz
    values, interpolated = _first_known(mhz, candidates(sweep))
    if sweep not in measured.further_sweeps:
        return values, interpolated
    for other in measured.sweeps:
        shared = in_range(mhz, other.frequency_mhz[[0, -1]].tolist())
        if other.setup != sweep.setup or other.antennas == sweep.antennas or not shared.any():
            continue
        # Here the sweep overlaps a band with other antennas. A file that serves that band cannot
        # be the reference of these antennas too.
        own = values[shared]
        if not measured.reference:
            middle_mhz = np.median(other.frequency_mhz, keepdims=True)
            unused = [o for o in candidates(sweep) if np.isnan(_first_known(middle_mhz, [o])[0][0])]
            own = _first_known(mhz[shared], unused)[0]
        # With no reference of its own it takes that band's, by way of the antenna factors.
        nsa_db = _first_known(other.frequency_mhz, candidates(other))[0] - other.factors_db
        borrowed = np.interp(mhz, other.frequency_mhz, nsa_db) + sweep.factors_db
        values[shared] = np.where(np.isnan(own), borrowed[shared], own)
    return values, interpolated


def campaign_notices(campaign: Campaign, measured: Measured) -> Iterator[Notice]:
    """Doubts about the reference campaign, if there is one. They affect this verdict too."""
    if not (reference := measured.reference):
        return
    yield from (notice for notice in reference.data_notices if notice.kind.effect != "none")
    files = {(t.setup, t.band): t.file for t in reference.traces if t.role == "site"}
    for further in reference.further_sweeps:
        for sweep in reference.sweeps:
            if (sweep.setup, sweep.antennas) == (further.setup, further.antennas):
                first_db = Table(sweep.frequency_mhz, sweep.sa_db).at(further.frequency_mhz)
                apart_db = np.nan_to_num(further.sa_db - first_db)
                file = files[further.setup, further.band]
                yield from repeat_notices(file, further.frequency_mhz, apart_db)
    if is_same_chamber(campaign, measured):
        what = "The reference is this same chamber, which shows only repeatability: no verdict"
        remedy = "Name a campaign of another site"
        yield kinds.SAME_CHAMBER.of(campaign.problem(REFERENCE, what, remedy))


def file_problems(campaign: Campaign, places: dict[str, Place]) -> Iterator[Problem]:
    """Problems with reference files that serve two geometries, or are the campaign's own traces."""
    yield from _shared_files(campaign, places)
    if _names_own_trace(campaign):
        what = "The reference is this campaign's own trace, and a site cannot be its own reference"
        remedy = "Give the traces of the same antennas on the reference site"
        yield campaign.problem((*REFERENCE, "files"), what, remedy)


def _names_own_trace(campaign: Campaign) -> bool:
    """Whether a whole file is both trace and reference. Another column or sheet of it may be."""
    if not (reference := campaign.spec.validation.reference):
        return False
    named = {x.file for x in reference.files if x.column is None and x.sheet is None}
    keys = (segment.keys for setup in campaign.setups for segment in setup.segments)
    return any(named.intersection(files_in(each)) for each in keys)


def _from_campaign(
    reference: Measured, sweep: Sweep, place: Place, slack_m: float
) -> Iterator[Candidate]:
    """The reference's sweeps with these antennas and this geometry; the same position first."""
    link = place.link
    order = {"center": 1, place.position: 0}
    for other in sorted(
        reference.all_sweeps, key=lambda s: (order.get(s.position, 2), s.link != link)
    ):
        theirs = (other.link.tx_m[2], other.link.heights_m[0], other.link.heights_m[-1])
        ours = (place.height_m, link.heights_m[0], link.heights_m[-1])
        if (
            (other.link.polarization, other.antennas) == (link.polarization, sweep.antennas)
            and same_distance(other.link.distance_m, link.distance_m)
            and all(near(a, b, slack_m) for a, b in zip(theirs, ours, strict=True))
        ):
            yield Table(other.frequency_mhz, other.sa_db), None


def _files_for(campaign: Campaign, place: Place) -> list[ReferenceFile]:
    """The reference files for a setup, the most specific first. One that is not judged has none."""
    validation = campaign.spec.validation
    files = validation.reference.files if validation.reference and place.counted else ()
    chosen = (entry for entry in files if applies_to(entry, place, validation.rules.slack_m))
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
                len(b.link.heights_m) > 1 and not alike
            ):
                what = f"{entry.file.name} would be the reference of setups with other geometries"
                remedy = "Give each file its 'polarization', 'height_m' and 'distance_m'"
                yield campaign.problem((*REFERENCE, "files"), what, remedy)


def _first_known(frequency_mhz: Floats, candidates: Sequence[Candidate]) -> tuple[Floats, Flags]:
    """At each frequency, the value of the first table that covers it, and if it is interpolated."""
    values = np.full(len(frequency_mhz), np.nan)
    interpolated = np.zeros(len(frequency_mhz), dtype=bool)
    for table, range_mhz in candidates:
        take = np.isnan(values) & in_range(frequency_mhz, range_mhz)
        values[take] = table.at(frequency_mhz[take])
        rows = table.frequency_mhz
        row = np.interp(frequency_mhz, rows, np.arange(len(rows))).round().astype(int)
        off = np.abs(rows[row] / frequency_mhz - 1) > FREQUENCY_SLACK
        interpolated |= take & off & np.isfinite(values)
    return values, interpolated

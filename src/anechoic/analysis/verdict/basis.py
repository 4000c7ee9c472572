"""What each sweep is judged against: the lab's corrections and its reference site.

Everything that can be wrong with these shows here, before any computing.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from anechoic.analysis.verdict.coverage import in_range
from anechoic.analysis.verdict.layout import Place, places_of
from anechoic.analysis.verdict.reference import (
    REFERENCE,
    file_problems,
    reference_db,
    reference_notices,
)
from anechoic.analysis.verdict.tables import Tables, read_tables
from anechoic.errors import InputError, Problem
from anechoic.ingest.copies import with_copies_of_files_marked
from anechoic.ingest.measured import Measured, Sweep
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.campaign import Campaign
from anechoic.lab.geometry import POSITION_TOLERANCE_M
from anechoic.lab.validation import ReferenceFile
from anechoic.notices import Notice, raise_errors
from anechoic.physics.units import Floats
from anechoic.text import over_mhz_range


@dataclass(frozen=True, eq=False)
class Basis:
    """For each of a campaign's ``all_sweeps`` its correction, and the reference's attenuation.

    A reference in the ``same_chamber`` shares its faults, so nothing is judged against it.
    ``notices`` are those that the campaign's own do not include, and ``copied`` holds the setup
    and band of every sweep that is a copy.
    """

    places: dict[str, Place]
    correction_db: list[Floats]
    reference_db: list[Floats]
    by_reference: bool
    reference: Measured | None
    same_chamber: bool
    notices: tuple[Notice, ...]
    copied: tuple[tuple[str, str], ...]


def prepare(campaign: Campaign, measured: Measured) -> Basis:
    """Raises ``InputError`` with all that stands in the way of a verdict."""
    basis = basis_of(campaign, measured)
    raise_errors(basis.notices)
    return basis


def basis_of(campaign: Campaign, measured: Measured) -> Basis:
    """As ``prepare``, but doubts stay notices, whatever their effect on the verdict."""
    how, tables = campaign.spec.validation, read_tables(campaign)
    has_volume = bool(campaign.chamber.spec and campaign.chamber.spec.test_volume)
    places, reference = places_of(measured, has_volume), measured.reference
    files = (
        [(_name(entry), tables[entry]) for entry in how.reference.files] if how.reference else []
    )
    by_reference = bool(reference or files)
    problems = [*_same_spot(campaign, places), *file_problems(campaign, places)]
    marked = with_copies_of_files_marked(replace(measured, data_notices=()), files)
    notices = [*marked.data_notices, *(n for table in tables.values() for n in table.notices)]
    notices += reference_notices(reference) if reference else ()
    same_chamber = bool(
        reference and campaign.chamber.spec and reference.chamber == measured.chamber
    )
    if same_chamber:
        what = "The reference is this same chamber, which shows only repeatability: no verdict"
        problem = campaign.problem(REFERENCE, what, "Name a campaign of another site")
        notices.append(kinds.SAME_CHAMBER.of(problem))
    corrections, references = [], []
    for sweep in measured.all_sweeps:
        place = places[sweep.setup]
        judged = in_range(sweep.frequency_mhz, how.rules.range_mhz) & place.counted
        corrections.append(_correction(campaign, tables, sweep, place, judged, problems))
        values, between = reference_db(campaign, measured, tables, sweep, place)
        references.append(values)
        if by_reference and (lacking := sweep.frequency_mhz[judged & np.isnan(values)]).size:
            what = f"The reference has nothing for '{sweep.setup}' {over_mhz_range(lacking)}"
            same = ", scan and antennas" if reference else ""
            remedy = (
                f"It needs these frequencies, and the same polarization, height, distance{same}"
            )
            problems.append(campaign.problem(REFERENCE, what, remedy))
        if (judged & between).any():
            what = "The reference is on other frequencies, and is interpolated"
            notices.append(kinds.INTERPOLATED.of(campaign.problem(REFERENCE, what)))
    if problems:
        raise InputError(*problems)
    for index, entry in enumerate(how.corrections):
        if not any(place.selected_by(entry, how.rules.slack_m) for place in places.values()):
            what = f"Correction {index + 1} applies to no setup"
            problem = campaign.problem(("validation", "corrections", index), what)
            notices.append(kinds.UNUSED.of(problem))
    distinct = tuple(dict.fromkeys(notices))
    return Basis(
        places,
        corrections,
        references,
        by_reference,
        reference,
        same_chamber,
        distinct,
        marked.copied,
    )


def _name(entry: ReferenceFile) -> str:
    parts = (f"'{part}' of " for part in (entry.column, entry.sheet) if part)
    return "".join(parts) + entry.file.name


def _same_spot(campaign: Campaign, places: dict[str, Place]) -> Iterator[Problem]:
    first = {p.position: p for p in reversed(places.values()) if p.position and p.counted}
    for a, b in combinations(first.values(), 2):
        if abs(a.spot - b.spot) < POSITION_TOLERANCE_M / 2:
            what = f"'{b.name}' and '{a.name}' name two positions, but stand on the same spot"
            yield campaign.problem(("setups",), what, "Check 'position' and 'tx_m'")


def _correction(
    campaign: Campaign,
    tables: Tables,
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
                    f"The correction is given {over_mhz_range(tables[entry].frequency_mhz)}, "
                    f"and the campaign '{campaign.name}' goes beyond that"
                )
                remedy = "Extend the table, or say where it applies with 'range_mhz'"
                problems.append(Problem(str(entry.file), "", what, remedy))
            total += np.nan_to_num(values)
    return total

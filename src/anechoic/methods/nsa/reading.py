"""Read an NSA campaign, with the lab's corrections and its reference site.

Everything that can be wrong with these shows here, before any computing.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields, replace
from itertools import combinations

import numpy as np

from anechoic.errors import InputError, Problem
from anechoic.ingest.campaign import checked, plan_notices, read_campaign, unused_retakes
from anechoic.ingest.copies import with_copies_of_files_marked
from anechoic.ingest.findings import Findings
from anechoic.ingest.measured import Measured, Sweep
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.campaign import Campaign
from anechoic.lab.folder import Lab
from anechoic.lab.geometry import POSITION_TOLERANCE_M
from anechoic.methods.coverage import in_range
from anechoic.methods.nsa import reference_site
from anechoic.methods.nsa.frequency_range import check_range
from anechoic.methods.nsa.measured import NsaMeasured, Place
from anechoic.methods.nsa.places import applies_to, places_of
from anechoic.methods.nsa.tables import Tables, read_tables
from anechoic.notices import Notice, raise_errors
from anechoic.physics.units import Flags, Floats
from anechoic.text import over_mhz_range


def read(lab: Lab, campaign: Campaign, findings: Findings) -> NsaMeasured | None:
    """See ``Method.read``."""
    with findings.collecting():
        read_tables(campaign)  # first, so that their problems show even if a trace has one too
    if campaign.is_plan:
        findings.notices += plan_notices(campaign)
        return None
    try:
        sweeps = read_campaign(lab, campaign)
    except InputError:
        check_range(campaign, None)
        raise
    check_range(campaign, sweeps)
    with findings.collecting():
        checked(sweeps, others=())
        if not findings.problems:
            measured = with_reference(campaign, sweeps)
            raise_errors(measured.validation_notices)
            findings.notices += [*measured.validation_notices, *unused_retakes(campaign)]
            return measured
    # The campaign will not be judged, but others are still searched for copies of its traces.
    return sweeps  # type: ignore[return-value]


def with_reference(campaign: Campaign, measured: Measured) -> NsaMeasured:
    """Add each sweep's correction and reference. Doubts stay notices, whatever their effect."""
    validation, tables = campaign.spec.validation, read_tables(campaign)
    has_volume = bool(campaign.chamber.spec and campaign.chamber.spec.test_volume)
    places = places_of(measured, has_volume)
    files = reference_site.named_files(campaign, tables)
    has_reference_site = bool(measured.reference or files)
    copies = with_copies_of_files_marked(replace(measured, data_notices=(), copied=()), files)

    findings = Findings()
    findings.problems += _positions_on_one_spot(campaign, places)
    findings.problems += reference_site.file_problems(campaign, places)
    findings.notices += copies.data_notices
    findings.notices += (notice for table in tables.values() for notice in table.notices)
    findings.notices += reference_site.campaign_notices(campaign, measured)
    corrections, references = [], []
    for sweep in measured.all_sweeps:
        place = places[sweep.setup]
        judged = in_range(sweep.frequency_mhz, validation.rules.range_mhz) & place.counted
        corrections.append(_correction_db(campaign, tables, sweep, place, judged, findings))
        references.append(
            reference_site.attenuation_db(
                campaign, measured, tables, sweep, place, judged, findings
            )
            if has_reference_site
            else np.full(len(judged), np.nan)
        )
    if findings.problems:
        raise InputError(*findings.problems)
    findings.notices += _unused_corrections(campaign, places)
    return NsaMeasured(
        **{field.name: getattr(measured, field.name) for field in fields(Measured)},
        places=places,
        correction_db=corrections,
        reference_site_db=references,
        has_reference_site=has_reference_site,
        reference_is_same_chamber=reference_site.is_same_chamber(campaign, measured),
        validation_notices=tuple(dict.fromkeys(findings.notices)),
        copied_from_reference=copies.copied,
    )


def _positions_on_one_spot(campaign: Campaign, places: dict[str, Place]) -> Iterator[Problem]:
    first = {p.position: p for p in reversed(places.values()) if p.position and p.counted}
    for a, b in combinations(first.values(), 2):
        if abs(a.spot - b.spot) < POSITION_TOLERANCE_M / 2:
            what = f"'{b.name}' and '{a.name}' name two positions, but stand on the same spot"
            yield campaign.problem(("setups",), what, "Check 'position' and 'tx_m'")


def _correction_db(
    campaign: Campaign,
    tables: Tables,
    sweep: Sweep,
    place: Place,
    judged: Flags,
    findings: Findings,
) -> Floats:
    """The sum of the corrections that apply to a sweep. Each must cover its judged points."""
    validation, total = campaign.spec.validation, np.zeros(len(sweep.frequency_mhz))
    for entry in validation.corrections:
        if applies_to(entry, place, validation.rules.slack_m):
            given = tables[entry].at(sweep.frequency_mhz) if entry.file else entry.value or 0.0
            values = np.where(in_range(sweep.frequency_mhz, entry.range_mhz), given, 0.0)
            if (judged & np.isnan(values)).any():
                what = (
                    f"The correction is given {over_mhz_range(tables[entry].frequency_mhz)}, "
                    f"and the campaign '{campaign.name}' goes beyond that"
                )
                remedy = "Extend the table, or say where it applies with 'range_mhz'"
                findings.problems.append(Problem(str(entry.file), "", what, remedy))
            total += np.nan_to_num(values)
    return total


def _unused_corrections(campaign: Campaign, places: dict[str, Place]) -> Iterator[Notice]:
    validation = campaign.spec.validation
    for index, entry in enumerate(validation.corrections):
        if not any(applies_to(entry, place, validation.rules.slack_m) for place in places.values()):
            what = f"Correction {index + 1} applies to no setup"
            yield kinds.UNUSED.of(campaign.problem(("validation", "corrections", index), what))

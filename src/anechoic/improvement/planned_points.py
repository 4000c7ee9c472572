"""The points that a validation would judge, for a campaign that has not been measured."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from anechoic.analysis import bands
from anechoic.analysis.modelling import run_model
from anechoic.analysis.requests import Batch, ModelRequest
from anechoic.errors import InputError, refuse
from anechoic.improvement.points import JudgedSweep, Points
from anechoic.ingest.factors import DEFAULT_UNCERTAINTY_DB
from anechoic.lab.campaign import Campaign, Setup
from anechoic.lab.validation import Rules
from anechoic.methods.coverage import in_range
from anechoic.methods.nsa.curves import DECIMALS
from anechoic.methods.nsa.measured import Place
from anechoic.methods.nsa.places import applies_to
from anechoic.methods.nsa.references import FreeSpace, OpenSite
from anechoic.methods.nsa.tables import Tables, read_tables
from anechoic.physics import models, wires
from anechoic.physics.lining_description import Ensemble, RoomDescription
from anechoic.physics.units import Flags, Floats, nsa_db
from anechoic.prediction import HIGHEST_MHZ, LOWEST_MHZ, columns_by_segment
from anechoic.text import listed, over_mhz_range


def planned_points(campaign: Campaign, model: str, asked_mhz: Floats | None) -> Points:
    """The judged setups at ``asked_mhz``, or else at the frequencies that the rules ask for.

    With the ``model``'s NSA added, each point is the deviation that the verdict would find.
    """
    validation, tables = campaign.spec.validation, read_tables(campaign)
    site = OpenSite() if campaign.chamber.description.ground_plane else FreeSpace()
    judged = [setup for setup in campaign.setups if site.counts([setup.link])]
    notes = []
    if not judged:
        notes.append("No setup has a height scan, so a verdict would judge none. Here all count.")
    elif others := [setup.name for setup in campaign.setups if setup not in judged]:
        notes.append(f"As in a verdict, fixed heights are not judged: {listed(others, 4)}.")
    sweeps = [
        sweep
        for setup in judged or campaign.setups
        for sweep in _sweeps_of(campaign, setup, tables, asked_mhz)
    ]
    if not sweeps:
        what = "No band's 'range_mhz' holds a frequency that the rules judge"
        raise InputError(campaign.problem(("setups",), what, "Give the frequencies with --mhz"))

    alike: dict[object, list[JudgedSweep]] = defaultdict(list)
    for sweep in sweeps:
        alike[sweep.wires, sweep.frequency_mhz.tobytes()].append(sweep)
    finished, coupled_mhz = [], list[float]()
    for group in alike.values():
        references_db, position_db, coupled = _ideal_site(campaign, model, group)
        coupled_mhz += group[0].frequency_mhz[coupled].tolist()
        for sweep, reference, position in zip(group, references_db, position_db, strict=True):
            limit_db = _limit_db(campaign, sweep, position)
            finished.append(replace(sweep, known_db=sweep.known_db - reference, limit_db=limit_db))

    low_mhz, high_mhz = validation.rules.range_mhz
    if asked_mhz is not None and not in_range(asked_mhz, validation.rules.range_mhz).all():
        notes.append(f"A verdict judges only {low_mhz:g} to {high_mhz:g} MHz. Here all count.")
    notes.append("A plan is judged at its own setups and frequencies, and a verdict may need more.")
    if validation.reference:
        notes.append("The reference site is taken as ideal, so the antennas' coupling cancels.")
    elif coupled_mhz:
        notes.append(
            f"The coupling of the antennas' wires is included {over_mhz_range(coupled_mhz)}."
        )
    else:
        notes.append("The antennas' coupling is left out, which needs 'wires'. It can reach 2 dB.")
    if validation.corrections:
        notes.append("The campaign's corrections are subtracted, as in a verdict.")
    return Points(sorted(finished, key=lambda sweep: sweep.setup_index), False, notes)


def frequencies_of(rules: Rules) -> Floats:
    """The rules' range in their largest steps."""
    low, high = np.clip(rules.range_mhz, LOWEST_MHZ, HIGHEST_MHZ)
    steps, parts = sorted(rules.steps, key=lambda step: step.up_to_mhz), [np.array([high])]
    for step in steps:
        end = high if step is steps[-1] else np.clip(step.up_to_mhz, low, high)
        parts.append(np.arange(low, end, step.step_mhz))
        low = end
    return np.unique(np.concatenate(parts).round(9))


def _sweeps_of(
    campaign: Campaign, setup: Setup, tables: Tables, asked_mhz: Floats | None
) -> list[JudgedSweep]:
    """A setup's sweeps, with only the lab's corrections in ``known_db``, and no limit yet."""
    if asked_mhz is None:
        every_mhz = frequencies_of(campaign.spec.validation.rules)
        in_band = [in_range(every_mhz, segment.keys.range_mhz) for segment in setup.segments]
        asked_mhz = every_mhz[np.any(in_band, axis=0)]
    frequency_mhz, sweeps = np.unique(asked_mhz), []
    for segment, columns in columns_by_segment(setup, frequency_mhz):
        mhz, index = frequency_mhz[columns], campaign.setups.index(setup)
        known_db, zero = -_correction_db(campaign, setup, tables, mhz), np.zeros(len(mhz))
        sweeps.append(
            JudgedSweep(setup.name, index, segment, segment.link, mhz, known_db, zero, zero)
        )
    return sweeps


def _correction_db(campaign: Campaign, setup: Setup, tables: Tables, mhz: Floats) -> Floats:
    validation, total_db = campaign.spec.validation, np.zeros(len(mhz))
    place = Place(setup.name, setup.link, setup.position, True, (setup.link,))
    for entry in validation.corrections:
        if applies_to(entry, place, validation.rules.slack_m):
            given = tables[entry].at(mhz) if entry.file else entry.value or 0.0
            total_db += np.where(in_range(mhz, entry.range_mhz), given, 0.0)
            if np.isnan(total_db).any():
                what = f"The correction is given only {over_mhz_range(tables[entry].frequency_mhz)}"
                remedy = "Extend the table, or say where it applies with 'range_mhz'"
                raise refuse(entry.file, "", what, remedy)
    return total_db


def _ideal_site(
    campaign: Campaign, model: str, group: list[JudgedSweep]
) -> tuple[Floats, Floats, Flags]:
    """For sweeps with the same wires and frequencies: what to subtract from the model's NSA.

    Also returns the uncertainty that comes from the antennas' positions, (sweep, frequency) too,
    and the frequencies at which the coupling is included.
    """
    links, mhz = tuple(sweep.link for sweep in group), group[0].frequency_mhz
    site = RoomDescription(ground_plane=campaign.chamber.description.ground_plane)
    position_m = campaign.spec.uncertainty.position_m
    request = ModelRequest(models.THEORY, site, (Batch(links, mhz),), position_m)
    ((_, theory),) = run_model(request, Ensemble(site.outline())).batches
    position_db = np.mean(bands.as_db(theory["position"]), axis=0)
    without_walls_db = nsa_db(models.model(model)(site.outline(), links, mhz).field, mhz)
    (tx, rx), nowhere = group[0].wires, np.zeros(len(mhz), dtype=bool)
    if campaign.spec.validation.reference:
        return without_walls_db, position_db, nowhere
    if not (tx and rx):
        return theory["nsa_db"], position_db, nowhere
    pair_db = wires.pair_nsa_db(tx, rx, links, mhz, ground_plane=site.ground_plane)
    coupling_db = np.nan_to_num(pair_db - without_walls_db)
    return theory["nsa_db"] - coupling_db, position_db, np.asarray(np.isfinite(pair_db).all(axis=0))


def _limit_db(campaign: Campaign, sweep: JudgedSweep, position_db: Floats) -> Floats:
    """The tolerance less the guard band. No certificate is read for an antenna's uncertainty."""
    validation = campaign.spec.validation
    guard_db: Floats | float
    if validation.guard_band_db != "uncertainty":
        guard_db = validation.guard_band_db
    else:
        antennas = sweep.segment.tx, sweep.segment.rx
        stated = [each.spec.uncertainty_db if each else None for each in antennas]
        antennas_db = sum(DEFAULT_UNCERTAINTY_DB if each is None else each for each in stated)
        standard_db = validation.reference.uncertainty_db if validation.reference else antennas_db
        instrument_db = campaign.spec.uncertainty.instrument_db
        guard_db = np.sqrt(standard_db**2 + instrument_db**2 + position_db**2)
    return np.broadcast_to(validation.tolerance_db - guard_db, position_db.shape).round(DECIMALS)

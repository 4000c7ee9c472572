"""Antenna factors for one geometry, their uncertainty, and the calibrations' dates."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from anechoic.errors import InputError, Problem, refuse
from anechoic.ingest import plausibility
from anechoic.ingest.findings import Findings
from anechoic.ingest.trace_cache import LoadedTrace, TraceCache
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.antenna import Antenna, FactorsSpec
from anechoic.lab.campaign import BaseCampaign, Campaign, Segment
from anechoic.lab.values import Calibration, Source
from anechoic.notices import Notice
from anechoic.physics.scene import Link
from anechoic.physics.units import Floats
from anechoic.readers.uncertainty import MAX_UNCERTAINTY_DB
from anechoic.text import listed

DEFAULT_UNCERTAINTY_DB = 1.0  # for each antenna
HEIGHT_TOLERANCE_M = 0.05
DISTANCE_TOLERANCE = 0.05  # relative
GAIN_CONSTANT_DB = 29.77  # in 50 ohms, gain in dBi = 20 log10(f / MHz) - this - factor in dB/m

_OTHER_QUANTITY = re.compile(r"(?i)gain|gewinn|loss|atten|swr|(?<![a-z\d])s\d\d(?!\d)")
_FACTOR = re.compile(r"(?i)fa[ck]t|(?<![a-z])a\.?c?f(?![a-z])")
_PAIR = re.compile(r"(?i)pair|combined|total|dual|(?<![a-z])sum(?![a-z])")


@dataclass(frozen=True, eq=False)
class Factors:
    """Two antennas' factors in dB/m at each frequency. A pair's combined factor is split evenly.

    ``uncertainty_db`` is that of their sum, at 95 %. ``default_uncertainty`` names the antennas for
    which no uncertainty is stated, so that the default was used.
    """

    tx_db: Floats
    rx_db: Floats
    uncertainty_db: Floats
    default_uncertainty: tuple[str, ...]


def antennas_of(campaign: Campaign, segment: Segment) -> tuple[Antenna, Antenna]:
    """The transmitting and receiving antenna. Refuses a missing one, or half of a pair."""
    tx, rx = segment.tx, segment.rx
    if not tx or not rx:
        missing = [key for key, one in (("'tx_antenna'", tx), ("'rx_antenna'", rx)) if not one]
        where = f"for the band '{segment.band}'" if segment.band else "for the traces"
        what = f"No {listed(missing)} is given {where}"
        remedy = "Name the antennas by their files in data/antennas; for a pair, name it twice"
        raise InputError(campaign.problem((), what, remedy))
    for one, other in ((tx, rx), (rx, tx)):
        if one.spec.pair and other is not one:
            what = f"These are a pair's combined factors, but it is used with '{other.name}'"
            remedy = f"Give '{one.name}' as both 'tx_antenna' and 'rx_antenna'"
            raise refuse(one.document.path, one.document.place(("pair",)), what, remedy)
    return tx, rx


def factors_of(
    tx: Antenna, rx: Antenna, link: Link, frequency_mhz: Floats, cache: TraceCache
) -> Factors:
    """The factors of both antennas for the geometry ``link``, interpolated to ``frequency_mhz``.

    Their uncertainties add linearly, as correlated errors, unless the calibrations name different
    laboratories. Then they add as a root sum of squares.
    """
    found, failed = [], Findings()
    for antenna in (tx, rx):
        with failed.collecting():
            found.append(_one_antenna(antenna, link, frequency_mhz, cache))
    failed.raise_problems()
    (tx_db, tx_stated), (rx_db, rx_stated) = found
    tx_error, rx_error = (
        np.full(len(frequency_mhz), DEFAULT_UNCERTAINTY_DB) if stated is None else stated
        for stated in (tx_stated, rx_stated)
    )
    unstated = tuple(a.name for a, stated in ((tx, tx_stated), (rx, rx_stated)) if stated is None)
    names = {(a.spec.calibration.laboratory or "").casefold() for a in (tx, rx)} - {""}
    combine = np.hypot if len(names) == 2 else np.add
    return Factors(tx_db, rx_db, combine(tx_error, rx_error), unstated)


def table_for(antenna: Antenna, link: Link) -> FactorsSpec:
    """The most specific entry of the antenna's ``factors`` that fits the geometry ``link``."""
    entries, document = antenna.spec.factors, antenna.document
    if not entries:
        what = "The antenna has no 'factors', which measured traces need"
        raise refuse(document.path, "", what, "Add 'factors:' with its calibration table")
    height_m, distance_m = link.tx_m[2], link.distance_m
    fitting = {
        number: sum(key is not None for key in (e.polarization, e.height_m, e.distance_m))
        for number, e in enumerate(entries, 1)
        if e.polarization in (None, link.polarization)
        and abs((e.height_m or height_m) - height_m) <= HEIGHT_TOLERANCE_M
        and abs((e.distance_m or distance_m) - distance_m) <= DISTANCE_TOLERANCE * distance_m
    }
    best = [number for number, count in fitting.items() if count == max(fitting.values())]
    if len(best) == 1:
        entry = entries[best[0] - 1]
        return entry.overridden_by(antenna.spec.file_options, entry)
    case = [
        text
        for key, text in (
            ("polarization", f"{link.polarization} polarization"),
            ("height_m", f"a height of {height_m:.3g} m"),
            ("distance_m", f"a distance of {distance_m:.3g} m"),
        )
        if any(getattr(entry, key) for entry in entries)
    ] or ["every setup"]
    what = f"No entry applies to {listed(case)}"
    remedy = "Add one for it, or one with no conditions"
    if best:
        what = f"Entries {listed([str(n) for n in best])} apply equally to {listed(case)}"
        remedy = "Tell them apart by 'polarization', 'height_m' or 'distance_m'"
    raise refuse(document.path, document.place(("factors",)), what, remedy)


def _one_antenna(
    antenna: Antenna, link: Link, frequency_mhz: Floats, cache: TraceCache
) -> tuple[Floats, Floats | None]:
    """One antenna's factors, and their uncertainty if it is stated."""
    spec, entry = antenna.spec, table_for(antenna, link)
    count = 2 if spec.pair else 1
    stated = spec.uncertainty_db if entry.uncertainty_db is None else entry.uncertainty_db
    error_db = None if stated is None else np.full(len(frequency_mhz), stated)
    factor_db = np.full(len(frequency_mhz), entry.value or 0.0)
    if source := entry.source:
        table = cache.read(source, "factor")
        factor_db = table.interpolated(frequency_mhz, "antenna's calibration")
        cache.findings.notices += _factor_notices(table, count)
        cache.findings.notices += plausibility.polarization_notices(table, link.polarization)
        cache.findings.notices += plausibility.outlier_notices(
            table, frequency_mhz, plausibility.TABLE_SPIKE_DB
        )
        if entry.uncertainty_column:
            table = cache.read(source.model_copy(update={"column": entry.uncertainty_column}))
            error_db = np.abs(table.interpolated(frequency_mhz, "uncertainty"))
            if error_db.max() > MAX_UNCERTAINTY_DB:
                what = f"An uncertainty of {error_db.max():.1f} dB is not that of a calibration"
                raise table.error(what, "Check 'uncertainty_column'")
        elif stated is None:
            error_db = _certificate_uncertainty(source, frequency_mhz, cache)
    return factor_db / count, None if error_db is None else error_db / count


def _certificate_uncertainty(
    source: Source, frequency_mhz: Floats, cache: TraceCache
) -> Floats | None:
    """The uncertainty in dB from the certificate's own column, if one clearly is that."""
    stated, findings = cache.stated_uncertainty(source), cache.findings
    if stated.label:
        what = f"'{stated.label}' was taken as the factors' uncertainty, in dB at 95 %"
        remedy = "If it is not, give 'uncertainty_db' or 'uncertainty_column'"
        problem = Problem(str(source.file), "", what, remedy)
        findings.note(kinds.UNCERTAINTY_READ, problem)
        return np.interp(frequency_mhz, stated.frequency_hz / 1e6, stated.value_db)
    if stated.headings:
        columns = listed([f"'{heading}'" for heading in stated.headings], 6)
        what = (
            f"The file has {columns}, but no column is clearly the uncertainty of these factors "
            f"in dB at 95 %, so the default of {DEFAULT_UNCERTAINTY_DB:g} dB an antenna was used"
        )
        remedy = "Name such a column with 'uncertainty_column', or give 'uncertainty_db'"
        problem = Problem(str(source.file), "", what, remedy)
        findings.note(kinds.UNCERTAINTY_UNCLEAR, problem)
    return None


def _factor_notices(table: LoadedTrace, count: int) -> Iterator[Notice]:
    """Question a table that does not look like the factors of ``count`` antennas."""
    remedy = "Check the file's name, and choose the factors in dB/m with 'column'"
    unit, label = table.unit or "dB", table.label
    named = _FACTOR.search(label) or unit == "dB/m"
    if unit in ("dBi", "dBd") or not unit.startswith("dB"):
        raise table.error(f"'{label}' is in {unit}, so it is not an antenna factor", remedy)
    if not named and (unit != "dB" or _OTHER_QUANTITY.search(label)):
        yield kinds.FACTOR_HEADING.of(
            table.problem(f"'{label}', in {unit}, was taken as antenna factors", remedy)
        )
    if count == 1 and _PAIR.search(label):
        what = f"'{label}' was taken as the factors of one antenna"
        yield kinds.FACTOR_HEADING.of(
            table.problem(what, "If they are the sum for two, add 'pair: true'")
        )
    mhz = np.maximum(table.frequency_mhz, 1e-6)
    gain_dbi = float(np.median(20 * np.log10(mhz) - GAIN_CONSTANT_DB - table.value_db / count))
    if np.median(mhz) >= 20 and not -25 <= gain_dbi <= (11 if np.median(mhz) < 1000 else 25):
        what = (
            f"As antenna factors these values mean a gain of about {gain_dbi:.0f} dBi, "
            "which no measuring antenna has"
        )
        yield kinds.FACTOR_IMPLAUSIBLE.of(
            table.problem(what, "Check their sign, the column, and 'pair'")
        )


def calibration_notices(campaign: BaseCampaign) -> Iterator[Notice]:
    """Calibrations that had expired when the campaign was measured, or did not exist yet."""
    first = campaign.spec.date
    if not first:
        return
    last = campaign.spec.end_date or first

    def faults(name: str, calibration: Calibration) -> Iterator[tuple[str, str]]:
        subject, measured = f"The calibration of '{name}'", f"'{campaign.name}' was measured on"
        if calibration.due and calibration.due < last:
            what = f"{subject} expired on {calibration.due}, and {measured} {last}"
            yield what, "Have it calibrated, or record this under 'deviations'"
        if calibration.date and calibration.date > first:
            what = f"{subject} is dated {calibration.date}, after {measured} {first}"
            yield what, "Add the calibration that was valid then, under 'calibrations'"

    for antenna in campaign.antennas:
        place = antenna.document.place(("calibration",))
        for fault in faults(antenna.name, antenna.spec.calibration):
            yield kinds.CALIBRATION_DATE.of(Problem(str(antenna.document.path), place, *fault))
        for entry in antenna.spec.calibrations:
            if first < entry.date <= last:
                what = (
                    f"'{antenna.name}' was calibrated again on {entry.date}, during the campaign. "
                    f"The calibration of {antenna.spec.calibration.date} was used throughout"
                )
                remedy = "If the antenna was repaired or changed, make two campaigns"
                yield kinds.CALIBRATION_DATE.of(campaign.problem(("end_date",), what, remedy))
    for index, item in enumerate(campaign.spec.equipment):
        for fault in faults(item.name, item.calibration):
            yield kinds.CALIBRATION_DATE.of(
                campaign.problem(("equipment", index, "calibration"), *fault)
            )

"""Pads, cables and amplifiers that were in one run and not in the other."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from anechoic.errors import Problem
from anechoic.ingest import plausibility
from anechoic.ingest.findings import Findings
from anechoic.ingest.measured import AppliedCorrection
from anechoic.ingest.trace_cache import LoadedTrace, TraceCache
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.measurement import Measurement
from anechoic.lab.values import Curve
from anechoic.notices import Notice
from anechoic.physics.units import Floats
from anechoic.readers.text import read_text

# The key, what it names, and its sign in the site attenuation.
CORRECTIONS = (
    ("direct_pad_db", "pad", 1),
    ("direct_cable_loss_db", "cable", 1),
    ("direct_preamp_gain_db", "amplifier", -1),
    ("site_pad_db", "pad", -1),
    ("site_cable_loss_db", "cable", -1),
    ("site_preamp_gain_db", "amplifier", 1),
)
RIPPLE_DB = 0.5  # a short cable's measured loss may cross zero by this much

_LIST = re.compile(rf"({'|'.join(key for key, _, _ in CORRECTIONS)})\W?:\s*\[([^\]]*)")
_SIGNED = re.compile(r"(?i)(?<![a-z\d])S[ _]?(21|12)(?!\d)")


def corrections_of(
    keys: Measurement, frequency_mhz: Floats, cache: TraceCache
) -> tuple[Floats, tuple[AppliedCorrection, ...]]:
    """The dB to add to (direct level - site level) to get site attenuation, and their parts."""
    total, applied, failed = np.zeros(len(frequency_mhz)), [], Findings()
    for key, kind, sign in CORRECTIONS:
        if key.startswith("direct") and keys.file and keys.direct:
            continue  # these belong to a direct trace that other setups use
        for curve in getattr(keys, key):
            with failed.collecting():
                size_db = _magnitude_db(curve, kind, keys, frequency_mhz, cache)
                total += sign * size_db
                range_db = float(size_db.min()), float(size_db.max())
                applied.append(AppliedCorrection(key, range_db, _table_name(curve)))
    failed.raise_problems()
    return total, tuple(applied)


def _table_name(curve: Curve) -> str:
    if not curve.file:
        return ""
    parts = (f"'{part}' of " for part in (curve.column, curve.sheet) if part)
    return "".join(parts) + curve.file.name


def decimal_commas(files: Iterable[Path]) -> Iterator[Notice]:
    """Yield a notice for each ``[1,5]`` in a YAML file: it is two corrections, not 1.5."""
    for path in (path for path in files if path.suffix.lower() in (".yaml", ".yml")):
        text = re.sub(r"(?m)(^| )#.*", "", read_text(path)) if path.stat().st_size else ""
        for found in _LIST.finditer(text):
            if pair := re.search(r"(?<![\w.])(\d+),(\d+)(?![\d.])", found[2]):
                line = text.count("\n", 0, found.start()) + 1
                what = f"'{pair[0]}' was read as two corrections, of {pair[1]} and {pair[2]} dB"
                remedy = f"Write {pair[1]}.{pair[2]} for one, or put a space after the comma"
                yield kinds.CORRECTION_DECIMAL_COMMA.of(
                    Problem(str(path), f"line {line}, {found[1]}", what, remedy)
                )


def _magnitude_db(
    curve: Curve, kind: str, keys: Measurement, frequency_mhz: Floats, cache: TraceCache
) -> Floats:
    """One correction as a positive loss or gain. Its key says which, so its sign is ignored."""
    if not curve.source:
        return np.full(len(frequency_mhz), abs(curve.value or 0.0))
    table = cache.read(curve.source, "gain" if kind == "amplifier" else "loss")
    if table.unit not in (None, "dB"):
        what = f"The {kind}'s table is in {table.unit}, not in dB"
        remedy = "Check the file's name, and choose the column with 'column'"
        if kind == "cable" and table.unit.startswith("dB/"):
            remedy += ". A loss for each length has to be multiplied by this cable's length"
        raise table.error(what, remedy)
    values = table.interpolated(frequency_mhz, f"{kind}'s table")
    if values.min() < -RIPPLE_DB and values.max() > RIPPLE_DB:
        what = (
            f"The {kind}'s table has both signs, from {values.min():.1f} to {values.max():.1f} dB"
        )
        raise table.error(what, "Give losses and gains in separate tables, each with one sign")
    cache.findings.notices += plausibility.outlier_notices(
        table, frequency_mhz, plausibility.TABLE_SPIKE_DB
    )
    _check_direction(table, float(values.mean()), kind, keys, cache.findings)
    return values if values.mean() >= 0 else -values


def _check_direction(
    table: LoadedTrace, mean_db: float, kind: str, keys: Measurement, findings: Findings
) -> None:
    """Question an S21 table that shows a gain for a cable or pad, or a loss for an amplifier.

    In a Touchstone file that is an error. Elsewhere it is a notice, since a person may have headed
    a positive loss "S21".
    """
    gains = mean_db > 0
    as_expected = gains == (kind == "amplifier")
    if as_expected or abs(mean_db) <= RIPPLE_DB or not _SIGNED.search(table.label):
        return
    shown, taken = ("gain", "loss") if gains else ("loss", "gain")
    problem = table.problem(
        f"'{table.label}' shows a {shown} of {abs(mean_db):.1f} dB, but is given as a {taken}",
        "Check the file and its ports. Amplifiers go under '..._preamp_gain_db', "
        "and cables under '..._cable_loss_db'",
    )
    if "Touchstone" in table.description:
        findings.raise_unless_allowed(problem, "level", keys)
    else:
        findings.note(kinds.CORRECTION_SIGN, problem)

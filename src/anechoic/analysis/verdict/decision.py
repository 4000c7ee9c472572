"""From the points and the coverage to the verdict, as ``verdict.json`` holds it."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from anechoic.analysis.verdict import wording
from anechoic.analysis.verdict.basis import Basis, prepare
from anechoic.analysis.verdict.coverage import Coverage, coverage
from anechoic.analysis.verdict.curves import TERMS, Curve, curves_of
from anechoic.analysis.verdict.doubts import (
    doubts_among,
    doubts_as_json,
    doubts_in_words,
    theory_notices,
)
from anechoic.analysis.verdict.layout import Place
from anechoic.ingest.measured import Measured
from anechoic.lab.campaign import Campaign
from anechoic.lab.validation import Validation
from anechoic.physics.units import Floats

FORMAT_VERSION = 1

Json = dict[str, Any]


def judge(campaign: Campaign, measured: Measured) -> Json:
    """The content of ``verdict.json``. It reads only the files that ``validation`` names."""
    return assess(campaign, measured)[0]


def assess(campaign: Campaign, measured: Measured) -> tuple[Json, list[Curve]]:
    """The verdict, and the points that it rests on."""
    return decide(campaign, measured, prepare(campaign, measured))


def decide(campaign: Campaign, measured: Measured, basis: Basis) -> tuple[Json, list[Curve]]:
    """As ``assess``, on a basis that has been prepared."""
    how, free_space = campaign.spec.validation, not measured.room.ground_plane
    curves = curves_of(measured, basis, how)
    notices = [*measured.data_notices, *basis.notices, *theory_notices(measured, curves)]
    doubts = doubts_among(notices, how.rules.range_mhz)
    setups = [_setup(curve, basis.places[curve.setup]) for curve in curves]
    judged = [curve for curve in curves if curve.judged.any()]
    counted = [setup for setup in setups if setup["result"] != "information"]
    frequencies = {curve.setup: _own_frequencies(curve.setup, measured, basis) for curve in judged}
    covered = Coverage(0.0, 0, (), ())
    if judged:
        covered = coverage([basis.places[n] for n in frequencies], frequencies, how, free_space)
    points, out = (sum(setup[key] for setup in counted) for key in ("points", "points_out"))
    verdict = "fail" if out else "incomplete" if covered.missing or not covered.complete else "pass"
    worst = max((s["worst"] for s in counted), key=lambda p: abs(p["deviation_db"]), default=None)
    tightest = min((_point(c, c.judged, tightest=True) for c in judged), key=_margin, default=None)
    ends_mhz = [mhz for setup in counted for mhz in setup["range_mhz"]]
    beyond = wording.beyond_range(basis, curves, how.rules)
    changed, corrected = wording.changed_rules(how.rules), wording.largest_correction_db(curves) > 0
    eased = how.tolerance_db > Validation().tolerance_db or changed or corrected or covered.waived
    close_levels = list(wording.close_levels(covered))
    simulated_reference = bool(basis.reference and basis.reference.simulated)
    result: Json = {
        "format_version": FORMAT_VERSION,
        "verdict": verdict if judged else "not-applicable",
        "qualified": verdict == "pass" and bool(eased or close_levels or doubts),
        "worst_deviation_db": worst and worst["deviation_db"],
        "worst_margin_db": tightest and tightest["margin_db"],
        "simulated": measured.simulated or simulated_reference,
        "only_reference_simulated": simulated_reference and not measured.simulated,
        "chamber": measured.chamber,
        "campaign": measured.campaign,
        "date": measured.date,
        "summary": "" if judged else wording.nothing_judged(basis, curves, how.rules),
        "departures": list(wording.departures(how, covered, curves)),
        "doubts": doubts_as_json(doubts, campaign.name_of),
        "method": "reference-site"
        if basis.by_reference
        else "free-space-nsa"
        if free_space
        else "nsa",
        "reference_campaign": basis.reference and basis.reference.campaign,
        "distance_m": covered.distance_m or None,
        "range_mhz": [min(ends_mhz), max(ends_mhz)] if judged else None,
        "corrected": corrected,
        "tolerance_db": how.tolerance_db,
        "guard_band_db": how.guard_band_db,
        "decision_rule": wording.decision_rule(how),
        "points": points,
        "points_out": out,
        "points_within_uncertainty_of_tolerance": sum(_close_calls(c, how) for c in judged),
        "worst": worst,
        "tightest": tightest,
        "uncertainty_db": _budget(judged, worst),
        "setups_required": covered.required,
        "setups_measured": covered.measured,
        "setups_complete": covered.complete,
        "free_space_levels_m": covered.levels_m,
        "missing": [{"text": lack.text, **asdict(lack)} for lack in covered.missing],
        "waived": [{"text": lack.text, **asdict(lack)} for lack in covered.waived],
        "setups": setups,
        "rules": how.rules.model_dump(),
        "rules_source": "recalled, not read from the standards",
        "rules_changed": changed,
        "notices": [
            *_notices(campaign, basis, beyond, how),
            *wording.coarse_scans(basis, curves),
            *close_levels,
        ],
        "input_sha256": measured.inputs,
    }
    if judged:
        outcome, cautions = wording.outcome(result, covered, how), wording.cautions(beyond, covered)
        result["summary"] = " ".join(
            [*outcome, *result["departures"], *doubts_in_words(doubts), *cautions]
        )
    return json.loads(json.dumps(result, allow_nan=False)), curves


def _own_frequencies(setup: str, measured: Measured, basis: Basis) -> Floats:
    """The frequencies at which a setup was measured. A copy is judged, but measures nothing."""
    copied = measured.copied + basis.copied
    own = [s for s in measured.all_sweeps if s.setup == setup and (setup, s.band) not in copied]
    return np.concatenate([[], *(sweep.frequency_mhz for sweep in own)])


def _margin(point: Json) -> tuple[float, float]:
    return point["margin_db"], -abs(point["deviation_db"])


def _number(value: Any) -> float:
    return round(float(value), 6) + 0.0


def _point(curve: Curve, among: np.ndarray, tightest: bool = False) -> Json:
    size = np.abs(curve.deviation_db) - tightest * curve.limit_db
    at = int(np.argmax(np.where(among, size, -np.inf)))
    keys = ("frequency_mhz", "deviation_db", "uncertainty_db", "limit_db", "margin_db")
    return {"setup": curve.setup} | {key: _number(getattr(curve, key)[at]) for key in keys}


def _setup(curve: Curve, place: Place) -> Json:
    counts = bool(curve.judged.any())
    among = curve.judged if counts else np.ones(len(curve.judged), dtype=bool)
    out = int((curve.judged & (curve.margin_db < 0)).sum())
    return {
        "name": place.name,
        "result": ("fail" if out else "pass") if counts else "information",
        "position": place.position,
        "polarization": place.link.polarization,
        "height_m": place.height_m,
        "distance_m": _number(place.link.distance_m),
        "rx_heights_m": sorted({place.link.heights_m[0], place.link.heights_m[-1]}),
        "range_mhz": curve.frequency_mhz[among][[0, -1]].tolist(),
        "points": int(among.sum()),
        "points_out": out,
        "margin_db": _number(curve.margin_db[among].min()) if counts else None,
        "worst": _point(curve, among),
    }


def _close_calls(curve: Curve, how: Validation) -> int:
    distance = np.abs(np.abs(curve.deviation_db) - how.tolerance_db)
    return int((curve.judged & (distance < curve.uncertainty_db)).sum())


def _budget(judged: Sequence[Curve], worst: Json | None) -> Json | None:
    """Each term at 95 %, at the worst point and at its largest."""
    if not worst:
        return None
    curve = next(c for c in judged if c.setup == worst["setup"])
    at = np.argmax(np.where(curve.judged, np.abs(curve.deviation_db), -np.inf))
    every = np.hstack([np.vstack([c.terms_db, c.uncertainty_db])[:, c.judged] for c in judged])
    there = [*curve.terms_db[:, at], curve.uncertainty_db[at]]
    rows = zip((*TERMS, "combined"), there, every.max(axis=1), strict=True)
    return {term: {"at_worst": _number(a), "largest": _number(b)} for term, a, b in rows}


def _notices(
    campaign: Campaign, basis: Basis, beyond: Sequence[tuple[float, ...]], how: Validation
) -> list[str]:
    notices = [
        str(replace(n, file=campaign.name_of(Path(n.file))))
        for n in basis.notices
        if n.kind.effect == "none"
    ]
    if count := len(beyond):
        out = sum(margin_db < 0 for margin_db, *_ in beyond)
        low, high = how.rules.range_mhz
        notices.append(
            f"Points outside {low:g} to {high:g} MHz are not judged: {count}, of which {out} "
            "would be outside the limit."
        )
    if stray := [p.name for p in basis.places.values() if p.counted and not p.position]:
        notices.append(
            "These setups are judged, but stand at none of the test volume's positions: "
            f"{', '.join(stray)}."
        )
    return notices

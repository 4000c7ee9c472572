"""From each setup's points and the coverage to NSA's judgement."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from anechoic.analysis.answer import not_applicable
from anechoic.analysis.verdict import Judgement
from anechoic.errors import Problem
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.campaign import Campaign
from anechoic.lab.standard import rules_source
from anechoic.lab.validation import Validation
from anechoic.methods.coverage import Coverage, in_volume, stretches
from anechoic.methods.nsa import wording
from anechoic.methods.nsa.answer import answer
from anechoic.methods.nsa.coverage import coverage
from anechoic.methods.nsa.curves import TERMS, Curve, point_columns
from anechoic.methods.nsa.deviation import curves_of
from anechoic.methods.nsa.measured import NsaMeasured, Place
from anechoic.methods.nsa.references import ideal_site, reference_for
from anechoic.notices import Notice
from anechoic.physics.units import Floats

# A trace of this many points that stays this close to theory is a calculation. Rounding to two
# decimals leaves 0.005 dB.
THEORY_DB, THEORY_POINTS = 0.007, 20

Json = dict[str, Any]


def judge(campaign: Campaign, measured: NsaMeasured) -> Judgement:
    """See ``Method.judge``. docs/verdict.md explains each entry of the details."""
    validation = campaign.spec.validation
    curves = curves_of(measured, validation)
    judged = [curve for curve in curves if curve.judged.any()]
    covered = _coverage(measured, judged, validation)
    details = _details(measured, curves, covered, validation)
    details["rules_source"] = rules_source(campaign)
    for setup, curve in zip(details["setups"], curves, strict=True):
        setup |= _for_later_campaigns(campaign, measured, curve, setup)
    beyond = wording.beyond_range(measured, curves, validation.rules)
    close_levels = list(wording.close_levels(covered))
    if judged:
        sentence = answer(details, curves, covered)
        outcome = wording.outcome(details, covered, validation, measured.simulated)
        summary = " ".join([*outcome, *details["departures"]])
    else:
        reason, summary = wording.nothing_judged(measured, curves, validation.rules)
        sentence = not_applicable(reason)
    widened = validation.tolerance_db > wording.USUAL.tolerance_db
    relaxations = widened, details["rules_changed"], details["corrected"], covered.waived
    return Judgement(
        failed=details["points_out"] > 0,
        complete=bool(covered.complete and not covered.missing),
        range_mhz=validation.rules.range_mhz,
        worst_db=details["worst_deviation_db"],
        answer=sentence,
        headline=wording.headline(details["worst"], details["tightest"], validation),
        summary=summary,
        points=point_columns(curves),
        details=details,
        curves=curves,
        relaxed=any(relaxations) or bool(close_levels),
        notices=[*measured.validation_notices, *_equal_to_theory(measured, curves)],
        remarks=[
            *_remarks(campaign, measured, beyond),
            *wording.coarse_scans(measured, curves),
            *close_levels,
        ],
        cautions=list(wording.cautions(beyond, covered)),
    )


def _coverage(measured: NsaMeasured, judged: Sequence[Curve], validation: Validation) -> Coverage:
    if not judged:
        return Coverage(0.0, 0, (), ())
    frequencies = {curve.setup: _frequencies_not_copied(curve.setup, measured) for curve in judged}
    places = [measured.places[name] for name in frequencies]
    return coverage(places, frequencies, validation, ideal_site(measured))


def _details(
    measured: NsaMeasured, curves: Sequence[Curve], covered: Coverage, validation: Validation
) -> Json:
    """NSA's own entries in ``verdict.json``."""
    setups = [_setup(curve, measured.places[curve.setup]) for curve in curves]
    judged = [curve for curve in curves if curve.judged.any()]
    counted = [setup for setup in setups if setup["result"] != "information"]
    worst = max((s["worst"] for s in counted), key=lambda p: abs(p["deviation_db"]), default=None)
    tightest = min((_point(c, c.judged, tightest=True) for c in judged), key=_margin, default=None)
    ends_mhz = [mhz for setup in counted for mhz in setup["range_mhz"]]
    return {
        "worst_deviation_db": worst and worst["deviation_db"],
        "worst_margin_db": tightest and tightest["margin_db"],
        "departures": list(wording.departures(validation, covered, curves)),
        "method": reference_for(measured).method,
        "reference_campaign": measured.reference and measured.reference.campaign,
        "distance_m": covered.distance_m or None,
        "range_mhz": [min(ends_mhz), max(ends_mhz)] if judged else None,
        "corrected": wording.largest_correction_db(curves) > 0,
        "tolerance_db": validation.tolerance_db,
        "guard_band_db": validation.guard_band_db,
        "decision_rule": wording.decision_rule(validation),
        "points": sum(setup["points"] for setup in counted),
        "points_out": sum(setup["points_out"] for setup in counted),
        "points_within_uncertainty_of_tolerance": sum(_close_calls(c, validation) for c in judged),
        "worst": worst,
        "tightest": tightest,
        "uncertainty_db": _budget(judged, worst),
        "setups_required": covered.required,
        "setups_measured": covered.measured,
        "setups_complete": covered.complete,
        "free_space_levels_m": covered.levels_m,
        "missing": [{"text": shortfall.text, **asdict(shortfall)} for shortfall in covered.missing],
        "waived": [{"text": shortfall.text, **asdict(shortfall)} for shortfall in covered.waived],
        "setups": setups,
        "rules": dict(validation.rules)
        | {"steps": [dict(step) for step in validation.rules.steps]},
        "rules_changed": wording.changed_rules(validation.rules),
    }


def _frequencies_not_copied(setup: str, measured: NsaMeasured) -> Floats:
    """The frequencies at which a setup was measured. A copy is judged, but covers none."""
    copied = measured.copied + measured.copied_from_reference
    own = [s for s in measured.all_sweeps if s.setup == setup and (setup, s.band) not in copied]
    return np.concatenate([[], *(sweep.frequency_mhz for sweep in own)])


def _equal_to_theory(measured: NsaMeasured, curves: Sequence[Curve]) -> Iterator[Notice]:
    """No measurement follows the theory to the last digit, so such a trace is a calculation."""
    files = {trace.setup: trace.file for trace in reversed(measured.traces) if trace.role == "site"}
    for curve in (curve for curve in curves if curve.setup in files and not measured.simulated):
        apart_db = (curve.measured_db - curve.expected_db)[curve.judged & ~curve.by_reference]
        if len(apart_db) >= THEORY_POINTS and np.abs(apart_db).max() <= THEORY_DB:
            what = f"The attenuation is that of the ideal site within {THEORY_DB:g} dB throughout"
            remedy = "Check the file and 'column'. For calculated data, add 'simulated: true'"
            yield kinds.THEORY_AS_MEASUREMENT.of(Problem(files[curve.setup], "", what, remedy))


def _margin(point: Json) -> tuple[float, float]:
    return point["margin_db"], -abs(point["deviation_db"])


def _number(value: Any) -> float:
    return round(float(value), 6) + 0.0


def _point(curve: Curve, among: np.ndarray, tightest: bool = False) -> Json:
    """The point with the largest deviation or, if ``tightest``, with the least margin."""
    size = np.abs(curve.deviation_db) - tightest * curve.limit_db
    at = int(np.argmax(np.where(among, size, -np.inf)))
    keys = ("frequency_mhz", "deviation_db", "uncertainty_db", "limit_db", "margin_db")
    return {"setup": curve.setup} | {key: _number(getattr(curve, key)[at]) for key in keys}


def _setup(curve: Curve, place: Place) -> Json:
    counts = bool(curve.judged.any())
    among = curve.judged if counts else np.ones(len(curve.judged), dtype=bool)
    out = int(curve.failing.sum())
    return {
        "name": place.name,
        "result": ("fail" if out else "pass") if counts else "information",
        "position": place.position,
        "polarization": place.link.polarization,
        "height_m": place.height_m,
        "spot_m": [_number(x) for x in place.link.tx_m[:2]],
        "distance_m": _number(place.link.distance_m),
        "rx_heights_m": sorted({place.link.heights_m[0], place.link.heights_m[-1]}),
        "range_mhz": curve.frequency_mhz[among][[0, -1]].tolist(),
        "points": int(among.sum()),
        "points_out": out,
        "margin_db": _number(curve.margin_db[among].min()) if counts else None,
        "worst": _point(curve, among),
    }


def _for_later_campaigns(
    campaign: Campaign, measured: NsaMeasured, curve: Curve, setup: Json
) -> Json:
    """A setup's entries for ``analysis.standing_failures``."""
    steps, range_mhz = wording.USUAL.rules.steps, campaign.spec.validation.rules.range_mhz
    failing_mhz = curve.frequency_mhz[curve.failing]
    swept_mhz = _frequencies_not_copied(curve.setup, measured)
    spot_m = None if setup["position"] else setup["spot_m"]
    return {
        "failing_mhz": stretches(failing_mhz, steps, range_mhz),
        "swept_mhz": stretches(swept_mhz, steps, range_mhz) if curve.judged.any() else [],
        "in_volume": in_volume(campaign, setup["height_m"], spot_m),
    }


def _close_calls(curve: Curve, validation: Validation) -> int:
    """How many judged points lie within their own uncertainty of the tolerance."""
    distance = np.abs(np.abs(curve.deviation_db) - validation.tolerance_db)
    return int((curve.judged & (distance < curve.uncertainty_db)).sum())


def _budget(judged: Sequence[Curve], worst: Json | None) -> Json | None:
    """The uncertainty budget: each term at 95 %, at the worst point and at its largest."""
    if not worst:
        return None
    curve = next(c for c in judged if c.setup == worst["setup"])
    at = np.argmax(np.where(curve.judged, np.abs(curve.deviation_db), -np.inf))
    every = np.hstack([np.vstack([c.terms_db, c.uncertainty_db])[:, c.judged] for c in judged])
    there = [*curve.terms_db[:, at], curve.uncertainty_db[at]]
    rows = zip((*TERMS, "combined"), there, every.max(axis=1), strict=True)
    return {term: {"at_worst": _number(a), "largest": _number(b)} for term, a, b in rows}


def _remarks(
    campaign: Campaign, measured: NsaMeasured, beyond: Sequence[tuple[float, ...]]
) -> list[str]:
    """The findings that have no effect on the verdict."""
    notices = [
        str(replace(n, file=campaign.name_of(Path(n.file))))
        for n in measured.validation_notices
        if n.kind.effect == "none"
    ]
    if count := len(beyond):
        out = sum(margin_db < 0 for margin_db, *_ in beyond)
        low, high = campaign.spec.validation.rules.range_mhz
        notices.append(
            f"Points outside {low:g} to {high:g} MHz are not judged: {count}, of which {out} "
            "would be outside the limit."
        )
    if elsewhere := [p.name for p in measured.places.values() if p.counted and not p.position]:
        notices.append(
            "These setups are judged, but stand at none of the test volume's positions: "
            f"{', '.join(elsewhere)}."
        )
    return notices

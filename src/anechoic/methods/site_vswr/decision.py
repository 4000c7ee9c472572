"""From each setup's site VSWR and the coverage to the judgement."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from anechoic.analysis import answer
from anechoic.analysis.change import change
from anechoic.analysis.verdict import Judgement
from anechoic.lab.standard import rules_source
from anechoic.methods.coverage import Coverage, in_volume, stretches
from anechoic.methods.site_vswr import wording
from anechoic.methods.site_vswr.campaign import VswrCampaign
from anechoic.methods.site_vswr.coverage import Layout, coverage, fault_of, layout_of
from anechoic.methods.site_vswr.curves import Curve, curves_of, judged_setups, point_columns
from anechoic.methods.site_vswr.measured import VswrMeasured
from anechoic.methods.site_vswr.spec import LIMIT_DB, VswrRules
from anechoic.text import mhz_range

Json = dict[str, Any]


def judge(campaign: VswrCampaign, measured: VswrMeasured) -> Judgement:
    """See ``Method.judge``. docs/site-vswr.md explains each entry of the details."""
    validation = campaign.spec.validation
    curves, layout = list(curves_of(campaign, measured)), layout_of(campaign)
    covered = coverage(campaign, measured, layout)
    relaxations = list(wording.relaxations(campaign, measured, covered))
    lowered = f"The lab has lowered the limit from {LIMIT_DB:g} to {validation.tolerance_db:g} dB."
    departures = [lowered] * (validation.tolerance_db < LIMIT_DB) + relaxations
    details: Json = _details(campaign, curves, layout, covered) | {"departures": departures}
    for setup, curve in zip(details["setups"], curves, strict=True):
        setup |= _for_later_campaigns(campaign, measured, curve)
    if worst := details["worst"]:
        sentence = answer.answer(judged_setups(curves), _lacking(covered))
        headline = f"worst site VSWR {worst['svswr_db']:.2f} dB at {worst['frequency_mhz']:g} MHz"
        summary = " ".join([*wording.outcome(worst, covered, validation), *departures])
    else:
        reason = f"no frequency lies in {mhz_range(validation.rules.range_mhz)}"
        sentence, headline, summary = answer.not_applicable(reason), "", ""
    return Judgement(
        failed=details["points_out"] > 0,
        complete=not _lacking(covered),
        range_mhz=validation.rules.range_mhz,
        worst_db=details["worst_svswr_db"],
        answer=sentence,
        headline=headline,
        summary=summary,
        points=point_columns(curves),
        details=details,
        curves=curves,
        relaxed=bool(relaxations),
        cautions=[*wording.beyond_range(curves), *layout.assumed],
    )


def change_since(
    verdict: Json, curves: Sequence[Curve], earlier_verdict: Json, earlier_curves: Sequence[Curve]
) -> str:
    """See ``Method.change``."""
    if not (setups := judged_setups(curves)):
        return ""
    earlier = judged_setups(earlier_curves)
    text = change(setups, earlier, earlier_verdict, "site VSWR", verdict, by_peak=True)
    differs = any(verdict[k] != earlier_verdict[k] for k in ("tolerance_db", "guard_band_db"))
    return text + " The two campaigns differ in their limit." * differs


def _lacking(covered: Coverage) -> str:
    """What an incomplete campaign lacks, in words. Empty for a complete one."""
    if covered.complete and not covered.missing:
        return ""
    absent = [each for each in covered.missing if not each.gaps_mhz]
    unusable = sum(bool(each.setups) for each in absent)
    return answer.shortfall(
        covered.required,
        missing=len(absent) - unusable,
        unusable=unusable,
        partial=len(covered.missing) - len(absent),
    )


def _details(
    campaign: VswrCampaign, curves: Sequence[Curve], layout: Layout, covered: Coverage
) -> Json:
    """The method's own entries in ``verdict.json``."""
    validation, rules = campaign.spec.validation, campaign.spec.validation.rules
    setups = [_setup(curve) for curve in curves]
    judged = [setup for setup in setups if setup["result"] != "information"]
    worst = max((s["worst"] for s in judged), key=lambda point: point["svswr_db"], default=None)
    ends_mhz = [mhz for setup in judged for mhz in setup["range_mhz"]]
    return {
        "worst_svswr_db": worst and worst["svswr_db"],
        "worst_margin_db": worst and worst["margin_db"],
        "range_mhz": [min(ends_mhz), max(ends_mhz)] if judged else None,
        "tolerance_db": validation.tolerance_db,
        "guard_band_db": validation.guard_band_db,
        "decision_rule": wording.decision_rule(validation),
        "points": sum(setup["points"] for setup in judged),
        "points_out": sum(setup["points_out"] for setup in judged),
        "worst": worst,
        "setups_required": covered.required,
        "setups_measured": covered.measured,
        "setups_complete": covered.complete,
        "required": [{"position": position, "height_m": z} for position, z in layout.places],
        "assumed": layout.assumed,
        "missing": [{"text": shortfall.text, **asdict(shortfall)} for shortfall in covered.missing],
        "waived": [{"text": shortfall.text, **asdict(shortfall)} for shortfall in covered.waived],
        "setups": setups,
        "rules": dict(rules)
        | {"positions": layout.positions, "steps": [dict(step) for step in rules.steps]},
        "rules_source": rules_source(campaign),
        "rules_changed": list(wording.changed_rules(campaign)),
    }


def _for_later_campaigns(campaign: VswrCampaign, measured: VswrMeasured, curve: Curve) -> Json:
    """A setup's entries for ``analysis.standing_failures``."""
    steps, range_mhz = VswrRules.model_construct().steps, campaign.spec.validation.rules.range_mhz
    sound = (line for line in measured.lines_of(curve.setup) if not fault_of(line, measured))
    swept_mhz = np.concatenate([[], *(line.frequency_mhz for line in sound)])
    return {
        "failing_mhz": stretches(curve.frequency_mhz[curve.failing], steps, range_mhz),
        "swept_mhz": stretches(swept_mhz, steps, range_mhz),
        "in_volume": in_volume(campaign, curve.height_m),
    }


def _setup(curve: Curve) -> Json:
    counts, out = bool(curve.judged.any()), int(curve.failing.sum())
    among = curve.judged if counts else ~curve.judged
    at = np.argmax(np.where(among, curve.svswr_db, -np.inf))
    return {
        "name": curve.setup,
        "result": ("fail" if out else "pass") if counts else "information",
        "position": curve.position,
        "polarization": curve.polarization,
        "height_m": curve.height_m,
        "distance_m": curve.distance_m,
        "range_mhz": curve.frequency_mhz[among][[0, -1]].tolist(),
        "points": int(among.sum()),
        "points_out": out,
        "margin_db": float(curve.margin_db[at]) if counts else None,
        "worst": {
            "setup": curve.setup,
            "frequency_mhz": float(curve.frequency_mhz[at]),
            "svswr_db": float(curve.svswr_db[at]),
            "limit_db": curve.limit_db,
            "margin_db": float(curve.margin_db[at]),
        },
    }

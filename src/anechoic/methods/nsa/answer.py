"""NSA's answer in one sentence, and its change since the last validation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from anechoic.analysis import answer as shared
from anechoic.analysis.answer import JudgedSetup
from anechoic.analysis.change import change
from anechoic.text import listed

if TYPE_CHECKING:
    from anechoic.methods.coverage import Coverage
    from anechoic.methods.nsa.curves import Curve

Verdict = Mapping[str, Any]


def judged_setups(verdict: Verdict, curves: Sequence[Curve]) -> list[JudgedSetup]:
    """The setups that have judged points. Of ``verdict.json`` only ``setups`` is read."""
    entries = {entry["name"]: entry for entry in verdict["setups"]}
    return [
        JudgedSetup(
            name=curve.setup,
            position=entry["position"],
            polarization=entry["polarization"],
            height_m=entry["height_m"],
            distance_m=entry["distance_m"],
            spot_m=entry.get("spot_m"),
            frequency_mhz=curve.frequency_mhz[curve.judged],
            value_db=curve.deviation_db[curve.judged],
            failing=curve.margin_db[curve.judged] < 0,
        )
        for curve in curves
        if curve.judged.any()
        for entry in [entries[curve.setup]]
    ]


def answer(details: Verdict, curves: Sequence[Curve], covered: Coverage) -> str:
    """The sentence for a campaign that has judged points."""
    lacking = ""
    if covered.missing or not covered.complete:
        absent = [each for each in covered.missing if not each.gaps_mhz]
        unusable = sum(bool(each.setups) for each in absent)
        lacking = shared.shortfall(
            covered.required,
            missing=len(absent) - unusable,
            unusable=unusable,
            partial=len(covered.missing) - len(absent),
        )
    return shared.answer(judged_setups(details, curves), lacking)


def change_since(
    verdict: Verdict,
    curves: Sequence[Curve],
    earlier_verdict: Verdict,
    earlier_curves: Sequence[Curve],
) -> str:
    """See ``Method.change``. It adds what, other than the site, may account for the change."""
    setups, earlier = judged_setups(verdict, curves), judged_setups(earlier_verdict, earlier_curves)
    if not setups:
        return ""
    text = change(setups, earlier, earlier_verdict, "deviation", verdict)
    differing = {
        "reference": ("method", "reference_campaign"),
        "limit": ("tolerance_db", "guard_band_db"),
        "use of corrections": ("corrected",),
    }
    if names := [
        name
        for name, keys in differing.items()
        if any(verdict[key] != earlier_verdict[key] for key in keys)
    ]:
        text += f" The two campaigns differ in their {listed(names)}."
    return text

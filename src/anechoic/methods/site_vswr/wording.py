"""The verdict on site VSWR in words: what it covers, and how it departs from the usual method."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from anechoic.methods.coverage import Coverage, Shortfall
from anechoic.methods.site_vswr.campaign import VswrCampaign
from anechoic.methods.site_vswr.coverage import has_usual_offsets, usual_positions
from anechoic.methods.site_vswr.curves import Curve
from anechoic.methods.site_vswr.measured import VswrMeasured
from anechoic.methods.site_vswr.spec import LIMIT_DB, OFFSETS_M, VswrRules, VswrValidation
from anechoic.text import counted, listed, mhz_range

SHORTFALLS_NAMED = 3
RULE_NAMES = {
    "positions": "the positions",
    "range_mhz": "the frequency range",
    "steps": "the frequency steps",
    "slack_m": "the slack in height",
}


def rules_in_words(rules: VswrRules, campaign: VswrCampaign) -> dict[str, str]:
    """Each rule's value, by its key."""
    steps = [f"{step.step_mhz:g} MHz to {step.up_to_mhz:g} MHz" for step in rules.steps]
    return {
        "positions": listed(sorted(rules.positions or usual_positions(campaign))),
        "range_mhz": mhz_range(rules.range_mhz),
        "steps": listed(steps) if len(steps) > 1 else f"{rules.steps[0].step_mhz:g} MHz",
        "slack_m": f"{rules.slack_m:g} m",
    }


def changed_rules(campaign: VswrCampaign) -> dict[str, str]:
    """The rules that differ from their defaults, each with its change in words."""
    own = rules_in_words(campaign.spec.validation.rules, campaign)
    usual = rules_in_words(VswrRules.model_construct(), campaign)
    return {
        key: f"{name} ({own[key]} instead of {usual[key]})"
        for key, name in RULE_NAMES.items()
        if own[key] != usual[key]
    }


def centimetres(offsets_m: Sequence[float]) -> str:
    return f"{listed(f'{100 * offset:g}' for offset in offsets_m)} cm"


def relaxations(campaign: VswrCampaign, measured: VswrMeasured, covered: Coverage) -> Iterator[str]:
    """A sentence for each departure from the usual method that qualifies a pass."""
    if (tolerance_db := campaign.spec.validation.tolerance_db) > LIMIT_DB:
        yield f"The lab has raised the limit from {LIMIT_DB:g} to {tolerance_db:g} dB."
    if changes := changed_rules(campaign):
        yield f"The lab has changed the rules for {listed(changes.values())}."
    if unusual := {line.setup for line in measured.lines if not has_usual_offsets(line)}:
        yield (
            f"In {counted(len(unusual), 'setup')} the points do not include the usual "
            f"{centimetres(OFFSETS_M)}."
        )
    if waived := len({(x.position, x.polarization, x.height_m) for x in covered.waived}):
        yield f"The lab has waived all or part of {counted(waived, 'setup')}."


def limit(validation: VswrValidation) -> str:
    guard = f" less a guard band of {validation.guard_band_db:g} dB"
    return f"{validation.tolerance_db:g} dB" + guard * bool(validation.guard_band_db)


def decision_rule(validation: VswrValidation) -> str:
    kind = "Guarded" if validation.guard_band_db else "Simple"
    return (
        f"{kind} acceptance. A frequency passes if its site VSWR, rounded to 0.01 dB, is at most "
        f"{limit(validation)}."
    )


def outcome(worst: dict, covered: Coverage, validation: VswrValidation) -> Iterator[str]:
    """The worst value, and what is missing."""
    yield (
        f"The largest site VSWR is {worst['svswr_db']:.2f} dB, in {worst['setup']} at "
        f"{worst['frequency_mhz']:g} MHz, and the limit is {limit(validation)}."
    )
    groups: dict[str, list[Shortfall]] = {}
    for shortfall in covered.missing:
        groups.setdefault(shortfall.why, []).append(shortfall)
    if parts := [f"{_which(shortfalls, covered)} ({why})" for why, shortfalls in groups.items()]:
        more = "; and more" * (len(parts) > SHORTFALLS_NAMED)
        yield f"Missing: {'; '.join(parts[:SHORTFALLS_NAMED])}{more}."
    elif not covered.complete:
        yield "No required setup is complete, and waivers cannot make up for that."


def _which(shortfalls: Sequence[Shortfall], covered: Coverage) -> str:
    if len(shortfalls) == covered.required > 1:
        return "every setup"
    places: dict[str, list[str]] = {}
    for each in shortfalls:
        places.setdefault(f"{each.position} at {each.height_m:g} m", []).append(each.polarization)
    return listed(place if len(own) > 1 else f"{place} {own[0]}" for place, own in places.items())


def beyond_range(curves: Sequence[Curve]) -> Iterator[str]:
    """A caution if the limit is exceeded at frequencies that are not judged."""
    out = [
        (float(curve.svswr_db[at]), float(curve.frequency_mhz[at]))
        for curve in curves
        for at in (~curve.judged & (curve.margin_db < 0)).nonzero()[0]
    ]
    if out:
        svswr_db, frequency_mhz = max(out)
        yield (
            f"Outside the judged range the limit is exceeded: the site VSWR reaches "
            f"{svswr_db:.2f} dB at {frequency_mhz:g} MHz."
        )

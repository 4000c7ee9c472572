"""The verdict in words: what it covers, and how it departs from the usual method."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from anechoic.lab.validation import Rules, Validation
from anechoic.methods.coverage import Coverage, Shortfall, in_range
from anechoic.methods.nsa.curves import Curve
from anechoic.methods.nsa.measured import NsaMeasured
from anechoic.text import counted, listed, over_mhz_range, plural, signed

SHORTFALLS_NAMED = 3
LEAST_SPAN_M = 0.5  # from the bottom to the top of a free-space test volume
HALF_WAVE_M_MHZ = 149.896

# The defaults. Validating them would build the schemas, which takes longer than judging does.
USUAL = Validation.model_construct(rules=Rules.model_construct())

RULE_NAMES = {
    "positions": "the positions",
    "horizontal_m": "the horizontal heights",
    "vertical_m": "the vertical heights",
    "scan_m": "the height scan",
    "scan_step_m": "the largest scan step",
    "free_space_levels": "the number of heights",
    "range_mhz": "the frequency range",
    "steps": "the frequency steps",
    "slack_m": "the slack in height",
}
_UNITS = {"m": " m", "mhz": " MHz"}


def changed_rules(rules: Rules) -> list[str]:
    """The keys of the rules that differ from their defaults."""
    return [key for key, usual in USUAL.rules if getattr(rules, key) != usual]


def departures(validation: Validation, covered: Coverage, curves: Sequence[Curve]) -> Iterator[str]:
    """A sentence for each way in which the lab has left the usual method."""
    if (tolerance_db := validation.tolerance_db) != (usual_db := USUAL.tolerance_db):
        verb = "widened" if tolerance_db > usual_db else "narrowed"
        yield f"The lab has {verb} the tolerance from ±{usual_db:g} to ±{tolerance_db:g} dB."
    if changes := [
        f"{RULE_NAMES[key]} ({_rule(validation.rules, key)} instead of {_rule(USUAL.rules, key)})"
        for key in changed_rules(validation.rules)
    ]:
        yield f"The lab has changed the rules for {listed(changes)}."
    if size_db := largest_correction_db(curves):
        yield f"The lab's corrections, of up to {size_db:.2f} dB, were applied."
    if waived := len({(x.position, x.polarization, x.height_m) for x in covered.waived}):
        yield f"The lab has waived all or part of {counted(waived, 'setup')}."


def largest_correction_db(curves: Sequence[Curve]) -> float:
    return max(float(np.abs(c.correction_db[c.judged]).max(initial=0)) for c in curves)


def _rule(rules: Rules, key: str) -> str:
    if key == "steps":
        return listed([f"{s.step_mhz:g} MHz to {s.up_to_mhz:g} MHz" for s in rules.steps])
    value = getattr(rules, key)
    values = value if isinstance(value, tuple) else (value,)
    words = [each if isinstance(each, str) else f"{each:g}" for each in values]
    text = " to ".join(words) if key in ("scan_m", "range_mhz") else listed(words)
    return text + _UNITS.get(key.rpartition("_")[2], "") if words else "none"


def beyond_range(
    measured: NsaMeasured, curves: Sequence[Curve], rules: Rules
) -> list[tuple[float, ...]]:
    """The margin, deviation and frequency of each point outside the judged range."""
    found: list[tuple[float, ...]] = []
    for curve in curves:
        if measured.places[curve.setup].counted:
            table = np.array([curve.margin_db, curve.deviation_db, curve.frequency_mhz])
            found += map(tuple, table.T[~in_range(curve.frequency_mhz, rules.range_mhz)].tolist())
    return found


def cautions(beyond: Sequence[tuple[float, ...]], covered: Coverage) -> Iterator[str]:
    """What the verdict leaves out, and a reader would want to know."""
    if out := [point for point in beyond if point[0] < 0]:
        _, deviation_db, frequency_mhz = min(out)
        count = "1 point exceeds" if len(out) == 1 else f"{len(out)} points exceed"
        yield (
            f"Outside the judged range, {count} the limit; the worst is {deviation_db:+.2f} dB "
            f"at {frequency_mhz:g} MHz."
        )
    yield from close_levels(covered)


def close_levels(covered: Coverage) -> Iterator[str]:
    """A warning if the inferred heights span too little to be a real test volume."""
    levels = covered.levels_m
    if len(levels) > 1 and (span_m := round(levels[-1] - levels[0], 3)) < LEAST_SPAN_M:
        yield (
            f"The heights {listed([f'{z:g}' for z in levels])} m are taken to reach from the "
            f"bottom to the top of the test volume, which is then only {span_m:g} m high."
        )


def coarse_scans(measured: NsaMeasured, curves: Sequence[Curve]) -> Iterator[str]:
    """A warning if a scan's step is over half a wavelength at a judged frequency."""
    steps_m = [
        step_m
        for curve in curves
        if (step_m := measured.places[curve.setup].scan_step_m)
        * curve.frequency_mhz[curve.judged].max(initial=0)
        > HALF_WAVE_M_MHZ * 1.001
    ]
    if steps_m:
        yield (
            f"The scan's step is coarse in {counted(len(steps_m), 'setup')}: "
            f"{max(steps_m):g} m is over half a wavelength above "
            f"{HALF_WAVE_M_MHZ / max(steps_m):.0f} MHz, so the strongest signal may lie between "
            "two heights. The theory is taken at the same heights."
        )


def outcome(
    details: dict[str, Any], covered: Coverage, validation: Validation, simulated: bool
) -> Iterator[str]:
    """How much was measured, how it came out, and what is missing."""
    measured, required = covered.measured, covered.required
    count = f"{measured} of the {required} required setups {'was' if measured == 1 else 'were'}"
    if measured == required:
        count = f"All {required} required setups were" if required > 1 else "The required setup was"
    count += " simulated " if simulated else " measured "
    yield count + (f"at {covered.distance_m:g} m." if measured else "by the rules.")
    points, out, (low, high) = details["points"], details["points_out"], details["range_mhz"]
    span = over_mhz_range((low, high))
    limit = f"±{validation.tolerance_db:g} dB"
    if validation.guard_band_db == "uncertainty":
        limit += " less the uncertainty"
    elif validation.guard_band_db:
        limit += f" less a guard band of {validation.guard_band_db:g} dB"
    if points == 1:
        yield f"The one point, {span}, is {'outside' if out else 'within'} {limit}."
    elif out:
        yield f"{out} of {points} points {span} {'is' if out == 1 else 'are'} outside {limit}."
    else:
        yield f"All {points} points {span} are within {limit}."
    if covered.missing:
        yield f"Missing: {_missing(covered, validation.rules)}."
    elif not covered.complete:
        yield "No required setup is complete, and waivers cannot make up for that."


def _missing(covered: Coverage, rules: Rules) -> str:
    """Setups that lack the same are named together."""
    groups: dict[str, list[Shortfall]] = {}
    for shortfall in covered.missing:
        groups.setdefault(shortfall.why, []).append(shortfall)
    parts = [f"{_which(shortfalls, covered, rules)} ({why})" for why, shortfalls in groups.items()]
    more = len(parts) > SHORTFALLS_NAMED
    return "; ".join(parts[:SHORTFALLS_NAMED]) + "; and more" * more


def _which(shortfalls: Sequence[Shortfall], covered: Coverage, rules: Rules) -> str:
    if len(shortfalls) == covered.required > 1:
        return "every setup"
    each = covered.required // len(rules.positions)
    whole = [p for p in rules.positions if sum(x.position == p for x in shortfalls) == each]
    heights: dict[str, dict[str, None]] = {}
    for shortfall in shortfalls:
        if shortfall.position not in whole:
            height = (
                "a further height" if shortfall.height_m is None else f"{shortfall.height_m:g} m"
            )
            heights.setdefault(f"{shortfall.polarization} at {height}", {})[shortfall.position] = (
                None
            )
    names = [f"the {listed(whole)} {plural(len(whole), 'position')}"] * bool(whole)
    for height, positions in heights.items():
        everywhere = len(positions) == len(rules.positions)
        names.append(height if everywhere else f"{'/'.join(positions)} {height}")
    return listed(names[: SHORTFALLS_NAMED + 1] + ["others"] * (len(names) > SHORTFALLS_NAMED + 1))


def nothing_judged(measured: NsaMeasured, curves: Sequence[Curve], rules: Rules) -> tuple[str, str]:
    """Why the verdict is "not-applicable": a clause for the answer, and any further sentences."""
    if measured.reference and measured.reference_is_same_chamber:
        changes = np.concatenate([c.deviation_db[c.by_reference] for c in curves])
        return (
            f"its reference '{measured.reference.campaign}' is a campaign of this same chamber, so "
            "the comparison shows only repeatability"
        ), f"The largest change is {np.abs(changes).max(initial=0):.2f} dB." * bool(changes.size)
    if any(place.counted for place in measured.places.values()):
        return "no frequency lies between {:g} and {:g} MHz".format(*rules.range_mhz), ""
    return "no setup has a height scan", "Setups at a fixed height are for information."


def decision_rule(validation: Validation) -> str:
    tolerance = f"±{validation.tolerance_db:g} dB"
    start = f"A point passes if its deviation, rounded to 0.01 dB, is within {tolerance}"
    if validation.guard_band_db == "uncertainty":
        return f"Guarded acceptance. {start} less its own expanded uncertainty."
    if validation.guard_band_db:
        return f"Guarded acceptance. {start} less a guard band of {validation.guard_band_db:g} dB."
    return f"Simple acceptance. {start}. The uncertainty is stated and does not move the limit."


def headline(worst: dict | None, tightest: dict | None, validation: Validation) -> str:
    """The worst point for the terminal and, with a guard band, the one with the least margin."""

    def where(point: dict) -> str:
        deviation = signed(point["deviation_db"]).replace("−", "-")
        return f"{deviation} dB at {point['frequency_mhz']:g} MHz"

    if not worst or not tightest:
        return ""
    text = f"worst {where(worst)}"
    if validation.guard_band_db:
        if tightest != worst:
            text += f", least margin at {where(tightest)}"
        text += f" against a limit of {tightest['limit_db']:g} dB"
    return text

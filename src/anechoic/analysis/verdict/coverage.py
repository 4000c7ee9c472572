"""Which setups and frequencies a complete validation still lacks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from anechoic.analysis.distances import near, same_distance
from anechoic.analysis.verdict.layout import Place, selects
from anechoic.lab.validation import Rules, Validation, Waiver
from anechoic.physics.scene import POLARIZATIONS
from anechoic.physics.units import Floats

FREQUENCY_SLACK = 1e-4  # relative: exports round their frequencies
GAPS_NAMED = 6
MOST_WAIVED = 0.5  # of the range's octaves, in a setup that counts as complete

Gap = tuple[float, float]


@dataclass(frozen=True)
class Lack:
    """A setup that is missing or, with ``gaps_mhz``, parts of its sweep.

    ``height_m`` is ``None`` for a level of a fully anechoic room that the lab has yet to choose.
    """

    position: str
    polarization: str
    height_m: float | None
    setups: tuple[str, ...] = ()
    gaps_mhz: tuple[Gap, ...] = ()
    why: str = "not measured"
    reason: str | None = None

    @property
    def text(self) -> str:
        height = "a further height" if self.height_m is None else f"{self.height_m:g} m"
        return f"{self.position}, {self.polarization}, {height}: {self.why}"


@dataclass(frozen=True)
class Coverage:
    """Of the ``required`` setups, those ``measured`` have the right geometry, and those that are
    ``complete`` their frequencies too. ``levels_m`` are the heights taken in free space.
    """

    distance_m: float
    required: int
    missing: tuple[Lack, ...]
    waived: tuple[Lack, ...]
    measured: int = 0
    complete: int = 0
    levels_m: tuple[float, ...] = ()


def in_range(frequency_mhz: Floats, range_mhz: Sequence[float] | None) -> np.ndarray:
    low, high = range_mhz or (0, np.inf)
    slack = 1 + FREQUENCY_SLACK
    return (frequency_mhz * slack >= low) & (frequency_mhz <= high * slack)


def gaps(frequency_mhz: Floats, rules: Rules) -> list[Gap]:
    """The stretches of the range with no points, or with too few. Neighbours are joined."""
    low, high = rules.range_mhz
    points = np.unique(np.concatenate([frequency_mhz, [-np.inf, np.inf]]))
    start, end = points[:-1], points[1:]
    slack = FREQUENCY_SLACK * np.clip(end, low, high)
    allowed, edge = np.zeros(len(start)), low
    wide = np.zeros(len(start), dtype=bool)
    steps = sorted(rules.steps, key=lambda step: step.up_to_mhz)
    for step in steps:
        top = high if step is steps[-1] else min(step.up_to_mhz, high)
        overlap = np.minimum(end, top) - np.maximum(start, edge)
        wide |= overlap > step.step_mhz + slack
        allowed = np.where(overlap > slack, np.maximum(allowed, step.step_mhz), allowed)
        edge = max(edge, top)
    wide |= (allowed > 0) & (end - start > allowed + slack)
    found: list[Gap] = []
    for a, b in zip(start[wide].clip(low).tolist(), end[wide].clip(0, high).tolist(), strict=True):
        found.append((found.pop()[0], b) if found and found[-1][1] == a else (a, b))
    return found


def coverage(
    places: Sequence[Place], frequencies: Mapping[str, Floats], how: Validation, free_space: bool
) -> Coverage:
    """At the distance that comes closest to a complete set. Others add to no set.

    ``frequencies`` are those measured in each setup; a setup that is a copy has none.
    """
    distances = dict.fromkeys(round(place.link.distance_m, 2) for place in places)

    def fit(distance_m: float) -> tuple[int, int]:
        there = [p for p in places if same_distance(p.link.distance_m, distance_m)]
        slots = {
            (p.position, p.link.polarization, round(p.height_m, 1)) for p in there if p.position
        }
        return len(slots), sum(near(p.link.distance_m, distance_m, 0.005) for p in there)

    distance_m = max(distances, key=fit)
    slots = list(_slots(places, how.rules, free_space))
    lacks: list[Lack] = []
    measured = complete = 0
    for slot in slots:
        there = [
            place
            for place in places
            if (place.position, place.link.polarization) == (slot.position, slot.polarization)
            and slot.height_m is not None
            and near(place.height_m, slot.height_m, how.rules.slack_m)
        ]
        waivers = [
            waiver
            for waiver in how.waivers
            if selects(waiver, slot.polarization, slot.position, slot.height_m, how.rules.slack_m)
        ]
        faults = {
            p.name: _fault(p, distance_m, how.rules, free_space)
            if len(frequencies[p.name])
            else "a copy of another trace"
            for p in there
        }
        whole = next((waiver.reason for waiver in waivers if not waiver.range_mhz), None)
        if sound := tuple(name for name, fault in faults.items() if not fault):
            points = np.concatenate([frequencies[name] for name in sound])
            thin = list(_thin(replace(slot, setups=sound), points, waivers, how.rules))
            lacks += [replace(lack, reason=lack.reason or whole) for lack in thin]
            measured += 1
            complete += _is_complete(thin, how.rules)
        else:
            why = next(iter(faults.values()), slot.why)
            lacks.append(replace(slot, setups=tuple(faults), why=why, reason=whole))
    missing = tuple(lack for lack in lacks if not lack.reason)
    waived = tuple(lack for lack in lacks if lack.reason)
    inferred = _levels(places, how.rules) if free_space and not how.rules.names_heights else []
    levels_m = tuple(z for z in inferred if z is not None)
    return Coverage(distance_m, len(slots), missing, waived, measured, complete, levels_m)


def _is_complete(thin: Sequence[Lack], rules: Rules) -> bool:
    """Whether each gap has a waiver of its own range, and most of the sweep is left."""
    low, high = rules.range_mhz
    waived = sum(np.log(b / a) for lack in thin for a, b in lack.gaps_mhz)
    return all(lack.reason for lack in thin) and bool(waived <= MOST_WAIVED * np.log(high / low))


def _slots(places: Sequence[Place], rules: Rules, free_space: bool) -> Iterator[Lack]:
    heights: list[Sequence[float | None]] = [rules.horizontal_m, rules.vertical_m]
    if free_space and not rules.names_heights:
        heights = [_levels(places, rules)] * 2
    for position in rules.positions:
        for polarization, levels in zip(POLARIZATIONS, heights, strict=True):
            yield from (Lack(position, polarization, height_m) for height_m in levels)


def _levels(places: Sequence[Place], rules: Rules) -> list[float | None]:
    """The bottom, middle and top of a free-space test volume are the heights most measured."""
    counts: dict[float, int] = {}
    for place in places:
        level = next((z for z in counts if near(z, place.height_m, rules.slack_m)), place.height_m)
        counts[level] = counts.get(level, 0) + 1
    most = sorted(counts, key=lambda z: -counts[z])[: rules.free_space_levels]
    return [*sorted(most), *[None] * (rules.free_space_levels - len(most))]


def _fault(place: Place, distance_m: float, rules: Rules, free_space: bool) -> str:
    if not same_distance(place.link.distance_m, distance_m):
        return f"measured at {place.link.distance_m:.3g} m, not at {distance_m:g} m"
    if free_space:
        return ""
    low, high = rules.scan_m
    for link in place.band_links:
        first, last = link.heights_m[0], link.heights_m[-1]
        if max(first - low, high - last) > rules.slack_m + 1e-9:
            return f"scanned from {first:g} to {last:g} m, not from {low:g} to {high:g} m"
    if place.scan_step_m > rules.scan_step_m + rules.slack_m + 1e-9:
        return (
            f"scanned in steps of {place.scan_step_m:g} m, not of {rules.scan_step_m:g} m or less"
        )
    return ""


def _thin(slot: Lack, points: Floats, waivers: Sequence[Waiver], rules: Rules) -> Iterator[Lack]:
    """The gaps of one setup: those that each waiver closes, then the rest."""

    def lack(found: list[Gap], reason: str | None) -> Lack:
        return replace(slot, gaps_mhz=tuple(found), why=_describe(found, ends), reason=reason)

    ends = float(points.min()), float(points.max())
    finest_mhz = min(step.step_mhz for step in rules.steps)
    for waiver in waivers:
        if waiver.range_mhz:
            low, high = np.clip(waiver.range_mhz, *rules.range_mhz).tolist()
            closed = [(max(a, low), min(b, high)) for a, b in gaps(points, rules)]
            if closed := [(a, b) for a, b in closed if a < b]:
                yield lack(closed, waiver.reason)
                points = np.concatenate([points, np.arange(low, high, finest_mhz), [high]])
    if rest := gaps(points, rules):
        yield lack(rest, None)


def _describe(found: Sequence[Gap], ends: Gap) -> str:
    """What lies beyond the sweep's ends apart from the gaps within it."""
    first, last = ends
    kinds = {
        "steps too wide": [(max(a, first), min(b, last)) for a, b in found],
        "nothing": [p for a, b in found for p in ((a, min(b, first)), (max(a, last), b))],
    }
    parts = []
    for kind, spans in kinds.items():
        if spans := [(a, b) for a, b in spans if a < b]:
            shown = ", ".join(f"{a:g} to {b:g}" for a, b in spans[:GAPS_NAMED])
            more = f" and in {len(spans) - GAPS_NAMED} more places" * (len(spans) > GAPS_NAMED)
            parts.append(f"{kind} from {shown} MHz{more}")
    return "; ".join(parts) or f"nothing but {first:g} MHz"

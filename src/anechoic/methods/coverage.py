"""What a validation of any method lacks: setups, gaps in their sweeps, and waivers for both."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol

import numpy as np

from anechoic.analysis.distances import near
from anechoic.analysis.standing_failures import FREQUENCY_SLACK, HEIGHT_SLACK_M, SPOT_SLACK_M
from anechoic.lab.validation import Selection, Step, Waiver
from anechoic.physics.units import Floats

if TYPE_CHECKING:
    from anechoic.lab.campaign import BaseCampaign

GAPS_NAMED = 6
MOST_WAIVED = 0.5  # the share of the range, in octaves, that a complete setup may have waived

Gap = tuple[float, float]


class SweepRules(Protocol):
    """The frequencies that a method's rules ask for."""

    @property
    def range_mhz(self) -> tuple[float, float]: ...
    @property
    def steps(self) -> Sequence[Step]: ...


@dataclass(frozen=True)
class Shortfall:
    """A required setup that is missing or, with ``gaps_mhz``, has gaps in its sweep.

    ``why`` says what is wrong, and ``reason`` is the lab's reason if it has waived this.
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
    """How much of a complete validation was measured.

    ``required`` counts the setups that the rules ask for, ``measured`` those present with the right
    geometry, and ``complete`` those that have all frequencies too. ``levels_m`` are the heights
    that were inferred for a fully anechoic room.
    """

    distance_m: float
    required: int
    missing: tuple[Shortfall, ...]
    waived: tuple[Shortfall, ...]
    measured: int = 0
    complete: int = 0
    levels_m: tuple[float, ...] = ()


def in_range(frequency_mhz: Floats, range_mhz: Sequence[float] | None) -> np.ndarray:
    """Which frequencies lie in the range, allowing for rounding. With no range, all do."""
    low, high = range_mhz or (0, np.inf)
    slack = 1 + FREQUENCY_SLACK
    return (frequency_mhz * slack >= low) & (frequency_mhz <= high * slack)


def gaps(frequency_mhz: Floats, rules: SweepRules) -> list[Gap]:
    """The parts of the judged range with no points, or too wide a step. Neighbours are joined."""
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


def stretches(
    frequency_mhz: Floats, steps: Sequence[Step], range_mhz: Sequence[float]
) -> list[Gap]:
    """The parts of the range that these frequencies fill, with no step wider than ``steps``."""
    if not (mhz := np.unique(frequency_mhz)).size:
        return []
    ordered = sorted(steps, key=lambda step: step.up_to_mhz)
    which = np.searchsorted([step.up_to_mhz for step in ordered[:-1]], mhz[1:])
    allowed_mhz = np.array([step.step_mhz for step in ordered])[which] + FREQUENCY_SLACK * mhz[1:]
    low, high = range_mhz
    return [
        (round(float(np.clip(run[0], low, high)), 6), round(float(np.clip(run[-1], low, high)), 6))
        for run in np.split(mhz, np.flatnonzero(np.diff(mhz) > allowed_mhz) + 1)
        if in_range(run, range_mhz).any()
    ]


def in_volume(
    campaign: BaseCampaign, height_m: float, spot_m: Sequence[float] | None = None
) -> bool:
    """False only if the chamber's file declares a test volume that does not hold this place."""
    if not (volume := campaign.chamber.spec and campaign.chamber.spec.test_volume):
        return True
    if spot_m and math.dist(spot_m, volume.center_m) > volume.diameter_m / 2 + SPOT_SLACK_M:
        return False
    bottom_m, top_m = volume.bottom_m or 0.0, volume.top_m or math.inf
    return near(height_m, min(max(height_m, bottom_m), top_m), HEIGHT_SLACK_M)


def is_complete(shortfalls: Sequence[Shortfall], rules: SweepRules) -> bool:
    """Whether each gap has a waiver of its own range, and most of the sweep is left."""
    low, high = rules.range_mhz
    waived = sum(np.log(b / a) for each in shortfalls for a, b in each.gaps_mhz)
    most_is_left = bool(waived <= MOST_WAIVED * np.log(high / low))
    return most_is_left and all(each.reason for each in shortfalls)


def frequency_gaps(
    setup: Shortfall, points: Floats, waivers: Sequence[Waiver], rules: SweepRules
) -> Iterator[Shortfall]:
    """The frequency gaps of one setup: those that each waiver excuses, and then the rest."""

    def shortfall(found: list[Gap], reason: str | None) -> Shortfall:
        return replace(setup, gaps_mhz=tuple(found), why=_describe(found, ends), reason=reason)

    ends = float(points.min()), float(points.max())
    finest_mhz = min(step.step_mhz for step in rules.steps)
    for waiver in waivers:
        if waiver.range_mhz:
            low, high = np.clip(waiver.range_mhz, *rules.range_mhz).tolist()
            closed = [(max(a, low), min(b, high)) for a, b in gaps(points, rules)]
            if closed := [(a, b) for a, b in closed if a < b]:
                yield shortfall(closed, waiver.reason)
                points = np.concatenate([points, np.arange(low, high, finest_mhz), [high]])
    if rest := gaps(points, rules):
        yield shortfall(rest, None)


def _describe(found: Sequence[Gap], ends: Gap) -> str:
    """The gaps in words: those within the sweep's ``ends``, and then those beyond them."""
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


def selects(
    entry: Selection, polarization: str, position: str | None, height_m: float | None, slack: float
) -> bool:
    """Whether the keys that an entry gives all match this polarization, position and height."""
    return (
        entry.polarization in (None, polarization)
        and entry.position in (None, position)
        and (
            entry.height_m is None
            or (height_m is not None and near(entry.height_m, height_m, slack))
        )
    )

"""Which setups and frequencies a complete NSA validation still lacks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from anechoic.analysis.distances import near, same_distance
from anechoic.lab.validation import Rules, Validation
from anechoic.methods.coverage import (
    Coverage,
    Shortfall,
    frequency_gaps,
    in_range,
    is_complete,
    selects,
)
from anechoic.methods.nsa.measured import NsaMeasured, Place
from anechoic.methods.nsa.references import Heights, IdealSite
from anechoic.physics.scene import POLARIZATIONS
from anechoic.physics.units import Floats


def coverage(
    places: Sequence[Place],
    frequencies: Mapping[str, Floats],
    validation: Validation,
    site: IdealSite,
) -> Coverage:
    """The coverage at the antenna distance that comes closest to a complete set of setups.

    ``frequencies`` are those measured in each setup; a setup that is a copy has none.
    Setups at other distances do not count.
    """
    rules, distance_m = validation.rules, _main_distance_m(places)
    inferred = site.inferred_heights(places, rules)
    required = list(_required_setups(rules, inferred))
    shortfalls: list[Shortfall] = []
    measured = complete = 0
    for setup in required:
        polarization, position, height_m = setup.polarization, setup.position, setup.height_m
        faults = {
            place.name: _geometry_fault(place, distance_m, rules, site)
            if len(frequencies[place.name])
            else "a copy of another trace"
            for place in places
            if (place.position, place.link.polarization) == (position, polarization)
            and height_m is not None
            and near(place.height_m, height_m, rules.slack_m)
        }
        waivers = [
            waiver
            for waiver in validation.waivers
            if selects(waiver, polarization, position, height_m, rules.slack_m)
        ]
        # A waiver with no frequency range excuses whatever this setup lacks.
        reason = next((waiver.reason for waiver in waivers if not waiver.range_mhz), None)
        if usable := tuple(name for name, fault in faults.items() if not fault):
            points = np.concatenate([frequencies[name] for name in usable])
            found = list(frequency_gaps(replace(setup, setups=usable), points, waivers, rules))
            shortfalls += [replace(each, reason=each.reason or reason) for each in found]
            measured += 1
            complete += is_complete(found, rules)
        else:
            why = next(iter(faults.values()), setup.why)
            shortfalls.append(replace(setup, setups=tuple(faults), why=why, reason=reason))
    missing = tuple(shortfall for shortfall in shortfalls if not shortfall.reason)
    waived = tuple(shortfall for shortfall in shortfalls if shortfall.reason)
    levels_m = tuple(level for level in inferred if level is not None)
    return Coverage(distance_m, len(required), missing, waived, measured, complete, levels_m)


def judged_distance_m(measured: NsaMeasured, rules: Rules) -> float | None:
    """The distance that ``coverage`` will find. None if no setup has a point to judge."""
    sweeps = (s for s in measured.all_sweeps if in_range(s.frequency_mhz, rules.range_mhz).any())
    places = [measured.places[name] for name in dict.fromkeys(sweep.setup for sweep in sweeps)]
    counted = [place for place in places if place.counted]
    return _main_distance_m(counted) if counted and not measured.reference_is_same_chamber else None


def _main_distance_m(places: Sequence[Place]) -> float:
    """The antenna distance with the most different setups, and then with the most exact ones."""

    def merit(distance_m: float) -> tuple[int, int]:
        there = [p for p in places if same_distance(p.link.distance_m, distance_m)]
        different = {
            (p.position, p.link.polarization, round(p.height_m, 1)) for p in there if p.position
        }
        return len(different), sum(near(p.link.distance_m, distance_m, 0.005) for p in there)

    return max((round(place.link.distance_m, 2) for place in places), key=merit)


def _required_setups(rules: Rules, inferred_heights: Heights) -> Iterator[Shortfall]:
    """Every setup that the rules require, each as if it had not been measured."""
    heights = [inferred_heights or given for given in (rules.horizontal_m, rules.vertical_m)]
    for position in rules.positions:
        for polarization, levels in zip(POLARIZATIONS, heights, strict=True):
            yield from (Shortfall(position, polarization, height_m) for height_m in levels)


def _geometry_fault(place: Place, distance_m: float, rules: Rules, site: IdealSite) -> str:
    if not same_distance(place.link.distance_m, distance_m):
        return f"measured at {place.link.distance_m:.3g} m, not at {distance_m:g} m"
    return site.scan_fault(place, rules)

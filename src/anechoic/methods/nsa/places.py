"""Which setups count, and where each stands in the test volume."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from anechoic.analysis.distances import same_distance
from anechoic.ingest.measured import Measured
from anechoic.lab.geometry import POSITION_TOLERANCE_M
from anechoic.lab.validation import Correction, ReferenceFile
from anechoic.methods.coverage import selects
from anechoic.methods.nsa.measured import Place
from anechoic.methods.nsa.references import ideal_site

SPOTS_SEARCHED = 12  # only the most used spots, which bounds the search on a fine grid
ARMS = {"front": 1, "rear": -1, "left": 1j, "right": -1j}
SPELLINGS = {"centre": "center", "back": "rear"}


def applies_to(entry: Correction | ReferenceFile, place: Place, slack_m: float) -> bool:
    """Whether a correction or a reference file is meant for this setup."""
    return selects(entry, place.link.polarization, place.position, place.height_m, slack_m) and (
        entry.distance_m is None or same_distance(entry.distance_m, place.link.distance_m)
    )


def places_of(measured: Measured, has_volume: bool) -> dict[str, Place]:
    """Each setup's place. With no test volume, positions are inferred from the transmitters."""
    site = ideal_site(measured)
    places: dict[str, Place] = {}
    for sweep in measured.sweeps:
        name = sweep.setup
        links = (*(places[name].band_links if name in places else ()), sweep.link)
        places[name] = Place(name, sweep.link, sweep.position, site.counts(links), links)
    counted = [place for place in places.values() if place.counted]
    if has_volume or not counted:
        return places
    cross = _cross(counted)

    def at(place: Place) -> str | None:
        close = (p for p, spot in cross.items() if abs(spot - place.spot) <= POSITION_TOLERANCE_M)
        return place.position or next(close, None)

    return {name: replace(place, position=at(place)) for name, place in places.items()}


def _cross(places: Sequence[Place]) -> dict[str, complex]:
    """Fit a cross of five positions to the transmitters, and return each position's spot.

    The arms lie along and across the line of sight. The cross that holds the most setups is taken.
    The setups' names only choose between crosses that fit equally well, as with two spots in line.
    """
    spots: dict[complex, list[Place]] = {}
    for place in places:
        close = (spot for spot in spots if abs(spot - place.spot) <= POSITION_TOLERANCE_M)
        spots.setdefault(next(close, place.spot), []).append(place)
    used = sorted(spots, key=lambda spot: -len(spots[spot]))[:SPOTS_SEARCHED]
    bearings = dict.fromkeys(complex(*spots[spot][0].link.bearing[:2].round(6)) for spot in used)
    layouts = []
    for bearing in bearings:
        local = {spot: spot / bearing for spot in used}
        for a, b in product(local.values(), repeat=2):
            layouts += [_arms(local, centre) for centre in (complex(a.real, b.imag), (a + b) / 2)]
    stated = {spot: [place.position for place in spots[spot]] for spot in used}
    hinted = {spot: [word for p in spots[spot] for word in _words(p.name)] for spot in used}

    def merit(layout: dict[str, complex]) -> tuple[int, ...]:
        return (
            sum(stated[spot].count(position) for position, spot in layout.items()),
            sum(len(spots[spot]) for spot in layout.values()),
            sum(hinted[spot].count(position) for position, spot in layout.items()),
            len(spots[layout["center"]]) if "center" in layout else 0,
        )

    return max(layouts, key=merit)


def _arms(local: dict[complex, complex], centre: complex) -> dict[str, complex]:
    """The spots on a cross with this centre. ``local`` has each spot with the receiver at +x."""
    layout: dict[str, complex] = {}
    for spot, point in local.items():
        if abs(point - centre) <= POSITION_TOLERANCE_M:
            layout.setdefault("center", spot)
            continue
        for position, arm in ARMS.items():
            out = (point - centre) / arm
            if out.real > POSITION_TOLERANCE_M >= abs(out.imag):
                layout.setdefault(position, spot)
    return layout


def _words(name: str) -> list[str]:
    return [SPELLINGS.get(word, word) for word in re.findall("[a-z]+", name.lower())]

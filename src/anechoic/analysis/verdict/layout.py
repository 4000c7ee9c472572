"""Which setups count, and where each stands in the test volume."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product

from anechoic.analysis.distances import near, same_distance
from anechoic.ingest.measured import Measured
from anechoic.lab.geometry import POSITION_TOLERANCE_M
from anechoic.lab.validation import Selection
from anechoic.physics.scene import Link

SPOTS_SEARCHED = 12  # the most used ones; bounds the search on a fine grid of transmitters
ARMS = {"front": 1, "rear": -1, "left": 1j, "right": -1j}
SPELLINGS = {"centre": "center", "back": "rear"}


@dataclass(frozen=True)
class Place:
    """A setup. One that is not ``counted`` is for information.

    ``band_links`` has each band's link, for one band may have been scanned at other heights.
    """

    name: str
    link: Link
    position: str | None
    counted: bool
    band_links: tuple[Link, ...]

    @property
    def height_m(self) -> float:
        return self.link.tx_m[2]

    @property
    def spot(self) -> complex:
        return complex(*self.link.tx_m[:2])

    @property
    def scan_step_m(self) -> float:
        """The largest; 0 for a continuous scan or a fixed height."""
        stepped = (link for link in self.band_links if not link.continuous)
        steps = (pair for link in stepped for pair in pairwise(link.heights_m))
        return round(max((high - low for low, high in steps), default=0.0), 6)

    def selected_by(self, entry: Selection, slack_m: float) -> bool:
        distance_m = getattr(entry, "distance_m", None)
        return selects(entry, self.link.polarization, self.position, self.height_m, slack_m) and (
            distance_m is None or same_distance(distance_m, self.link.distance_m)
        )


def selects(
    entry: Selection, polarization: str, position: str | None, height_m: float | None, slack: float
) -> bool:
    return (
        entry.polarization in (None, polarization)
        and entry.position in (None, position)
        and (
            entry.height_m is None
            or (height_m is not None and near(entry.height_m, height_m, slack))
        )
    )


def is_scan(link: Link) -> bool:
    return len(link.heights_m) > 1


def places_of(measured: Measured, has_volume: bool) -> dict[str, Place]:
    """With no test volume, positions are inferred from how the transmitters stand."""
    free_space = not measured.room.ground_plane
    places: dict[str, Place] = {}
    for sweep in measured.sweeps:
        name = sweep.setup
        links = (*(places[name].band_links if name in places else ()), sweep.link)
        is_counted = free_space or any(map(is_scan, links))
        places[name] = Place(name, sweep.link, sweep.position, is_counted, links)
    counted = [place for place in places.values() if place.counted]
    if has_volume or not counted:
        return places
    cross = _cross(counted)

    def at(place: Place) -> str | None:
        close = (p for p, spot in cross.items() if abs(spot - place.spot) <= POSITION_TOLERANCE_M)
        return place.position or next(close, None)

    return {name: replace(place, position=at(place)) for name, place in places.items()}


def _cross(places: Sequence[Place]) -> dict[str, complex]:
    """The centre and four arms, along and across the line of sight, that hold the most setups.

    Names only choose between layouts that fit equally well, as with two spots on one line.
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

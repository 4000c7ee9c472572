"""Search where the test volume should stand, and which way the measuring axis should point.

All antennas are moved and turned together. Many places are screened at the few points that have
failed so far, and only the most promising are swept.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from anechoic.improvement.deviations import Deviations
from anechoic.improvement.sites import Site
from anechoic.lab.chamber import VolumeSpec
from anechoic.physics.patches import distance_m
from anechoic.physics.scene import SURFACES, Link, Room
from anechoic.physics.units import Complexes, Floats, Indices, nsa_db

CLEARANCE_M = 1.0  # from the linings' tips, unless the antennas stand closer as it is
STEP_M, STEP_DEG = 0.1, 5
MOST_STEPS = 60  # along one side of the room; a larger room gets longer steps
FIRST_PLACES, NEARBY_PLACES, KEPT_PLACES = 120, 25, 25
ROUNDS = 4  # each ends with one sweep
LINKS_AT_ONCE = 240


@dataclass(frozen=True)
class Place:
    """The test volume's centre as x + jy in metres, and the receiver's bearing from it."""

    center_m: complex
    bearing_deg: float


def present_place(site: Site, volume: VolumeSpec | None) -> Place:
    """That of the test volume. With none, the transmitters' mean and the first link's bearing."""
    if volume:
        return Place(complex(*volume.center_m), volume.bearing_deg)
    x, y, _ = site.links[0].bearing
    center_m = np.mean(list({complex(*link.tx_m[:2]) for link in site.links}))
    return Place(complex(center_m), float(np.degrees(np.arctan2(y, x))))


def best_place(
    deviations: Deviations, volume: VolumeSpec | None, progress: Callable[[int, int], None]
) -> tuple[Place, Site] | None:
    """The place with the largest margin that was found, or None if none beats the present one."""
    start, points = deviations.start, deviations.points
    present = present_place(start, volume)
    places = _clear_places(start, present, volume.diameter_m / 2 if volume else 0.0)
    screen = _Screen(deviations, present)
    random = np.random.default_rng(0)
    running = [places[n] for n in random.permutation(len(places))[:FIRST_PLACES]]
    margins_db = {present: points.margin_db(deviations.in_site(start)).min()}
    latest = present
    for number in range(ROUNDS):
        progress(number, ROUNDS)
        screen.add_tightest_points(deviations.in_site(_moved(start, present, latest)))
        best = max(margins_db, key=margins_db.__getitem__)
        nearby = sorted(places, key=lambda place: _apart_m(place, best, start))[: 4 * NEARBY_PLACES]
        running += [nearby[n] for n in random.permutation(len(nearby))[:NEARBY_PLACES]]
        running = screen.ranked([x for x in dict.fromkeys(running) if x not in margins_db])
        if not running:
            break
        latest, running = running[0], running[1:KEPT_PLACES]
        site = _moved(start, present, latest)
        margins_db[latest] = points.margin_db(deviations.in_site(site)).min()
    best = max(margins_db, key=lambda place: round(margins_db[place], 2))
    return None if best == present else (best, _moved(start, present, best))


class _Screen:
    """Ranks places by their least margin at a few points."""

    def __init__(self, deviations: Deviations, present: Place) -> None:
        self.deviations, self.present = deviations, present
        self.points_at: list[Indices] = []  # each set has one frequency
        self.margins_db: dict[Place, list[float]] = {}  # one for each of the sets so far

    def add_tightest_points(self, deviation_db: Floats) -> None:
        """Screen also at the two tightest points of each of this result's two worst frequencies."""
        points = self.deviations.points
        margin_db = points.margin_db(deviation_db)
        for mhz in points.tightest_mhz(deviation_db, 2):
            here = np.flatnonzero(points.frequency_mhz == mhz)
            self.points_at.append(here[np.argsort(margin_db[here])[:2]])

    def ranked(self, places: list[Place]) -> list[Place]:
        for number, points in enumerate(self.points_at):
            new = [x for x in places if len(self.margins_db.setdefault(x, [])) == number]
            for first in range(0, len(new), LINKS_AT_ONCE // 2):
                batch = new[first : first + LINKS_AT_ONCE // 2]
                for place, margin_db in zip(batch, self._margin_db(batch, points), strict=True):
                    self.margins_db[place].append(margin_db)
        return sorted(places, key=lambda place: -min(self.margins_db[place]))

    def _margin_db(self, places: list[Place], at: Indices) -> Floats:
        deviations, points = self.deviations, self.deviations.points
        room, mhz = deviations.start.room, points.frequency_mhz[at[:1]]
        few = Site(room, tuple(deviations.start.links[n] for n in points.sweep_index[at]))
        links = [link for place in places for link in _moved(few, self.present, place).links]
        field = deviations.modeller.at_few_frequencies(room, links, mhz).field
        deviation_db = nsa_db(field, mhz).reshape(len(places), len(at)) + deviations.offset_db[at]
        return ((points.limit_db - points.spread_db)[at] - np.abs(deviation_db)).min(axis=1)


def _turn(bearing_deg: Floats | float) -> Complexes:
    return np.exp(1j * np.radians(bearing_deg))


def _moved(site: Site, present: Place, place: Place) -> Site:
    if place == present:
        return site
    turn = _turn(place.bearing_deg - present.bearing_deg)

    def spot(x: float, y: float) -> tuple[float, float]:
        moved = complex(place.center_m + (complex(x, y) - present.center_m) * turn)
        return round(moved.real, 9), round(moved.imag, 9)

    def moved(link: Link) -> Link:
        x, y, z = link.tx_m
        return replace(link, tx_m=(*spot(x, y), z), rx_m=spot(*link.rx_m))

    return Site(site.room, tuple(map(moved, site.links)))


def _apart_m(one: Place, other: Place, site: Site) -> float:
    """How far the volume's centre moves between two places, plus how far a receiver turns."""
    half_turn = np.radians(one.bearing_deg - other.bearing_deg) / 2
    reach_m = np.hypot(*np.subtract(site.links[0].rx_m, site.links[0].tx_m[:2]))
    return abs(one.center_m - other.center_m) + float(2 * reach_m * abs(np.sin(half_turn)))


def _clear_places(site: Site, present: Place, radius_m: float) -> list[Place]:
    """The places on a grid at which the antennas and the volume's rim keep their clearance."""
    spots = {(complex(*link.tx_m[:2]), link.tx_m[2]) for link in site.links}
    for link in site.links:
        heights_m = np.linspace(link.heights_m[0], link.heights_m[-1], 4)
        spots |= {(complex(*link.rx_m), float(height_m)) for height_m in heights_m}
    rim_m = present.center_m + radius_m * _turn(np.arange(0.0, 360, 45) + present.bearing_deg)
    spots |= {(complex(spot), site.links[0].tx_m[2]) for spot in rim_m}
    floor_m, height_m = (np.array(each) for each in zip(*spots, strict=True))
    needed_m = np.minimum(CLEARANCE_M, _clearances_m(site.room, floor_m, height_m)) - 1e-6

    ends_m = site.room.tips_m()[:2]
    step_m = STEP_M * np.ceil(np.ptp(ends_m, axis=1).max() / STEP_M / MOST_STEPS)
    x, y = (step_m * np.arange(low // step_m, high // step_m + 1) for low, high in ends_m)
    centers_m = (x[:, None] + 1j * y).ravel().round(6) + 0.0
    places = []
    for bearing_deg in _bearings_deg(site.room, present):
        turned_m = (floor_m - present.center_m) * _turn(bearing_deg - present.bearing_deg)
        clearances_m = _clearances_m(site.room, centers_m[:, None] + turned_m, height_m)
        clear = np.all(clearances_m >= needed_m, axis=-1)
        places += [Place(center_m, bearing_deg) for center_m in centers_m[clear].tolist()]
    return places


def _bearings_deg(room: Room, present: Place) -> list[int]:
    """All round, unless the room is the same after half a turn. Then the nearer half will do."""
    rear, front, right, left = room.linings[:4]
    every = range(STEP_DEG - 180, 181, STEP_DEG)
    if room.patches or (rear, right) != (front, left):
        return list(every)
    return [x for x in every if -90 < (x - present.bearing_deg + 180) % 360 - 180 <= 90]


def _clearances_m(room: Room, floor_m: Complexes, height_m: Floats) -> Floats:
    """The least distance of some spots (last axis) from the walls' tips, and from each patch."""
    at_m = np.stack(np.broadcast_arrays(floor_m.real, floor_m.imag, height_m), axis=-1)
    low, high = room.tips_m()[:2].T
    found = [np.minimum(at_m[..., :2] - low, high - at_m[..., :2]).min(axis=-1)]
    for patch in room.patches:
        on_floor = SURFACES[patch.surface] == "floor"  # nothing can stand on it, however high
        found.append(distance_m(room, patch, at_m * [1, 1, 0] if on_floor else at_m))
    return np.stack(found, axis=-1).min(axis=-2)

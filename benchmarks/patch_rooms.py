"""Rooms with patches, for the benchmarks and the tests. None is a real room or product."""

from dataclasses import replace

import numpy as np
from wave_rooms import HYBRID, MEDIUM, TILES, cones, foam, lined

from anechoic.physics.absorbers import METAL, Stack
from anechoic.physics.patches import distance_m
from anechoic.physics.scene import POLARIZATIONS, SURFACES, Link, Patch, Room

CONES = cones(0.6, 0.1, 0.1)
RIDGES_U, RIDGES_V = (Stack(foam(shape, 0.5, 0.1, MEDIUM)) for shape in ("wedge-u", "wedge-v"))


def patched(room, *patches):
    """Each patch is its surface's name, its two ranges and its lining."""
    return replace(
        room, patches=tuple(Patch(SURFACES.index(x), (u, v), lining) for x, u, v, lining in patches)
    )


def relined(room, **linings):
    old = dict(zip(SURFACES, room.linings, strict=True))
    return replace(room, linings=tuple((old | linings).values()))


_TILED, _BARE = lined((5.0, 4.0, 3.4), TILES), Room((5.0, 4.0, 3.4), (METAL,) * 6)
_DOORS = [(wall, (-0.7, 0.7), (0, 2.1), METAL) for wall in ("left", "right")]

# Small enough for finite elements, each with the frequency in MHz at which it is checked.
SMALL_ROOMS = {
    "door": (patched(_TILED, *_DOORS), 45.0),
    "floor-tiles": (patched(_TILED, ("floor", (-0.9, 0.9), (-1.1, 1.1), TILES)), 35.0),
    "door-in-cones": (
        patched(relined(lined((5.0, 5.0, 3.4), TILES), left=CONES, right=CONES), *_DOORS),
        45.0,
    ),
    "gap-in-wedges": (
        patched(
            relined(lined((5.0, 4.0, 4.0), TILES), ceiling=RIDGES_U),
            ("ceiling", (-1.0, 1.0), (-0.6, 0.6), TILES),
        ),
        60.0,
    ),
    "wedges-on-floor": (patched(_TILED, ("floor", (-0.6, 0.6), (-1.1, 1.1), RIDGES_V)), 60.0),
    "bare-room": (
        patched(
            _BARE,
            ("floor", (-0.6, 0.6), (-1.0, 1.0), CONES),
            ("ceiling", (-1.6, 1.6), (-1.0, 1.0), TILES),
        ),
        55.0,
    ),
    "fully-anechoic": (
        patched(
            replace(relined(_TILED, floor=TILES), ground_plane=False),
            ("floor", (-1.0, 1.0), (-0.8, 0.8), METAL),
        ),
        40.0,
    ),
    "across-an-edge": (
        patched(
            _TILED,
            ("left", (-0.8, 0.8), (2.2, 3.4), METAL),
            ("right", (-0.8, 0.8), (2.2, 3.4), METAL),
            ("ceiling", (-0.8, 0.8), (-2.0, 2.0), METAL),
        ),
        50.0,
    ),
    "cones-across-an-edge": (
        patched(
            _TILED,
            ("left", (-0.6, 0.6), (2.0, 3.4), CONES),
            ("right", (-0.6, 0.6), (2.0, 3.4), CONES),
            ("ceiling", (-0.6, 0.6), (-2.0, 2.0), CONES),
        ),
        50.0,
    ),
    "two-linings": (
        patched(
            _TILED,
            ("ceiling", (-1.4, 1.4), (-1.0, 1.0), HYBRID),
            ("ceiling", (-0.5, 0.5), (-1.0, 1.0), METAL),
        ),
        65.0,
    ),
}


def small_links(room, count=8, gap_m=0.85):
    """Fixed antennas at random, ``gap_m`` from every lining and at least 2 m from each other."""
    rng, links = np.random.default_rng(0), []
    low_m, high_m = (room.tips_m() + np.array([gap_m, -gap_m])).T
    while len(links) < count:
        tx, rx = ends = rng.uniform(low_m, high_m, (2, 3))
        clear = all(distance_m(room, patch, ends).min() > gap_m for patch in room.patches)
        if clear and np.hypot(*(tx - rx)[:2]) > 2:
            links.append(Link(POLARIZATIONS[len(links) % 2], tuple(tx), tuple(rx[:2]), (rx[2],)))
    return links

"""Small rooms with patches, and their fields from NGSolve (benchmarks/patches_ngsolve.py)."""

import csv
from dataclasses import replace

import numpy as np
from physics.patch_support import CONES_ON_TILES, patch, patched
from physics.wave_support import HYBRID, LIGHT, MEDIUM, REFERENCE, TILES, cones, foam, lined

from anechoic.physics.absorbers import METAL
from anechoic.physics.patches import distance_m
from anechoic.physics.scene import POLARIZATIONS, SURFACE_FRAMES, SURFACES, Link, Room

CONES = cones(0.6, 0.1, 0.1)
RIDGES_U, RIDGES_V = (foam(shape, 0.5, 0.1, MEDIUM) for shape in ("wedge-u", "wedge-v"))


def with_patches(room, *patches):
    """Each patch is its surface's name, its two ranges and its lining."""
    return patched(room, *(patch(*each) for each in patches))


def relined(room, **linings):
    old = dict(zip(SURFACES, room.linings, strict=True))
    return replace(room, linings=tuple((old | linings).values()))


_TILED, _BARE = lined((5.0, 4.0, 3.4), TILES), Room((5.0, 4.0, 3.4), (METAL,) * 6)
_ENDS_M = (-2.5, -1.3), (1.3, 2.5)
_DOORS = [(wall, (-0.7, 0.7), (0, 2.1), METAL) for wall in ("left", "right")]

# Small enough for finite elements, each with the frequency in MHz at which it is checked.
SMALL_ROOMS = {
    "door": (with_patches(_TILED, *_DOORS), 45.0),
    "floor-tiles": (with_patches(_TILED, ("floor", (-0.9, 0.9), (-1.1, 1.1), TILES)), 35.0),
    "door-in-cones": (
        with_patches(relined(lined((5.0, 5.0, 3.4), TILES), left=CONES, right=CONES), *_DOORS),
        45.0,
    ),
    "gap-in-wedges": (
        with_patches(
            relined(lined((5.0, 4.0, 4.0), TILES), ceiling=RIDGES_U),
            ("ceiling", (-1.0, 1.0), (-0.6, 0.6), TILES),
        ),
        60.0,
    ),
    "wedges-on-floor": (with_patches(_TILED, ("floor", (-0.6, 0.6), (-1.1, 1.1), RIDGES_V)), 60.0),
    "bare-room": (
        with_patches(
            _BARE,
            ("floor", (-0.6, 0.6), (-1.0, 1.0), CONES),
            ("ceiling", (-1.6, 1.6), (-1.0, 1.0), TILES),
        ),
        55.0,
    ),
    "fully-anechoic": (
        with_patches(
            replace(relined(_TILED, floor=TILES), ground_plane=False),
            ("floor", (-1.0, 1.0), (-0.8, 0.8), METAL),
        ),
        40.0,
    ),
    "across-an-edge": (
        with_patches(
            _TILED,
            ("left", (-0.8, 0.8), (2.2, 3.4), METAL),
            ("right", (-0.8, 0.8), (2.2, 3.4), METAL),
            ("ceiling", (-0.8, 0.8), (-2.0, 2.0), METAL),
        ),
        50.0,
    ),
    "cones-across-an-edge": (
        with_patches(
            _TILED,
            ("left", (-0.6, 0.6), (2.0, 3.4), CONES),
            ("right", (-0.6, 0.6), (2.0, 3.4), CONES),
            ("ceiling", (-0.6, 0.6), (-2.0, 2.0), CONES),
        ),
        50.0,
    ),
    "two-linings": (
        with_patches(
            _TILED,
            ("ceiling", (-1.4, 1.4), (-1.0, 1.0), HYBRID),
            ("ceiling", (-0.5, 0.5), (-1.0, 1.0), METAL),
        ),
        65.0,
    ),
    "doors-in-corners": (
        with_patches(
            relined(lined((5.0, 5.0, 3.4), TILES), left=CONES, right=CONES),
            *[(wall, x_m, (0, 2.1), METAL) for wall in ("left", "right") for x_m in _ENDS_M],
        ),
        45.0,
    ),
    "hatch-in-light-foam": (
        with_patches(
            relined(lined((5.0, 4.0, 4.5), TILES), ceiling=foam("pyramid", 1.0, 0.1, LIGHT)),
            ("ceiling", (-1.0, 1.0), (-0.8, 0.8), METAL),
        ),
        70.0,
    ),
    "bare-strip-in-wedges": (
        with_patches(
            relined(lined((5.0, 4.0, 4.0), TILES), ceiling=RIDGES_V),
            ("ceiling", (-0.6, 0.6), (-2.0, 2.0), METAL),
        ),
        75.0,
    ),
    "tiles-in-cones": (
        with_patches(
            relined(lined((5.6, 4.0, 4.0), TILES), rear=CONES, front=CONES, ceiling=CONES),
            *[(wall, (-1.5, 1.5), (1.0, 3.0), TILES) for wall in ("rear", "front")],
        ),
        55.0,
    ),
    "door-by-the-ceiling": (
        with_patches(
            relined(lined((5.0, 5.2, 3.2), TILES), left=RIDGES_V, right=RIDGES_V),
            *[(wall, (-0.9, 0.9), (0, 2.8), METAL) for wall in ("left", "right")],
        ),
        38.0,
    ),
    "hybrid-across-an-edge": (
        with_patches(
            lined((5.0, 4.6, 3.6), TILES),
            *[(wall, (-1.0, 1.0), (0, 3.6), CONES_ON_TILES) for wall in ("left", "right")],
            ("ceiling", (-1.0, 1.0), (-2.3, 2.3), CONES_ON_TILES),
        ),
        60.0,
    ),
    "floor-strip": (with_patches(_TILED, ("floor", (-0.8, 0.8), (-2.0, 2.0), TILES)), 52.0),
    "door-at-10-mhz": (with_patches(_TILED, *_DOORS), 10.0),
}


# Those with a patch so near an edge of the room that (P13) is most of the error.
BY_AN_EDGE = (
    "doors-in-corners",
    "hatch-in-light-foam",
    "bare-strip-in-wedges",
    "tiles-in-cones",
    "door-by-the-ceiling",
    "floor-strip",
    "cones-across-an-edge",
    "hybrid-across-an-edge",
)

_LARGER = lined((7.0, 5.0, 4.4), TILES)
_CORRIDOR = relined(_LARGER, left=METAL, right=METAL)
# A room, one of its surfaces and another lining for it.
COVERED = {
    "tiles on a bare wall": (relined(_LARGER, left=METAL), "left", TILES),
    "cones on a bare wall": (relined(_LARGER, left=METAL), "left", CONES),
    "hybrid on tiles": (_LARGER, "right", HYBRID),
    "metal on tiles": (_LARGER, "left", METAL),
    "tiles on the first bare wall": (_CORRIDOR, "right", TILES),
    "tiles on the second bare wall": (_CORRIDOR, "left", TILES),
    "wedges on tiles": (_LARGER, "front", RIDGES_U),
    "tiles on the floor": (lined((8.0, 5.5, 5.0), HYBRID), "floor", TILES),
}


def nearly_and_wholly(room, surface, lining):
    """The room with a patch that stops 0.2 mm short of covering a surface, and the room relined."""
    (u0, u1), v_m = room.tips_m()[list(SURFACE_FRAMES[SURFACES.index(surface) // 2])].tolist()
    nearly = with_patches(room, (surface, (u0 + 2e-4, u1), tuple(v_m), lining))
    return nearly, relined(room, **{surface: lining})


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


def ngsolve_field(name):
    """``g`` for each of a small room's ``small_links``."""
    with (REFERENCE / "patches-ngsolve.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["room"] == name]
    return np.array([complex(float(row["real"]), float(row["imaginary"])) for row in rows])

"""Rooms and antennas for the wave benchmarks. None is a real room or product."""

import numpy as np

from anechoic.physics.absorbers import METAL, Layer, Stack
from anechoic.physics.materials import Constant, Debye
from anechoic.physics.scene import POLARIZATIONS, Link, Room

LIGHT, MEDIUM = Debye(1.3, 2, 60, 0.004), Debye(2, 8, 80, 0.03)
TILE = Layer("slab", 0.0063, Constant(12), Debye(1, 1100, 7))


def foam(shape, taper_m, base_m, material):
    return Layer(shape, taper_m, material), Layer("slab", base_m, material)


def cones(taper_m, base_m, conductivity):
    return Stack(foam("pyramid", taper_m, base_m, Debye(4, 40, 50, conductivity)))


def lined(size_m, lining):
    return Room(size_m, (lining,) * 4 + (METAL, lining))


TILES = Stack((TILE,))
HYBRID = Stack((*foam("pyramid", 0.5, 0.1, LIGHT), TILE, Layer("slab", 0.012, Constant(2))))
WEDGES = Stack(foam("wedge-v", 1.0, 0.15, MEDIUM))
LONG = Stack(foam("pyramid", 2.1, 0.3, MEDIUM))

REFERENCE = {
    "boulder-like": lined((11, 8, 6), cones(0.8, 0.11, 0.3)),
    "lexington-like": lined((12.6, 9.4, 7), cones(1.45, 0.38, 0.2)),
    "ferrite": lined((9, 6, 5.7), TILES),
}
OTHERS = {
    "hybrid": lined((9, 6.5, 5.8), HYBRID),
    "wedges": lined((10, 8, 6.5), WEDGES),
    "long-cones": lined((14, 11, 8), LONG),
    "short-cones": lined((8, 6, 5.2), cones(0.4, 0.06, 0.1)),
    "light-foam": lined((10, 7.5, 6), Stack(foam("pyramid", 0.9, 0.1, LIGHT))),
    "tiles-over-air": lined((8, 6, 5), Stack((TILE, Layer("slab", 0.15)))),
    "lined-floor": Room((9, 6.5, 6), (TILES,) * 4 + (HYBRID, TILES), ground_plane=False),
    "mixed": Room((8, 6, 5), (cones(0.8, 0.1, 0.1), HYBRID, TILES, WEDGES, METAL, TILES)),
}
ROOMS = REFERENCE | OTHERS


def campaign(distance_m=3.0):
    """Twenty scans: five places on the turntable, two polarizations and two heights."""
    heights_m = tuple(np.linspace(1, 4, 31))
    places = (0, 0), (0.6, 0), (-0.6, 0), (0, 0.6), (0, -0.6)
    return [
        Link(polarization, (x - distance_m / 2, y, z), (x + distance_m / 2, y), heights_m)
        for x, y in places
        for polarization, z in (
            ("horizontal", 1.0),
            ("horizontal", 2.0),
            ("vertical", 1.0),
            ("vertical", 1.5),
        )
    ]


def anywhere(room, count, gap_m, seed=0):
    """Fixed antennas at random, at least ``gap_m`` from the tips and 2 m from each other."""
    rng, links = np.random.default_rng(seed), []
    low_m, high_m = (room.tips_m() + np.array([gap_m, -gap_m])).T
    while len(links) < count:
        tx, rx = rng.uniform(low_m, high_m, (2, 3))
        if np.hypot(*(tx - rx)[:2]) > 2:
            links.append(Link(POLARIZATIONS[len(links) % 2], tuple(tx), tuple(rx[:2]), (rx[2],)))
    return links

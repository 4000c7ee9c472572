"""Rooms for the tests of the wave model, and its reference tables."""

import csv
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import yaml

from anechoic.physics import wave
from anechoic.physics.absorbers import METAL, Layer, Stack
from anechoic.physics.materials import Constant, Debye, scaled
from anechoic.physics.scene import POLARIZATIONS, Link, Room

REFERENCE = Path(__file__).parents[1] / "data" / "reference"

LIGHT, MEDIUM = Debye(1.3, 2, 60, 0.004), Debye(2, 8, 80, 0.03)
TILE = Layer("slab", 0.0063, Constant(12), Debye(1, 1100, 7))
TILES = Stack((TILE,))


def foam(shape, taper_m, base_m, material):
    return Stack((Layer(shape, taper_m, material), Layer("slab", base_m, material)))


def cones(taper_m, base_m, conductivity):
    return foam("pyramid", taper_m, base_m, Debye(4, 40, 50, conductivity))


def lined(size_m, lining):
    return Room(size_m, (lining,) * 4 + (METAL, lining))


HYBRID = Stack((*foam("pyramid", 0.5, 0.1, LIGHT).layers, TILE, Layer("slab", 0.012, Constant(2))))
WEDGES = foam("wedge-v", 1.0, 0.15, MEDIUM)
SMALL = lined((7.0, 5.0, 4.4), cones(0.6, 0.1, 0.1))
TILED = lined((7.0, 5.0, 4.4), TILES)
MIXED = Room((8, 6, 5), (cones(0.8, 0.1, 0.1), HYBRID, TILES, WEDGES, METAL, TILES))
CHAMBERS = {
    "boulder-like": lined((11, 8, 6), cones(0.8, 0.11, 0.3)),
    "lexington-like": lined((12.6, 9.4, 7), cones(1.45, 0.38, 0.2)),
    "ferrite": lined((9, 6, 5.7), TILES),
}
SCAN = Link("horizontal", (-1.4, 0.2, 1.0), (1.5, -0.3), tuple(np.linspace(1, 3, 21)))


@cache
def solved(room, **options):
    return wave.solve(room, **options)


def field(room, links, *frequency_mhz, **options):
    """``g`` (link, frequency), with the room solved at each frequency on its own."""
    return np.hstack(
        [
            solved(room, low_mhz=f, crossover_mhz=f, **options)
            .predict(room, links, np.array([f]), np.array([k.heights_m[:1] for k in links]))
            .field
            for f in frequency_mhz
        ]
    )


def miss(found, wanted):
    return np.linalg.norm(found - wanted) / np.linalg.norm(wanted)


def anywhere(room, count, gap_m=0.9):
    rng, links = np.random.default_rng(0), []
    low_m, high_m = (room.tips_m() + np.array([gap_m, -gap_m])).T
    while len(links) < count:
        tx, rx = rng.uniform(low_m, high_m, (2, 3))
        if np.hypot(*(tx - rx)[:2]) > 1.5:
            links.append(Link(POLARIZATIONS[len(links) % 2], tuple(tx), tuple(rx[:2]), (rx[2],)))
    return links


def loaded(room, factor):
    """The room with every susceptibility scaled."""

    def layer(old):
        eps, mu = scaled(old.permittivity, factor), scaled(old.permeability, factor)
        return replace(old, permittivity=eps, permeability=mu)

    def lining(old):
        return Stack(tuple(map(layer, old.layers)))

    patches = tuple(replace(each, lining=lining(each.lining)) for each in room.patches)
    return replace(room, linings=tuple(map(lining, room.linings)), patches=patches)


def reference_links(chamber):
    text = (REFERENCE / "data" / "campaigns" / chamber / "campaign.yaml").read_text()
    scan = tuple(np.linspace(1, 4, 31))
    return {
        s["name"]: Link(
            s["polarization"], tuple(s["tx_m"]), tuple(s["rx_m"][:2]), tuple(s["rx_m"][2:]) or scan
        )
        for s in yaml.safe_load(text)["setups"]
    }


def reference_rows(table, chamber):
    with (REFERENCE / table).open() as file:
        return [row for row in csv.DictReader(file) if row["chamber"] == chamber]

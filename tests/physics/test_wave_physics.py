"""The wave model against closed forms, other solvers, symmetries and itself refined."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from physics.wave_support import (
    CHAMBERS,
    HYBRID,
    MEDIUM,
    MIXED,
    SMALL,
    TILE,
    TILED,
    TILES,
    WEDGES,
    anywhere,
    cones,
    field,
    foam,
    lined,
    miss,
    reference_links,
    reference_rows,
    solved,
)

from anechoic.physics.absorbers import METAL, Layer, Stack
from anechoic.physics.materials import Blend, Constant, Debye, Tabulated
from anechoic.physics.scene import Link, Room
from anechoic.physics.units import SPEED_OF_LIGHT, nsa_db, wavenumber

BARE = Room((6.1, 4.3, 3.2), (METAL,) * 6)


def reference_errors_db(chamber, crossover_mhz, highest_mhz):
    room, links = CHAMBERS[chamber], reference_links(chamber)
    table = {
        (row["setup"], float(row["frequency_mhz"])): float(row["wave_nsa_db"])
        for row in reference_rows("chambers.csv", chamber)
    }
    scans = {name: link for name, link in links.items() if len(link.heights_m) > 1}
    mhz = np.unique([f for _, f in table if f <= highest_mhz])
    found = solved(room, crossover_mhz=crossover_mhz).predict(room, list(scans.values()), mhz)
    assert found.valid.all()
    return np.abs(nsa_db(found.field, mhz) - [[table[name, f] for f in mhz] for name in scans])


@pytest.mark.parametrize("chamber", CHAMBERS)
def test_reference_scans(chamber):
    errors_db = reference_errors_db(chamber, 100.0, 100.0)
    assert np.percentile(errors_db, 95) < 0.3
    assert errors_db.max() < 1


@pytest.mark.slow
@pytest.mark.parametrize("crossover_mhz", [100.0, 200.0])
@pytest.mark.parametrize("chamber", CHAMBERS)
def test_reference_scans_to_200_mhz(chamber, crossover_mhz):
    errors_db = reference_errors_db(chamber, crossover_mhz, 200.0)
    assert np.percentile(errors_db, 95) < 0.3
    assert errors_db.max() < 1


def test_the_complex_field_has_the_reference_s_phase():
    room, links = CHAMBERS["ferrite"], reference_links("ferrite")
    rows = [
        r for r in reference_rows("chamber-fields.csv", "ferrite") if r["frequency_mhz"] == "47.0"
    ]
    fixed = [replace(links[r["setup"]], heights_m=(float(r["rx_height_m"]),)) for r in rows]
    wanted = [complex(float(r["g_real"]), float(r["g_imag"])) for r in rows]
    assert miss(field(room, fixed, 47.0)[:, 0], wanted) < 2e-3


def test_six_different_surfaces_agree_with_ngsolve():
    # From `python benchmarks/wave_ngsolve.py mixed 45`: NGSolve 6.2.2608, 59352 unknowns.
    wanted = [-0.20244 - 0.093j, -0.70111 + 0.12721j, -0.37987 + 0.12876j, -0.46901 + 0.30154j]
    links = [
        Link("horizontal", (-1.6, 0.3, 1.0), (1.4, 0.3), (2.0,)),
        Link("vertical", (-1.6, 0.3, 1.5), (1.4, 0.3), (1.0,)),
        Link("horizontal", (-1.4, -0.8, 2.0), (1.5, 0.6), (3.0,)),
        Link("vertical", (-1.4, -0.8, 1.0), (1.5, 0.6), (2.5,)),
    ]
    assert miss(field(MIXED, links, 45.0)[:, 0], wanted) < 5e-3


def test_a_bare_room_resonates_where_a_cavity_does():
    orders = [m for m in product(range(6), repeat=3) if np.count_nonzero(m) > 1]
    exact = np.unique(SPEED_OF_LIGHT / 2e6 * np.linalg.norm(np.divide(orders, BARE.size_m), axis=1))
    frequency_mhz, q = solved(BARE).resonances()
    assert frequency_mhz == pytest.approx(exact[exact < 100], rel=2e-5)
    assert q.min() > 1e4


def test_the_field_in_a_bare_room_is_the_sum_of_its_modes():
    # Vertical dipoles excite only modes with no vertical H, and the sum along x has a closed form.
    link, (a, b, c) = Link("vertical", (-1.2, 0.4, 1.1), (1.3, -0.6), (2.0,)), BARE.size_m
    k, (m, n) = wavenumber(48.0), np.ogrid[1:40, 0:40]
    ky, kz = m * np.pi / b, n * np.pi / c
    kx = np.sqrt(k**2 - ky**2 - kz**2 + 0j)
    along = np.sin(kx * (a / 2 - 1.2)) * np.sin(kx * (a / 2 - 1.3)) / (kx * np.sin(kx * a))
    across = np.sin(ky * (b / 2 + 0.4)) * np.sin(ky * (b / 2 - 0.6)) * 2 / b
    upward = np.cos(kz * 1.1) * np.cos(kz * 2.0) * np.where(n, 2, 1) / c
    wanted = 4 * np.pi * np.sum((1 - kz**2 / k**2) * along * across * upward)
    assert field(BARE, [link], 48.0)[0, 0] == pytest.approx(wanted, rel=2e-3)


def test_the_q_of_resistive_walls_follows_from_their_skin_depth():
    conductivity, wall_m = 200.0, 0.05
    wall = Stack((Layer("slab", wall_m, Debye(1, 0, 1, conductivity)),))
    room = Room(tuple(side + 2 * wall_m for side in BARE.size_m), (wall,) * 6, ground_plane=False)
    frequency_mhz, q = solved(room, crossover_mhz=50.0).resonances()
    a, d, b = BARE.size_m
    skin_m = 1 / np.sqrt(np.pi * frequency_mhz[0] * 1e6 * 4e-7 * np.pi * conductivity)
    wanted = a * b * d * (a**2 + d**2) / (2 * b * (a**3 + d**3) + a * d * (a**2 + d**2)) / skin_m
    assert q == pytest.approx([wanted], rel=0.01)


@pytest.mark.parametrize("room", [SMALL, MIXED], ids=["symmetric", "mixed"])
def test_reciprocity(room):
    links = anywhere(room, 8)
    back = [
        replace(k, tx_m=(*k.rx_m, *k.heights_m), rx_m=k.tx_m[:2], heights_m=k.tx_m[2:])
        for k in links
    ]
    assert miss(field(room, back, 45.0), field(room, links, 45.0)) < 2e-5


def test_a_ground_plane_is_half_of_a_room_with_a_lined_floor():
    half = Room((6.0, 4.5, 3.0), (TILES,) * 4 + (METAL, HYBRID))
    whole = Room((6.0, 4.5, 6.0), (TILES,) * 4 + (HYBRID, HYBRID), ground_plane=False)
    links = anywhere(half, 4, 0.8)
    wanted = 0
    for side in (1, -1):
        moved = [
            replace(k, tx_m=(*k.tx_m[:2], 3 + side * k.tx_m[2]), heights_m=(3 + k.heights_m[0],))
            for k in links
        ]
        signs = [[1 if k.polarization == "vertical" else side] for k in links]
        wanted = wanted + signs * field(whole, moved, 60.0)
    assert miss(field(half, links, 60.0), wanted) < 1e-4


def test_a_quarter_turn_of_a_partly_bare_room_changes_nothing():
    along, across = (foam(shape, 0.5, 0.1, MEDIUM) for shape in ("wedge-u", "wedge-v"))
    room = Room((6.0, 5.0, 4.0), (METAL, along, TILES, METAL, METAL, along))
    turned = Room((5.0, 6.0, 4.0), (METAL, TILES, METAL, along, METAL, across))
    links = anywhere(room, 6)
    after = [
        replace(k, tx_m=(-k.tx_m[1], k.tx_m[0], k.tx_m[2]), rx_m=(-k.rx_m[1], k.rx_m[0]))
        for k in links
    ]
    assert miss(field(turned, after, 55.0), field(room, links, 55.0)) < 1e-4


def test_a_layer_of_air_in_front_of_the_tiles_changes_nothing():
    padded = lined(TILED.size_m, Stack((Layer("slab", 0.3), TILE)))
    links = anywhere(padded, 8)
    assert miss(field(padded, links, 35.0, 90.0), field(TILED, links, 35.0, 90.0)) < 3e-3


def test_refinement_converges():
    links = anywhere(SMALL, 12)
    *meshes, finest = (field(SMALL, links, 70.0, refine=step) for step in (-1, 0, 1, 3))
    errors = [miss(each, finest) for each in meshes]
    assert errors[0] > 1.5 * errors[1] > 2.25 * errors[2]
    assert errors[1] < 5e-3


TABLE = Tabulated((20, 40, 70, 120), (11, 8.5, 6.5, 4.5), (29, 17, 12, 8))
POLES = Blend((Debye(1, 900, 6), Debye(0, 30, 150)), (1.0, 1.0))
LININGS = {
    "cones": SMALL.linings[0],
    "tiles-over-air": Stack((replace(TILE, permeability=POLES), Layer("slab", 0.1))),
    "table": foam("pyramid", 0.5, 0.1, TABLE),
}
SLOW_LININGS = {
    "hybrid": HYBRID,
    "wedges": WEDGES,
    "conductive": cones(0.4, 0.06, 0.3),
    "ferrite-cones": Stack((Layer("pyramid", 0.1, Constant(12), Debye(1, 100, 20)), TILE)),
    "lossless": Stack((Layer("slab", 0.3, Constant(4)),)),
}


@pytest.mark.parametrize(
    "lining",
    [pytest.param(lining, id=name) for name, lining in LININGS.items()]
    + [pytest.param(x, id=name, marks=pytest.mark.slow) for name, x in SLOW_LININGS.items()],
)
def test_the_error_estimate_covers_the_error_and_is_small(lining):
    room, mhz = lined(SMALL.size_m, lining), (36.0, 61.0, 93.0)
    links = anywhere(room, 30, 0.7)
    found = solved(room).predict(room, links, np.array(mhz))
    error = np.abs(np.abs(found.field) - np.abs(field(room, links, *mhz, refine=3)))
    assert np.mean(error <= found.error) > 0.9
    assert np.median(found.error / np.abs(found.field)) < 0.03
    assert np.percentile(error / found.error, 95) > 0.1

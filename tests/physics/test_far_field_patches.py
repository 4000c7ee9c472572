"""Patches in the one-bounce and open-site models."""

from dataclasses import replace

import numpy as np
import pytest
from physics.patch_support import DOOR, FERRITE, LINKS, ROOMS, patch, patched, reference_nsa_db
from physics.rays_support import BLACK, traced
from physics.wave_support import HYBRID, TILES

from anechoic.physics import one_bounce, open_site, rays
from anechoic.physics.absorbers import METAL
from anechoic.physics.scene import Link, Room
from anechoic.physics.units import SITE_CONSTANT

MHZ = np.array([60.0, 300.0])
BARE = Room((9, 6, 5.7), (BLACK,) * 4 + (METAL, BLACK))
LINK = Link("vertical", (-1.9, 0, 1.0), (1.1, 0.01), (2.0,))
TX_M, RX_M = np.array(LINK.tx_m), np.array([1.1, 0.01, 2.0])


def added(*patches):
    return np.subtract(
        *(one_bounce.predict(x, [LINK], MHZ).field[0] for x in (patched(BARE, *patches), BARE))
    )


def ray(surface, lining, cell):
    linings = tuple(lining if n == surface else own for n, own in enumerate(BARE.linings))
    room = replace(BARE, linings=linings)
    return np.array([traced(room, cell, f, TX_M, RX_M, LINK.axis) for f in MHZ])


def test_a_ray_takes_the_lining_at_its_specular_point_and_its_tips():
    """The direct wall ray meets the wall 1.5 m up, and the one by way of the floor 0.5 m up."""
    upper, lower = (patch("left", (-0.5, -0.3), z_m, HYBRID) for z_m in ((1.4, 1.6), (0.4, 0.6)))
    assert added(upper) == pytest.approx(ray(3, HYBRID, (0, 1, 0)), rel=0.01)
    assert added(lower) == pytest.approx(ray(3, HYBRID, (0, 1, -1)), rel=0.01)
    assert added(patch("left", (0, 2), (0, 3), METAL)) == pytest.approx(0, abs=1e-7)


def test_the_ceiling_patch_serves_its_image_too():
    cells = [(0, 0, 1), (0, 0, 2), (0, 0, -2), (0, 0, -3)]
    expected = sum(ray(5, METAL, cell) for cell in cells)
    assert added(patch("ceiling", (-2, 1), (-1, 1), METAL)) == pytest.approx(expected, rel=0.01)


def test_the_ground_planes_ray_takes_a_floor_patch():
    expected = ray(4, HYBRID, (0, 0, -1)) - ray(4, METAL, (0, 0, -1))
    assert added(patch("floor", (-1.5, 0), (-1, 1), HYBRID)) == pytest.approx(expected, rel=0.01)


def test_a_whole_or_nearly_whole_floor_patch_is_a_lined_floor():
    expected = one_bounce.predict(Room(FERRITE.size_m, (TILES,) * 6, False), [LINK], MHZ).field
    for x_m in (4.5, 4.4):
        room = patched(FERRITE, patch("floor", (-x_m, x_m), (-3, 3), TILES))
        assert one_bounce.predict(room, [LINK], MHZ).field == pytest.approx(expected, rel=1e-4)
        ideal = open_site.predict(room, [LINK], MHZ)
        assert np.all(ideal.error > np.abs(ray(4, METAL, (0, 0, -1))))


def test_a_scan_finds_its_peak_beside_a_jump():
    room, mhz = (
        patched(FERRITE, replace(DOOR, ranges_m=((-1.6, 0.2), (0, 1.3)))),
        np.arange(80, 400, 8.0),
    )
    scan = replace(LINK, heights_m=(1.0, 4.0), continuous=True)
    heights_m = np.linspace(1, 4, 301)
    every = one_bounce.predict(room, [LINK], np.repeat(mhz, 301), np.tile(heights_m, (1, len(mhz))))
    best = np.abs(every.field).reshape(len(mhz), -1).max(axis=1)
    assert np.all(np.abs(one_bounce.predict(room, [scan], mhz).field) > 0.997 * best)


@pytest.mark.parametrize("name", ROOMS)
@pytest.mark.parametrize("model", [open_site, one_bounce])
def test_the_error_covers_the_full_wave_table(model, name):
    mhz, expected_db = reference_nsa_db(name)
    mhz, expected_db = mhz[mhz > 100], expected_db[:, mhz > 100]  # above the room's resonances
    found = model.predict(ROOMS[name], list(LINKS.values()), mhz)
    miss = np.abs(np.abs(found.field) - SITE_CONSTANT / mhz / 10 ** (expected_db / 20))
    assert np.mean(miss <= found.error) > 0.9
    assert np.median(found.error) < 2 * np.quantile(miss, 0.95)


@pytest.mark.parametrize("model", [open_site, one_bounce, rays])
def test_patches_need_described_walls(model):
    room = Room(FERRITE.size_m, patches=(DOOR,))
    found, ideal = (model.predict(x, [LINK], MHZ) for x in (room, room.ideal()))
    assert np.array_equal(found.field, ideal.field)


def test_the_ideal_site_is_blind_to_patches():
    for room in ROOMS.values():
        found, ideal = (open_site.predict(x, [LINK], MHZ) for x in (room, room.ideal()))
        assert np.array_equal(found.field, ideal.field)

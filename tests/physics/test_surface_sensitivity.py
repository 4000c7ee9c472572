"""The first-order change of the field, and the coarse rooms, against whole new solutions."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from anechoic.physics import wave
from anechoic.physics.absorbers import METAL, Layer, Stack
from anechoic.physics.materials import Constant, Debye
from anechoic.physics.scene import Link, Patch, Room
from anechoic.physics.surface_sensitivity import from_direct_waves
from anechoic.physics.units import wavenumber
from anechoic.physics.wave.coarse_rooms import CoarseRooms


def tiles(delta):
    return Stack((Layer("slab", 0.0063, Constant(12), Debye(1, delta, 7)),))


def room_with(lining, surface=None, other=None):
    linings = [lining] * 4 + [METAL, lining]
    if surface is not None:
        linings[surface] = other
    return Room((8.0, 6.0, 5.0), tuple(linings))


def miss(found, wanted):
    return np.linalg.norm(found - wanted) / np.linalg.norm(wanted)


ROOM, MHZ = room_with(tiles(1100)), np.array([35.0, 60.0])
LINKS = [
    Link("horizontal", (-1.5, 0.4, 1.0), (1.5, 0.1), (2.2,)),
    Link("vertical", (-1.8, -0.5, 1.5), (1.2, -0.5), (1.3,)),
]
HEIGHT_M = np.array([[link.heights_m] * len(MHZ) for link in LINKS])


@pytest.mark.parametrize("surface", [0, 3, 5])
def test_a_slightly_poorer_surface_changes_the_wave_solution_as_predicted(surface):
    sensitivity = CoarseRooms(ROOM, MHZ).sensitivity(LINKS, HEIGHT_M)
    before, after = (
        wave.predict(room, LINKS, MHZ).field
        for room in (ROOM, room_with(tiles(1100), surface, tiles(1050)))
    )
    contrast = np.subtract(*(tiles(x).reflection(MHZ, np.asarray(1.0)).te for x in (1050, 1100)))
    assert miss(sensitivity.field[..., 0], before) < 0.003
    assert (
        miss(sensitivity.by_cell[surface].sum(axis=(0, 1))[..., 0] * contrast, after - before)
        < 0.05
    )


def images_in_metal(link, surface, mhz):
    """The far field of the transmitter's image in an endless metal surface and the floor."""
    normal, side = divmod(surface, 2)
    total, plane_m = 0, ROOM.tips_m()[normal, side]
    for floor_first, floor_last in product((False, True), repeat=2):
        if floor_last and normal != 2:
            continue  # the order of a wall and the floor makes no other image
        at_m, dipole = np.array(link.tx_m), link.axis
        for axis, where_m in [(2, 0)] * floor_first + [(normal, plane_m)] + [(2, 0)] * floor_last:
            at_m[axis] = 2 * where_m - at_m[axis]
            dipole = dipole * np.where(np.arange(3) == axis, 1, -1)
        ray = np.array([*link.rx_m, link.heights_m[0]]) - at_m
        r = np.linalg.norm(ray)
        across = link.axis @ dipole - (link.axis @ ray) * (dipole @ ray) / r**2
        total += across * np.exp(-1j * wavenumber(mhz) * r) / r
    return total


@pytest.mark.parametrize("surface", [0, 2, 5])
def test_at_short_wavelengths_a_whole_surface_gives_the_specular_rays(surface):
    mhz = np.array([2000.0, 3000.0])
    sensitivity = from_direct_waves(ROOM, LINKS, mhz, np.ones(HEIGHT_M.shape), HEIGHT_M)
    by_images = np.array([images_in_metal(link, surface, mhz) for link in LINKS])
    # Metal has a coefficient of -1. The images' wall is endless, and the integral's is not.
    assert miss(-sensitivity.by_cell[surface].sum(axis=(0, 1))[..., 0], by_images) < 0.15


@pytest.mark.parametrize(
    "other",
    [
        room_with(tiles(500)),
        room_with(tiles(1100), 1, METAL),
        replace(ROOM, size_m=(8.0, 5.5, 5.0)),
        replace(ROOM, patches=(Patch(3, ((-1.0, 0.5), (0.0, 2.0)), METAL),)),
    ],
    ids=["lining", "bare wall", "size", "door"],
)
def test_coarse_rooms_agree_with_the_full_model(other):
    scans = [replace(link, heights_m=(1.0, 4.0), continuous=True) for link in LINKS]
    found, wanted = (
        CoarseRooms(ROOM, MHZ).field(other, scans),
        wave.predict(other, scans, MHZ).field,
    )
    assert np.abs(20 * np.log10(np.abs(found / wanted))).max() < 0.1
    assert miss(np.abs(wave.predict(ROOM, scans, MHZ).field), np.abs(wanted)) > 0.01

"""Patches in the wave solver, against other solvers and against what must hold exactly."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from physics.patch_rooms import (
    BY_AN_EDGE,
    CONES,
    COVERED,
    RIDGES_U,
    RIDGES_V,
    SMALL_ROOMS,
    nearly_and_wholly,
    ngsolve_field,
    relined,
    small_links,
    with_patches,
)
from physics.patch_support import DOOR, FERRITE, LINKS, ROOMS, patch, patched, reference_nsa_db
from physics.wave_support import TILE, TILED, TILES, anywhere, lined, miss, solved

from anechoic.physics import wave
from anechoic.physics.absorbers import METAL, Layer, Stack
from anechoic.physics.patches import simplified
from anechoic.physics.scene import POLARIZATIONS, Link, Room
from anechoic.physics.units import nsa_db


def quick_only(names, *quick):
    return [x if x in quick else pytest.param(x, marks=pytest.mark.slow) for x in names]


def field(room, links, mhz):
    """``g`` between fixed antennas."""
    return wave.predict(room, links, np.array([mhz]), np.array([k.heights_m for k in links])).field


@pytest.mark.parametrize("name", quick_only(ROOMS, "bare-door"))
def test_scans_agree_with_spectral_elements(name):
    mhz, expected_db = reference_nsa_db(name)
    low = mhz <= 100
    found = solved(FERRITE).predict(ROOMS[name], list(LINKS.values()), mhz[low])
    error_db = np.abs(nsa_db(found.field, mhz[low]) - expected_db[:, low])
    assert np.percentile(error_db, 95) < 0.3
    assert error_db.max() < 0.6
    assert found.valid.all()


def test_tiles_on_two_opposite_bare_walls_are_those_walls_tiled():
    bare = relined(TILED, left=METAL, right=METAL)
    room = patched(bare, *(patch(x, (-3.48, 3.48), (0, 4.38), TILES) for x in ("left", "right")))
    links = anywhere(TILED, 8)
    found, wanted, plain = (field(each, links, 40.0) for each in (room, TILED, bare))
    assert miss(found - plain, wanted - plain) < 0.05


def test_a_patch_of_the_same_lining_is_no_patch():
    assert simplified(patched(FERRITE, replace(DOOR, lining=TILES))) == FERRITE
    assert simplified(patched(FERRITE, DOOR, patch("left", (-2, 1), (0, 3), TILES))) == FERRITE


def test_patches_that_cover_a_surface_reline_it():
    halves = patch("left", (-4.5, 1), (0, 5.7), METAL), patch("left", (0, 4.5), (0, 5.7), METAL)
    linings = TILES, TILES, TILES, METAL, METAL, TILES
    assert simplified(patched(FERRITE, *halves)) == replace(FERRITE, linings=linings)


@pytest.mark.parametrize(
    "name", quick_only(SMALL_ROOMS, "floor-tiles", "door-in-cones", "gap-in-wedges")
)
def test_fields_agree_with_ngsolve(name):
    (room, mhz), wanted = SMALL_ROOMS[name], ngsolve_field(name)
    found = wave.predict(room, small_links(room), np.array([mhz]))
    plain = field(replace(room, patches=()), small_links(room), mhz)[:, 0]
    assert np.linalg.norm(np.abs(found.field[:, 0]) - np.abs(wanted)) < np.linalg.norm(found.error)
    if name not in BY_AN_EDGE:
        assert miss(found.field[:, 0] - plain, wanted - plain) < 0.07


@pytest.mark.parametrize("name", quick_only(COVERED, "tiles on the second bare wall"))
def test_a_nearly_whole_patch_is_the_surface_relined_within_the_estimate(name):
    nearly, whole = nearly_and_wholly(*COVERED[name])
    assert simplified(nearly).patches
    links, mhz = anywhere(whole, 8), np.array([40.0])
    found, wanted = wave.predict(nearly, links, mhz), field(whole, links, 40.0)
    plain = field(replace(nearly, patches=()), links, 40.0)
    assert np.linalg.norm(np.abs(found.field) - np.abs(wanted)) < np.linalg.norm(found.error)
    share = miss(found.field - plain, wanted - plain)
    if name == "hybrid on tiles" and 0.2 <= share < 0.25:
        pytest.xfail("raised tiles that reach the room's edges miss 22 % of their small effect")
    assert share < 0.2


@pytest.mark.slow
def test_a_turned_room_with_its_antennas_exchanged_gives_the_same_field():
    room = with_patches(
        relined(TILED, ceiling=RIDGES_U),
        ("left", (-1.2, 0.4), (0.5, 2.2), CONES),
        ("ceiling", (0, 1.5), (-1, 0.2), METAL),
        ("floor", (2, 3), (-2, 0), RIDGES_U),
    )
    turned = with_patches(  # (x, y) goes to (-y, x)
        relined(Room((5.0, 7.0, 4.4), TILED.linings), ceiling=RIDGES_V),
        ("rear", (-1.2, 0.4), (0.5, 2.2), CONES),
        ("ceiling", (-0.2, 1), (0, 1.5), METAL),
        ("floor", (0, 2), (2, 3), RIDGES_V),
    )
    links = small_links(room, 4)
    back = [
        Link(
            k.polarization,
            (-k.rx_m[1], k.rx_m[0], *k.heights_m),
            (-k.tx_m[1], k.tx_m[0]),
            k.tx_m[2:],
        )
        for k in links
    ]
    assert miss(field(turned, back, 40.0), field(room, links, 40.0)) < 1e-3


@pytest.mark.slow
def test_a_patch_in_touching_parts_is_the_same_patch():
    """A square is cut into five rectangles, of which no two share a whole side."""
    parts = (
        ((0, 1.3), (1, 1.7)),
        ((1.3, 2), (1, 2.3)),
        ((0.7, 2), (2.3, 3)),
        ((0, 0.7), (1.7, 3)),
        ((0.7, 1.3), (1.7, 2.3)),
    )
    links = anywhere(TILED, 8, gap_m=1.2)
    for lining in (METAL, CONES):
        cut = with_patches(TILED, *(("left", *part, lining) for part in parts))
        assert len(simplified(cut).patches) == 5
        whole = with_patches(TILED, ("left", (0, 2), (1, 3), lining))
        found, wanted, plain = (field(x, links, 40.0) for x in (cut, whole, TILED))
        assert miss(found - plain, wanted - plain) < 0.03


@pytest.mark.slow
def test_tiles_that_stand_a_hair_above_the_others_change_nothing():
    """Their currents and those of the tiles that they replace are large, and have to cancel."""
    hall = lined((20, 12, 8.5), TILES)
    room = with_patches(hall, ("left", (-4, 4), (0, 5), Stack((TILE, Layer("slab", 0.001)))))
    links = [Link(x, (-5, 0, 1.5), (5, 0), (2.0,)) for x in POLARIZATIONS]
    assert miss(field(room, links, 30.0), field(hall, links, 30.0)) < 0.003


def test_the_effect_of_a_vent_vanishes_with_its_size():
    """A hole in a magnetic sheet disturbs the flux in it over the hole's own area."""
    links, plain = anywhere(TILED, 4), solved(TILED, low_mhz=40, crossover_mhz=40)

    def effect(side_m):
        room = with_patches(TILED, ("left", (0, side_m), (2, 2 + side_m), METAL))
        found, without = (plain.predict(x, links, np.array([40.0])).field for x in (room, TILED))
        return np.linalg.norm(found - without) / np.linalg.norm(without)

    sizes = [effect(side_m) for side_m in (0.4, 0.2, 0.02, 0.002, 0.0005)]
    assert sizes[0] / sizes[1] == pytest.approx(4, rel=0.1)
    assert sizes[1] / sizes[2] == pytest.approx(100, rel=0.5)
    assert max(sizes[3:]) < 1e-5


def test_the_code_cites_every_equation_of_the_theory_page_and_no_other():
    page = (Path(__file__).parents[2] / "docs" / "theory-patches.md").read_text(encoding="utf-8")
    numbers = [int(n) for n in re.findall(r"\\text\{\(P(\d+)\)\}", page)]
    assert numbers == list(range(1, len(numbers) + 1))
    source = "".join(x.read_text("utf-8") for x in Path(wave.__file__).parent.rglob("*.py"))
    assert {int(n) for n in re.findall(r"\bP(\d+)\b", source)} == set(numbers)

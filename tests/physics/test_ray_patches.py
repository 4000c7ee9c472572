"""Patches in the ray model."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from physics.patch_support import DOOR, FERRITE, LINKS, ROOMS, patch, patched, reference_nsa_db
from physics.rays_support import BLACK, PerfectAbsorber, dipoles
from physics.wave_support import HYBRID, TILES, WEDGES, loaded

from anechoic.physics import rays
from anechoic.physics.absorbers import METAL, ReflectionTable
from anechoic.physics.patterns import Pattern
from anechoic.physics.rays.patches.fresnel import Aperture
from anechoic.physics.scene import SURFACES, Link, Move, Room
from anechoic.physics.units import SITE_CONSTANT, nsa_db, wavenumber

MHZ = np.array([110.0, 420.0, 1000.0])
FIXED = [
    Link("vertical", (-1.9, 0.2, 1.0), (1.1, -0.1), (1.4,)),
    Link("horizontal", (-1.5, -0.4, 2.0), (1.3, 0.5), (1.1,)),
]
FLOOR_TILES = ROOMS["floor-tiles"].patches[0]
MIXED = patched(FERRITE, DOOR, FLOOR_TILES, patch("right", (-2, 1), (0.5, 3), WEDGES))
OPEN_FLOOR = replace(FERRITE, linings=(BLACK,) * 4 + (METAL, BLACK))
OPEN = Room((40, 6, 40), (BLACK,) * 6, ground_plane=False)
HIGH = Link("vertical", (-1.5, 0, 20), (1.5, 0), (20.0,))


class Faint(PerfectAbsorber):
    def reflection(self, *arguments):
        black = super().reflection(*arguments)
        return black._replace(te=black.te - 0.1, tm=black.tm - 0.1)


def apart(room, other, links=FIXED, mhz=MHZ):
    """The largest difference of the field, as a fraction of a direct ray of 3 m."""
    return (
        3
        * np.abs(rays.predict(room, links, mhz).field - rays.predict(other, links, mhz).field).max()
    )


@pytest.mark.parametrize("name", ROOMS)
def test_scans_agree_with_spectral_elements(name):
    mhz, expected_db = reference_nsa_db(name)
    some = np.isin(mhz, [30, 100, 125, 150, 200])
    mhz, expected_db = mhz[some], expected_db[:, some]
    found = rays.predict(ROOMS[name], list(LINKS.values()), mhz)
    miss_db = np.abs(nsa_db(found.field, mhz) - expected_db)
    assert miss_db[:, mhz >= 100].max() < 1
    assert found.valid[:, mhz >= 100].all()
    assert miss_db[found.valid].max() < 1.5
    miss = np.abs(np.abs(found.field) - SITE_CONSTANT / mhz / 10 ** (expected_db / 20))
    assert np.mean(miss <= found.error) > 0.9


@pytest.mark.parametrize("along_m", [(-0.7, 0.5), (1.0, 2.2)], ids=["specular", "aside"])
def test_a_faint_plate_scatters_as_kirchhoffs_integral(along_m):
    """The integral by brute force. The edges' own waves go as the square of the reflection."""
    mhz, k = np.array([1000.0]), wavenumber(1000.0)
    room = patched(OPEN, patch("left", along_m, (19.3, 20.9), Faint()))
    found = np.subtract(*(rays.predict(x, [HIGH], mhz, tolerance=1e-5).field for x in (room, OPEN)))
    cells = (np.arange(200) + 0.5) / 200
    x, z = np.meshgrid(along_m[0] + 1.2 * cells, -0.7 + 1.6 * cells)
    r1, r2 = np.sqrt((x + 1.5) ** 2 + 9 + z**2), np.sqrt((x - 1.5) ** 2 + 9 + z**2)
    coupling = 3 * np.sqrt((1 - (z / r1) ** 2) * (1 - (z / r2) ** 2) / (r1 * r2))
    waves = coupling * np.exp(-1j * k * (r1 + r2)) / (r1 * r2)
    expected = -0.1j * k / (2 * np.pi) * waves.mean() * 1.2 * 1.6
    assert abs(found.item() - expected) < 0.15 * abs(expected)


def test_a_half_plane_gives_half_the_ray_at_its_edge():
    ends_m, edges_m = np.array([0.0, 0.0, 3.0]), np.array([[0.0, -1e3], [1e3, 1e3]])
    aperture = Aperture(ends_m, ends_m, edges_m, np.zeros((2, 1, 1)), 10.0)
    assert aperture.plain_share(np.array([10.0])) == pytest.approx(0.5, abs=0.005)


def test_a_wide_plate_in_a_deep_lining_reflects_from_its_own_plane():
    class DeepBlack(PerfectAbsorber):
        depth_m = 0.5

    room = replace(OPEN, linings=(DeepBlack(),) * 6)
    mhz, plate = np.array([1000.0]), patch("left", (-12, 12), (8, 32), METAL)
    found = rays.predict(patched(room, plate), [HIGH], mhz).field.item()
    tx_m, rx_m, up = np.array(HIGH.tx_m), np.array([1.5, 0, 20]), HIGH.axis
    image = dipoles(1000.0, tx_m + np.array([0, 6, 0]), -up, rx_m, up)
    assert abs(found - dipoles(1000.0, tx_m, up, rx_m, up) - image) < 0.03 * abs(image)


def test_a_patch_of_the_same_lining_changes_nothing():
    assert apart(patched(FERRITE, replace(DOOR, lining=TILES)), FERRITE) == 0
    assert (
        apart(patched(FERRITE, replace(DOOR, lining=loaded(FERRITE, 1.001).linings[0])), FERRITE)
        < 1e-3
    )


@pytest.mark.parametrize(
    ("surface", "lining"), [("left", METAL), ("floor", TILES), ("left", HYBRID)]
)
def test_a_whole_or_nearly_whole_patch_relines_its_surface(surface, lining):
    linings = list(FERRITE.linings)
    linings[SURFACES.index(surface)] = lining
    relined = Room(FERRITE.size_m, tuple(linings), ground_plane=surface != "floor")
    low, high = (0, 5.7) if surface == "left" else (-3, 3)
    assert apart(patched(FERRITE, patch(surface, (-4.5, 4.5), (low, high), lining)), relined) == 0
    nearly = patch(surface, (-4.48, 4.48), (low + 0.005, high - 0.02), lining)
    assert apart(patched(FERRITE, nearly), relined) < 0.02


def test_little_changes_where_a_patch_becomes_the_greater_part():
    less, more = (
        patched(FERRITE, patch("left", (-4.5, x), (0, 5.7), METAL)) for x in (-1e-3, 1e-3)
    )
    assert apart(less, more) < 0.04


def test_a_table_gives_what_its_lining_gives():
    angles = np.arange(0, 91, 3.0)
    r = TILES.reflection(MHZ[:, None], np.cos(np.radians(angles)))
    columns = (tuple(map(tuple, x)) for x in (r.te, r.tm))
    table = ReflectionTable(TILES.depth_m, tuple(MHZ), tuple(angles), *columns)
    assert apart(patched(FERRITE, replace(FLOOR_TILES, lining=table)), ROOMS["floor-tiles"]) < 0.003


def test_reciprocity_with_directive_antennas():
    beam = Pattern((30.0, 1000.0), gain_dbi=(5.0, 7.0), phase_centre_m=(0.3, -0.1))
    there = [replace(link, tx_pattern=beam) for link in FIXED]
    back = [
        Link(x.polarization, (*x.rx_m, *x.heights_m), x.tx_m[:2], x.tx_m[2:], rx_pattern=beam)
        for x in there
    ]
    one, other = (rays.predict(MIXED, links, MHZ).field for links in (there, back))
    assert 3 * np.abs(one - other).max() < 0.005


def test_a_pattern_weakens_a_plate_behind_the_antenna():
    beam = Pattern((30.0, 1000.0), gain_dbi=(7.0, 7.0))
    room, mhz = patched(OPEN, patch("left", (-4.1, -3.9), (19.9, 20.1), METAL)), np.array([300.0])
    plain, directive = (
        np.subtract(*(rays.predict(x, [link], mhz, tolerance=1e-5).field for x in (room, OPEN)))
        for link in (HIGH, replace(HIGH, tx_pattern=beam))
    )
    expected = beam.over_dipole(mhz, np.array(-2.5 / np.hypot(2.5, 3)), 0.0)
    assert abs(directive / plain).item() == pytest.approx(expected.item(), rel=0.1)


def test_a_dense_sweep_and_a_scan_give_what_single_points_give():
    link, mhz = replace(FIXED[0], heights_m=(1.0, 4.0), continuous=True), np.linspace(730, 800, 120)
    predict = partial(rays.predict, patched(OPEN_FLOOR, *MIXED.patches), tolerance=1e-4)
    swept = predict([link], mhz)
    for n in (1, 57, 118):
        alone = replace(FIXED[0], heights_m=(swept.height_m[0, n],))
        assert 3 * abs(predict([alone], mhz[[n]]).field - swept.field[0, n]) < 0.01
    steps = replace(FIXED[0], heights_m=tuple(np.linspace(1, 4, 601)))
    assert np.abs(swept.field / predict([steps], mhz).field) == pytest.approx(1, abs=0.003)


def test_moves_and_variants_follow_the_patches():
    room = patched(FERRITE, DOOR, FLOOR_TILES)
    weaker = replace(FLOOR_TILES, lining=loaded(FERRITE, 0.8).linings[0])
    variants = [patched(FERRITE, DOOR, weaker), patched(FERRITE, FLOOR_TILES)]
    moved = [replace(link, tx_m=tuple(np.add(link.tx_m, (0, 0.01, 0.005)))) for link in FIXED]
    found = rays.perturbed(room, FIXED, MHZ, [Move(moved, 0.0)], variants)
    nominal = rays.predict(room, FIXED, MHZ).field
    assert found.nominal.field == pytest.approx(nominal)
    cases = [(room, moved), *((each, FIXED) for each in variants)]
    for field, (each, links) in zip([*found.moved, *found.varied], cases, strict=True):
        change = rays.predict(each, links, MHZ).field - nominal
        assert np.linalg.norm(field - nominal - change) < 0.15 * np.linalg.norm(change)


@pytest.mark.parametrize(("one", "surface"), [(DOOR, "left"), (FLOOR_TILES, "floor")])
def test_a_patch_counts_for_its_surface(one, surface):
    bare = OPEN_FLOOR
    with_it, without = (rays.predict(room, FIXED, MHZ) for room in (patched(bare, one), bare))
    expected_db = np.zeros((6, 2, 3))
    expected_db[SURFACES.index(surface)] = nsa_db(with_it.field, MHZ) - nsa_db(without.field, MHZ)
    found_db = rays.surface_contribution(patched(bare, one), FIXED, MHZ, with_it.height_m)
    assert found_db == pytest.approx(expected_db, abs=1e-3)


def test_a_patch_in_the_line_of_sight_is_not_valid():
    room = patched(FERRITE, patch("floor", (-0.8, 0), (-1, 1), WEDGES))
    low = Link("vertical", (-1.9, 0, 0.9), (1.1, 0), (0.9,))
    assert not rays.predict(room, [low], MHZ).valid.any()

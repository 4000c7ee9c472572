"""The ray model's symmetries, scans, limits and surface_contribution."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from physics.rays_support import (
    BLACK,
    CHAMBERS,
    LONG_CONES,
    SHORT_CONES,
    TILES,
    WEDGES,
    foam,
    lined,
)

from anechoic.physics.absorbers import METAL, Crossover, ReflectionTable
from anechoic.physics.patterns import Pattern
from anechoic.physics.rays import predict, surface_contribution
from anechoic.physics.scene import POLARIZATIONS, SURFACES, Link, Room
from anechoic.physics.units import nsa_db

MIXED = Room((11.0, 8.0, 6.5), (SHORT_CONES, TILES, WEDGES, LONG_CONES, METAL, TILES))
FULLY_ANECHOIC = Room((9.0, 6.0, 5.7), (TILES,) * 6, ground_plane=False)
HYBRID = Pattern((30.0, 200.0, 1000.0), gain_dbi=(-15.0, 6.0, 7.0), phase_centre_m=(0.5, 0.2, -0.3))
SCANS = [Link(p, (-1.9, 0.3, 1.5), (1.1, -0.2), (1.0, 4.0), True) for p in POLARIZATIONS]
MHZ = np.array([130.0, 210.0, 480.0, 1000.0])


def apart_db(first, second):
    return np.abs(20 * np.log10(np.abs(first / second))).max()


@pytest.mark.parametrize("polarization", POLARIZATIONS)
@pytest.mark.parametrize("patterns", [(None, None), (HYBRID, None)])
def test_reciprocity(polarization, patterns):
    there = Link(polarization, (-1.9, 0.8, 1.2), (1.3, -0.6), (2.7,), False, *patterns)
    back = Link(polarization, (1.3, -0.6, 2.7), (-1.9, 0.8), (1.2,), False, *patterns[::-1])
    field = predict(MIXED, [there, back], MHZ).field
    np.testing.assert_allclose(field[0], field[1], atol=1e-4)


@pytest.mark.parametrize("link", SCANS)
def test_a_quarter_turn_of_everything_changes_nothing(link):
    room = replace(MIXED, linings=(*MIXED.linings[:5], WEDGES))
    rear, front, right, left, floor, _ = room.linings
    turned = Room(
        (8.0, 11.0, 6.5), (left, right, rear, front, floor, foam("wedge-v", 0.6, 0.1, 0.1))
    )
    moved = replace(link, tx_m=(-0.3, -1.9, 1.5), rx_m=(0.2, 1.1))
    np.testing.assert_allclose(
        predict(turned, [moved], MHZ).field, predict(room, [link], MHZ).field, atol=1e-4
    )


@pytest.mark.parametrize("link", SCANS)
def test_a_ground_plane_is_a_metal_floor(link):
    room = CHAMBERS["ferrite"]
    plain = predict(replace(room, ground_plane=False), [link], MHZ, tolerance=5e-4).field
    assert apart_db(plain, predict(room, [link], MHZ, tolerance=5e-4).field) < 0.01


@pytest.mark.parametrize(
    "room", [Room(), CHAMBERS["ferrite"], CHAMBERS["boulder-like"], FULLY_ANECHOIC]
)
@pytest.mark.parametrize("pattern", [None, HYBRID])
def test_the_continuous_scan_is_true_to_0_02_db(room, pattern):
    mhz = np.linspace(30, 1000, 41)
    links = [replace(link, tx_pattern=pattern, rx_pattern=pattern) for link in SCANS]
    fine = [replace(k, heights_m=tuple(np.linspace(1, 4, 1001)), continuous=False) for k in links]
    assert apart_db(predict(room, links, mhz).field, predict(room, fine, mhz).field) < 0.02


@pytest.mark.parametrize("room", [MIXED, FULLY_ANECHOIC])
@pytest.mark.parametrize("link", [*SCANS, replace(SCANS[0], rx_m=(-0.9, 0.3))])
def test_a_scan_agrees_with_a_receiver_fixed_at_its_peak(room, link):
    scan = predict(room, [link], MHZ, tolerance=5e-4)
    fixed = [replace(link, heights_m=(h,), continuous=False) for h in scan.height_m[0]]
    field = predict(room, fixed, MHZ, tolerance=5e-4).field
    assert apart_db(np.diag(field), scan.field[0]) < 0.02


def test_given_the_scans_heights_it_gives_the_scans_field():
    links = [*SCANS, replace(SCANS[0], heights_m=(1.5,), continuous=False)]
    scan = predict(MIXED, links, MHZ)
    np.testing.assert_allclose(predict(MIXED, links, MHZ, scan.height_m).field, scan.field)
    assert (scan.height_m[2] == 1.5).all()


def test_given_heights_may_lie_off_the_mast():
    low, high = (replace(SCANS[0], heights_m=(h,), continuous=False) for h in (1.0, 2.0))
    moved = predict(MIXED, [low], MHZ, np.full((1, 4), 2.0), tolerance=5e-4).field
    np.testing.assert_allclose(moved, predict(MIXED, [high], MHZ, tolerance=5e-4).field, atol=5e-4)


def test_a_frequency_does_not_depend_on_the_rest_of_the_sweep():
    """The dense sweep is thinned out inside, and the lining jumps at 300 MHz."""
    room = lined((11.0, 8.0, 6.0), Crossover(SHORT_CONES, foam("pyramid", 0.8, 0.11, 0.01), 300.0))
    links = [replace(link, tx_pattern=HYBRID) for link in SCANS]
    dense = np.linspace(100, 1000, 1801)
    some = np.array([900, 3, 400, 401, 399, 1800, 77, 77, 1234])
    whole, part = predict(room, links, dense), predict(room, links, dense[some])
    assert apart_db(whole.field[:, some], part.field) < 0.01


def test_a_table_of_reflection_stands_for_its_lining():
    angle_deg = np.arange(0.0, 90.0, 5.0)
    r = SHORT_CONES.reflection(MHZ[:, None], np.cos(np.radians(angle_deg)))
    te, tm = (tuple(map(tuple, values.tolist())) for values in (r.te, r.tm))
    table = ReflectionTable(SHORT_CONES.depth_m, tuple(MHZ), tuple(angle_deg), te, tm)
    fields = [
        predict(lined((11.0, 8.0, 6.0), each), SCANS, MHZ).field for each in (table, SHORT_CONES)
    ]
    assert apart_db(*fields) < 0.05


def test_a_tighter_tolerance_adds_rays_and_stays_within_the_error():
    room = CHAMBERS["ferrite"]
    loose = predict(room, SCANS, MHZ, tolerance=0.03)
    tight = predict(room, SCANS, MHZ, loose.height_m, tolerance=1e-6, max_rays=5000)
    assert (tight.details["rays"] > 4 * loose.details["rays"]).all()
    assert (np.abs(loose.field - tight.field) < loose.error).all()


@pytest.mark.parametrize("tolerance", [2e-3, 0.0])
def test_bare_metal_ends_in_a_flag(tolerance):
    answer = predict(lined((9.0, 6.0, 5.7), METAL), SCANS, MHZ, tolerance=tolerance)
    assert not answer.valid.any()
    assert np.isfinite(answer.field).all()
    assert (answer.error > np.abs(answer.field) / 2).all()
    assert answer.details["rays"].max() <= 502


def test_an_antenna_within_the_lining_is_flagged():
    link = Link("vertical", (-4.3, 0.0, 1.5), (-1.3, 0.0), (1.5,), tx_pattern=HYBRID)
    answer = predict(CHAMBERS["boulder-like"], [link], MHZ[[0, 3]])
    assert answer.valid.tolist() == [[True, True]]
    answer = predict(CHAMBERS["boulder-like"], [replace(link, tx_m=(-4.5, 0, 1.5))], MHZ[[0, 3]])
    assert answer.valid.tolist() == [[False, True]]


def test_nothing_to_predict():
    assert predict(MIXED, [], MHZ).field.shape == (0, 4)
    assert predict(MIXED, SCANS, np.array([])).field.shape == (2, 0)


@pytest.mark.slow
def test_a_long_sweep_stays_small():
    tracemalloc.start()
    predict(CHAMBERS["boulder-like"], SCANS[:1], np.linspace(30, 1000, 10001))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200e6


def test_directive_antennas_see_less_of_the_room():
    room, mhz = CHAMBERS["ferrite"], np.linspace(600, 1000, 41)

    def ripple_db(pattern):
        links = [replace(link, tx_pattern=pattern, rx_pattern=pattern) for link in SCANS]
        return apart_db(predict(room, links, mhz).field, predict(room.ideal(), links, mhz).field)

    assert ripple_db(Pattern((600.0,), gain_dbi=(7.0,))) < ripple_db(None) / 2


@pytest.mark.parametrize("room", [MIXED, FULLY_ANECHOIC])
def test_surface_contribution_is_what_a_perfect_absorber_would_take_away(room):
    answer = predict(room, SCANS, MHZ)
    shares_db = surface_contribution(room, SCANS, MHZ, answer.height_m)
    for number, surface in enumerate(SURFACES):
        if surface == "floor" and room.ground_plane:
            assert not shares_db[number].any()
            continue
        mended = replace(room, linings=(*room.linings[:number], BLACK, *room.linings[number + 1 :]))
        field = predict(mended, SCANS, MHZ, answer.height_m).field
        change_db = nsa_db(answer.field, MHZ) - nsa_db(field, MHZ)
        np.testing.assert_allclose(shares_db[number], change_db, atol=0.02)


def test_surface_contribution_finds_the_bare_wall():
    room = Room((12.6, 9.4, 7.0), (LONG_CONES,) * 3 + (METAL, METAL, LONG_CONES))
    mhz = np.linspace(200, 400, 21)
    shares_db = surface_contribution(room, SCANS[1:], mhz, predict(room, SCANS[1:], mhz).height_m)
    assert SURFACES[np.abs(shares_db).mean(axis=(1, 2)).argmax()] == "left"
    assert not surface_contribution(Room(), SCANS, mhz, np.ones((2, 21))).any()

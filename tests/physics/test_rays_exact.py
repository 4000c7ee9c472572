"""The ray model against closed forms, plane-wave integrals and a full-wave solver."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from physics.rays_support import (
    BLACK,
    CHAMBERS,
    LONG_CONES,
    SHORT_CONES,
    TILES,
    WEDGES,
    dipoles,
    foam,
    full_wave,
    lined,
    receiver,
    sommerfeld,
    traced,
)

from anechoic.physics import wave
from anechoic.physics.absorbers import METAL
from anechoic.physics.patterns import Pattern
from anechoic.physics.rays import predict
from anechoic.physics.scene import POLARIZATIONS, Link, Room
from anechoic.physics.units import SITE_CONSTANT, nsa_db

SIZE_M = (12.6, 9.4, 7.0)
SKEW = [Link(polarization, (-1.7, 0.2, 2.1), (1.2, 0.9), (2.9,)) for polarization in POLARIZATIONS]


def only(linings, size_m=SIZE_M):
    """A room in which all surfaces but the given ones absorb everything."""
    return Room(size_m, tuple(linings.get(i, BLACK) for i in range(6)), ground_plane=False)


def reflected(room, link, mhz):
    """The model's field less the direct ray, and its error estimate."""
    answer = predict(room, [link], np.array([mhz]), tolerance=1e-5)
    direct = dipoles(mhz, np.array(link.tx_m), link.axis, receiver(link), link.axis)
    return answer.field[0, 0] - direct, answer.error[0, 0]


def exact(room, surfaces, link, mhz, **options):
    return sommerfeld(
        room, surfaces, mhz, np.array(link.tx_m), receiver(link), link.axis, **options
    )


@pytest.mark.parametrize("link", SKEW)
@pytest.mark.parametrize("ground_plane", [True, False])
@pytest.mark.parametrize("walls", [False, True])
def test_without_echoes_it_is_two_point_dipoles(link, ground_plane, walls):
    mhz = np.array([10.0, 30.0, 300.0, 1000.0])
    room = lined(SIZE_M, BLACK) if ground_plane else only({})
    answer = predict(room if walls else room.ideal(), [link], mhz)
    tx_m, rx_m = np.array(link.tx_m), receiver(link)
    expected = dipoles(mhz, tx_m, link.axis, rx_m, link.axis)
    if ground_plane:
        expected += dipoles(mhz, tx_m * [1, 1, -1], link.axis * [-1, -1, 1], rx_m, link.axis)
    np.testing.assert_allclose(answer.field[0], expected, rtol=1e-10)
    assert answer.valid.all()
    assert not answer.error.any()


@pytest.mark.parametrize("link", SKEW)
def test_a_metal_corner_has_eight_exact_images(link):
    mhz = np.array([30.0, 100.0, 500.0])
    corner_m = np.array([-6.3, 4.7, 0.0])
    expected = 0
    for signs in np.array(list(product((1, -1), repeat=3))):
        image_m = corner_m + signs * (link.tx_m - corner_m)
        axis = link.axis * signs * signs.prod()
        expected += dipoles(mhz, image_m, axis, receiver(link), link.axis)
    answer = predict(only({0: METAL, 3: METAL, 4: METAL}), [link], mhz)
    np.testing.assert_allclose(answer.field[0], expected, atol=1e-4)


@pytest.mark.parametrize("link", SKEW)
def test_the_plane_wave_integral_gives_the_image_in_metal(link):
    """A check of the yardstick that the next tests use."""
    image_m, axis = np.array(link.tx_m) * [1, 1, -1], link.axis * [-1, -1, 1]
    image = dipoles(110.0, image_m, axis, receiver(link), link.axis)
    assert exact(only({4: METAL}), [4], link, 110.0) == pytest.approx(image, rel=1e-6)


@pytest.mark.parametrize("link", SKEW)
@pytest.mark.parametrize("surface", [0, 3, 5])
@pytest.mark.parametrize("lining", [SHORT_CONES, LONG_CONES, TILES], ids=["short", "long", "tiles"])
@pytest.mark.parametrize(("mhz", "db"), [(110.0, 0.05), (300.0, 0.01)])
def test_one_wall_against_the_plane_wave_integral(link, surface, lining, mhz, db):
    """The bounds are in dB of the direct ray."""
    room = only({surface: lining})
    miss = abs(reflected(room, link, mhz)[0] - exact(room, [surface], link, mhz, nodes=(96, 64)))
    assert 8.686 * miss * link.distance_m < db


@pytest.mark.parametrize("surface", [1, 2, 5])
def test_wedges_at_a_skew_against_the_plane_wave_integral(surface):
    link = Link("horizontal", (-1.0, -1.2, 2.0), (1.0, 1.0), (3.5,))
    room = only({surface: WEDGES})
    expected = exact(room, [surface], link, 150.0, nodes=(48, 32))
    assert abs(expected) > 5e-3
    assert reflected(room, link, 150.0)[0] == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize("polarization", POLARIZATIONS)
def test_wedges_at_normal_incidence(polarization):
    link = Link(polarization, (-1.5, 0.0, 2.0), (1.5, 0.0), (2.0,))
    room = only({0: WEDGES})
    expected = exact(room, [0], link, 150.0, nodes=(48, 12))
    assert reflected(room, link, 150.0)[0] == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize("polarization", POLARIZATIONS)
@pytest.mark.parametrize("lining", [SHORT_CONES, TILES], ids=["short", "tiles"])
@pytest.mark.parametrize("gap_m", [0.15, 1.0, 2.5])
def test_at_grazing_incidence_the_error_is_small_or_owned_up_to(polarization, lining, gap_m):
    room = only({3: lining}, (20.0, 12.0, 8.0))
    y_m = 6 - lining.depth_m - gap_m
    link = Link(polarization, (-5.0, y_m, 2.0), (5.0, y_m), (2.0,))
    field, error = reflected(room, link, 150.0)
    expected = exact(room, [3], link, 150.0, nodes=(400, 400) if gap_m < 1 else (128, 128))
    assert abs(field - expected) < max(error, 0.02 / link.distance_m)


@pytest.mark.parametrize("link", SKEW)
def test_two_unlike_walls_face_to_face(link):
    room = only({2: SHORT_CONES, 3: METAL})
    paths = [([2, 3] * 4)[first : first + count] for first in (0, 1) for count in range(1, 8)]
    expected = sum(exact(room, path, link, 100.0, nodes=(96, 24)) for path in paths)
    assert reflected(room, link, 100.0)[0] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("polarization", POLARIZATIONS)
def test_a_huge_room_follows_geometrical_optics_round_its_edges(polarization):
    """Three unlike walls, whose matrices do not commute, and seven rays traced one by one."""
    linings = {1: WEDGES, 2: foam("wedge-v", 0.5, 0.1, 0.3), 5: SHORT_CONES}
    room = only(linings, (1800.0, 1600.0, 1000.0))
    link = Link(polarization, (-300.0, -600.0, 800.0), (700.0, 500.0), (200.0,))
    cells = [cell for cell in product((0, 1), (0, -1), (0, 1)) if any(cell)]
    rays = [traced(room, c, 60.0, np.array(link.tx_m), receiver(link), link.axis) for c in cells]
    assert abs(reflected(room, link, 60.0)[0] - sum(rays)) < 0.01 * np.linalg.norm(rays)


def test_a_directive_pair_against_its_two_rays():
    """The echo off one end wall leaves the transmitter, or meets the receiver, from behind."""
    cut = ((0.0, -20.0),)
    tx = Pattern((500.0,), (), (0.4,), (0.0, 180.0), cut, cut)
    rx = replace(tx, phase_centre_m=(-0.1,), h_plane_db=((0.0, -6.0),), e_plane_db=((0.0, -6.0),))
    link = Link("vertical", (-1.5, 0.0, 2.0), (1.5, 0.0), (2.0,), False, tx, rx)
    up, rx_m = link.axis, np.array([1.4, 0, 2])

    def ray(x_m):
        return dipoles(500.0, np.array([x_m, 0, 2]), up, rx_m, up)

    for surface, image_m, share in ((0, -12.6 + 1.9, 0.1), (1, 12.6 + 1.9, 10 ** (-6 / 20))):
        field = predict(only({surface: METAL}), [link], np.array([500.0])).field[0, 0]
        assert field == pytest.approx(ray(-1.9) - share * ray(image_m), abs=2e-5)


@pytest.fixture(scope="module")
def misses():
    """By chamber: frequencies, the miss in dB, the miss in 1/m, and the prediction."""
    found = {}
    for name, room in CHAMBERS.items():
        links, mhz, wave_db = full_wave(name)
        answer = predict(room, links, mhz)
        field_miss = np.abs(np.abs(answer.field) - SITE_CONSTANT / mhz / 10 ** (wave_db / 20))
        found[name] = mhz, np.abs(nsa_db(answer.field, mhz) - wave_db), field_miss, answer
    return found


@pytest.mark.parametrize("chamber", CHAMBERS)
def test_from_100_mhz_up_it_is_within_half_a_db_of_the_full_wave(misses, chamber):
    mhz, miss_db, _, answer = misses[chamber]
    disputed = (chamber == "lexington-like") & (mhz == 110)
    assert miss_db[:, (mhz >= 100) & ~disputed].max() < 0.5
    assert miss_db[:, mhz >= 140].max() < 0.2
    assert answer.valid[:, mhz >= 100].all()


@pytest.mark.xfail(
    strict=True, reason="0.62 dB, where the wave model and NGSolve side with the rays"
)
def test_lexington_like_at_110_mhz_is_within_half_a_db(misses):
    mhz, miss_db, _, _ = misses["lexington-like"]
    assert miss_db[:, mhz == 110].max() < 0.5


def test_lexington_like_at_110_mhz_agrees_with_the_wave_model():
    room, links, mhz = CHAMBERS["lexington-like"], full_wave("lexington-like")[0], np.array([110.0])
    solved = wave.predict(room, links, mhz, crossover_mhz=110.0)
    miss_db = np.abs(nsa_db(predict(room, links, mhz).field, mhz) - nsa_db(solved.field, mhz))
    assert 0 < miss_db.max() < 0.1


def test_95_percent_of_scans_from_100_mhz_up_are_within_0_3_db(misses):
    scans = np.concatenate([miss_db[2:, mhz >= 100] for mhz, miss_db, _, _ in misses.values()])
    assert np.mean(scans < 0.3) >= 0.95


def test_large_misses_are_flagged(misses):
    assert max(miss_db[answer.valid].max() for _, miss_db, _, answer in misses.values()) < 1


@pytest.mark.parametrize("chamber", ["boulder-like", "ferrite"])
def test_the_error_estimate_covers_the_miss_and_is_not_much_wider(misses, chamber):
    mhz, _, miss, answer = misses[chamber]
    assert np.mean(miss <= answer.error) >= 0.95
    high = mhz >= 100
    assert np.median(answer.error[:, high]) < 2 * np.quantile(miss[:, high], 0.95)

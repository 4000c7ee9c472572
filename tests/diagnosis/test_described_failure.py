"""Why a room fails as described: the surfaces' shares, the resonance, and the sentence."""

from dataclasses import replace

import numpy as np
import pytest
from physics.wave_support import CHAMBERS, HYBRID, SMALL, TILES, lined, solved

from anechoic.diagnosis.described_failure import explain, leading_surfaces
from anechoic.physics import rays
from anechoic.physics.absorbers import METAL
from anechoic.physics.scene import SURFACES, Link, Patch, Room
from anechoic.physics.surface_shares import by_rays, by_wave
from anechoic.physics.units import nsa_db

LEFT, FLOOR = SURFACES.index("left"), SURFACES.index("floor")
HORIZONTAL = Link("horizontal", (-1.9, 0.3, 1.0), (1.1, 0.1), (1.0, 3.0), continuous=True)
VERTICAL = replace(HORIZONTAL, polarization="vertical")
RAISED = replace(HORIZONTAL, tx_m=(-1.9, 0.3, 2.5))
FERRITE, WELL_LINED = CHAMBERS["ferrite"], lined((9.6, 6.5, 6), HYBRID)
DOOR = Patch(LEFT, ((-1.6, 0.2), (0, 2.4)), METAL, "door")


def with_bare(room, surface):
    return replace(room, linings=(*room.linings[:surface], METAL, *room.linings[surface + 1 :]))


def failures(room, solution, link, mhz):
    """The explanation at each frequency where the model is over 4 dB from the ideal site."""
    model = solution.predict if solution else rays.predict
    ideal = rays.predict(room.ideal(), [link], mhz)
    deviation_db = (nsa_db(model(room, [link], mhz).field, mhz) - nsa_db(ideal.field, mhz))[0]
    failing = np.flatnonzero(np.abs(deviation_db) > 4)
    assert len(failing) > 1
    return [explain(room, solution, link, "a", mhz[n], deviation_db[n]) for n in failing]


def held(link, height_m=2.0):
    return replace(link, heights_m=(height_m,), continuous=False)


@pytest.mark.parametrize(
    ("room", "link", "mhz"),
    [
        (FERRITE, HORIZONTAL, 30.0),
        (FERRITE, VERTICAL, 30.0),
        (replace(FERRITE, patches=(DOOR,)), VERTICAL, 60.0),
        (with_bare(WELL_LINED, LEFT), HORIZONTAL, 80.0),
        (Room((9, 6, 5.7), (TILES,) * 6, ground_plane=False), RAISED, 40.0),
    ],
)
def test_the_wave_shares_agree_with_the_rays_where_those_are_accurate(room, link, mhz):
    at = [link], np.array([mhz]), np.array([[2.0]])
    assert rays.predict(room, *at).valid.all()
    expected_db = rays.surface_contribution(room, *at)[:, 0, 0]
    assert np.abs(expected_db).max() > 0.45
    np.testing.assert_allclose(by_wave(room, held(link), mhz), expected_db, atol=0.2)
    np.testing.assert_allclose(by_rays(room, held(link), mhz), expected_db, atol=0.05)


@pytest.mark.slow
def test_the_coarse_mesh_is_enough_in_a_room_that_fails_badly():
    at = CHAMBERS["boulder-like"], held(VERTICAL), 35.0
    fine_db = by_wave(*at, fine=True)
    assert np.abs(fine_db).max() > 4
    np.testing.assert_allclose(by_wave(*at), fine_db, atol=0.4)


@pytest.mark.parametrize(
    ("surface", "link", "model", "mhz"),
    [
        # At 85 and 87 MHz the scan's peak is at a height where the ideal site is weak.
        ("left", VERTICAL, "wave", [83.0, 85, 87, 89]),
        ("left", VERTICAL, "rays", [83.0, 85, 87, 89]),
        ("ceiling", HORIZONTAL, "wave", [68.0, 76]),
    ],
)
def test_one_bare_surface_in_a_well_lined_room_gets_the_blame(surface, link, model, mhz):
    room = with_bare(lined((9, 6, 4.6), HYBRID), SURFACES.index(surface))
    solution = solved(room, low_mhz=60, crossover_mhz=90) if model == "wave" else None
    explained = failures(room, solution, link, np.array(mhz))
    for found in explained:
        assert (found.model, found.shares_db[0][0]) == (model, surface)
        assert "floor" not in dict(found.shares_db)
    worst = max(explained, key=lambda each: abs(each.deviation_db))
    assert [name for name in SURFACES if name in worst.summary] == [surface]


def test_a_ground_plane_gets_what_its_patches_add():
    room = replace(FERRITE, patches=(Patch(FLOOR, ((-1.5, 0.5), (-1, 1)), TILES),))
    solution, mhz = solved(FERRITE, low_mhz=60, crossover_mhz=60), np.array([60.0])
    with_db, without_db = (
        nsa_db(solution.predict(x, [HORIZONTAL], mhz, np.array([[2.0]])).field, mhz).item()
        for x in (room, FERRITE)
    )
    assert abs(with_db - without_db) > 0.5
    shares_db = by_wave(room, held(HORIZONTAL), 60.0)
    assert shares_db[FLOOR] == pytest.approx(with_db - without_db, abs=0.1)
    assert by_wave(FERRITE, HORIZONTAL, 60.0)[FLOOR] == 0


def test_a_resonance_is_named_only_for_antennas_that_see_it():
    """On the room's plane of symmetry, a mode is seen by one polarization and not by the other."""
    solution = solved(SMALL, crossover_mhz=60)
    centres_mhz, q = solution.resonances()
    sharpest = q.argmax()
    links = [replace(x, tx_m=(-1.9, 0, 1), rx_m=(1.1, 0)) for x in (VERTICAL, HORIZONTAL)]
    seen, unseen = (explain(SMALL, solution, x, "a", centres_mhz[sharpest], -9) for x in links)
    assert seen.resonance == (centres_mhz[sharpest], q[sharpest])
    assert f"a resonance at {centres_mhz[sharpest]:.1f} MHz" in seen.summary
    assert unseen.resonance != seen.resonance


def test_rays_take_over_above_the_crossover_and_only_where_they_are_valid():
    solution = solved(FERRITE, low_mhz=60, crossover_mhz=60)
    found = explain(FERRITE, solution, VERTICAL, "a", 200.0, 1.0)
    assert (found.model, found.resonance) == ("rays", None)
    assert explain(CHAMBERS["boulder-like"], None, VERTICAL, "a", 35.0, -9.0) is None
    assert explain(FERRITE.ideal(), None, VERTICAL, "a", 35.0, -9.0) is None


@pytest.mark.parametrize(
    ("shares_db", "deviation_db", "expected"),
    [
        ([-0.2, 0.1, 0.1, -4.5, 0, -0.3], -5, ["left"]),
        ([0.1, 0.1, 2.0, 2.3, 0, -0.3], 5, ["left", "right"]),
        ([-4.2, -3.7, -4.7, -5.0, 0, -3.4], -9, []),
        ([-5.5, 3.8, 4.5, 10.0, 0, -1.3], 12, ["left"]),  # a null, of which all have large shares
        ([0.3, 0, 0, -6.0, 0, 0], 5, []),  # the large share works against the deviation
    ],
)
def test_surfaces_are_singled_out_only_if_they_stand_out(shares_db, deviation_db, expected):
    assert [SURFACES[n] for n in leading_surfaces(np.array(shares_db), deviation_db)] == expected

"""Patches through each way of using a wave solution, against direct solves."""

import io
from dataclasses import replace

import numpy as np
import pytest
from physics.patch_rooms import CONES, with_patches
from physics.patch_support import patch, patched
from physics.wave_support import HYBRID, SCAN, TILED, TILES, anywhere, loaded, miss, solved

from anechoic.physics import wave
from anechoic.physics.absorbers import METAL, Layer, ReflectionTable, Stack
from anechoic.physics.materials import Constant, scaled
from anechoic.physics.patterns import Pattern
from anechoic.physics.scene import Link, Move, Room
from anechoic.physics.wave.patches import adaptive, coupled
from anechoic.physics.wave.patches.room import Patches
from anechoic.physics.wave.patches.sweep import PatchSweep

DOOR = patch("left", (-1.2, 0.4), (0, 2.2), METAL)
PANEL = patch("ceiling", (-1, 1), (-0.8, 0.8), HYBRID)
ROOM = patched(TILED, DOOR)
UPRIGHT = replace(SCAN, polarization="vertical")
FIXED = replace(UPRIGHT, heights_m=(1.7,))
LINKS = [SCAN, UPRIGHT, FIXED]
MHZ = np.array([33.0, 47.0])
BARE = Room((4.0, 3.0, 2.6), (METAL,) * 6)


def solution(room=ROOM):
    return solved(room, crossover_mhz=50)


def at_heights(links, height_m):
    return [replace(link, heights_m=(z,)) for link, z in zip(links, height_m, strict=True)]


def sweep_and_direct(room, links, mhz, every):
    """The patches' term at each link's lowest height, interpolated and solved one by one."""
    patches = Patches(solution(replace(room, patches=()))._ranges[-1], room)
    sweep, lowest_m = (
        PatchSweep(patches, links, mhz, None),
        np.array([k.heights_m[:1] for k in links]),
    )
    direct = [PatchSweep(patches, links, f[None], None).fine.at(lowest_m) for f in mhz[every]]
    return sweep, sweep.fine.at(lowest_m.repeat(len(mhz), axis=1))[:, every], np.hstack(direct)


def test_a_scan_finds_the_strongest_of_the_fixed_receivers():
    fixed = [replace(UPRIGHT, heights_m=(z,)) for z in UPRIGHT.heights_m]
    every = solution().predict(ROOM, fixed, MHZ).field
    found = solution().predict(ROOM, [UPRIGHT], MHZ)
    assert np.abs(found.field[0]) == pytest.approx(np.abs(every).max(axis=0), rel=2e-3)
    assert miss(every, solution(TILED).predict(TILED, fixed, MHZ).field) > 0.05


def test_given_heights_and_frequencies_in_any_order():
    mhz, height_m = np.array([47.0, 33.0, 47.0]), np.array([[1.2, 2.6, 2.0], [2.9, 1.0, 1.5]])
    found = solution().predict(ROOM, LINKS[:2], mhz, height_m).field
    for n in range(3):
        wanted = solution().predict(
            ROOM, at_heights(LINKS[:2], height_m[:, n]), mhz[[n]], height_m[:, [n]]
        )
        assert miss(found[:, [n]], wanted.field) < 1e-3


def test_an_antenna_stands_at_its_phase_centre():
    pattern = Pattern((33.0, 47.0), phase_centre_m=(0.4, 0.1))
    found = solution().predict(ROOM, [replace(FIXED, tx_pattern=pattern)], MHZ).field[0]
    for n, behind_m in enumerate(pattern.setback_m(MHZ)):
        moved = replace(FIXED, tx_m=tuple(FIXED.tx_m - behind_m * FIXED.bearing))
        assert found[n] == pytest.approx(solution().predict(ROOM, [moved], MHZ).field[0, n], 1e-3)


@pytest.mark.parametrize("links", [[FIXED], LINKS], ids=["one value", "many values"])
def test_a_sweep_is_interpolated_from_a_few_frequencies(links):
    mhz = np.linspace(30, 50, 101)
    sweep, found, wanted = sweep_and_direct(ROOM, links, mhz, slice(3, None, 13))
    assert np.abs(found - wanted).max() * FIXED.distance_m < adaptive.TOLERANCE
    assert sum(len(nodes) for _, nodes in sweep._nodes) < 13


def test_a_sweep_with_many_resonances_is_halved():
    mhz, rng = np.linspace(30, 100, 701), np.random.default_rng(0)
    poles = rng.uniform(30, 100, 60) + 0.2j
    values = 0.2 / (mhz[:, None] - poles) @ rng.normal(size=(60, 40))
    parts = adaptive.choose_nodes(values.__getitem__, mhz)
    assert len(parts) > 2
    assert sum(len(nodes) for _, nodes in parts) < 250
    error = np.abs(adaptive.interpolated(values.__getitem__, mhz, parts) - values)
    assert error.max() < 3 * adaptive.TOLERANCE


@pytest.mark.slow
@pytest.mark.parametrize("links", [[FIXED], LINKS], ids=["one value", "many values"])
def test_a_ringing_room_is_followed_through_its_resonances(links):
    room = with_patches(Room((8, 6, 5), (METAL,) * 6), ("left", (-1, 1), (1, 3), CONES))
    _, found, wanted = sweep_and_direct(room, links, np.linspace(30, 50, 161), slice(1, None, 8))
    assert (np.abs(found - wanted) < 0.01 / FIXED.distance_m + 0.01 * np.abs(wanted)).all()


@pytest.mark.slow
def test_the_bands_follow_moved_antennas_and_other_materials():
    room = patched(TILED, DOOR, PANEL)
    sent = [replace(k, tx_m=(k.tx_m[0], k.tx_m[1] + 0.03, k.tx_m[2])) for k in LINKS]
    moves = [Move(sent, 0.0), Move(LINKS, 0.03)]
    foam, *rest = HYBRID.layers
    tile = replace(rest[1], permeability=scaled(rest[1].permeability, 0.6))
    variants = [
        replace(loaded(TILED, 0.8), patches=room.patches),
        patched(TILED, DOOR, replace(PANEL, lining=Stack((foam, rest[0], tile, rest[2])))),
        patched(
            TILED, DOOR, replace(PANEL, lining=Stack((replace(foam, thickness_m=0.2), *rest[:1])))
        ),
    ]
    nominal, moved, varied = solution(room).perturbed(room, LINKS, MHZ, moves, variants)
    assert miss(nominal.field, solution(room).predict(room, LINKS, MHZ).field) < 1e-5
    for found, move in zip(moved, moves, strict=True):
        wanted = solution(room).predict(room, move.links, MHZ, nominal.height_m + move.rise_m)
        assert miss(found - nominal.field, wanted.field - nominal.field) < 0.1
    for found, other in zip(varied, variants, strict=True):
        wanted = wave.predict(other, LINKS, MHZ, nominal.height_m)
        assert miss(found - nominal.field, wanted.field - nominal.field) < 0.1


def test_the_field_map_shows_the_patches():
    found = solution().field_map(UPRIGHT, 47.0)
    columns = np.searchsorted(found.x_m, [0.6, 1.4, 2.2])
    rows = np.searchsorted(found.y_m, [-1.0, 0.3, 1.2])
    links = [
        Link("vertical", UPRIGHT.tx_m, (x, y), (found.plan_z_m,))
        for x, y in zip(found.x_m[columns], found.y_m[rows], strict=True)
    ]
    wanted, plain = (solution(x).predict(x, links, MHZ[1:]).field[:, 0] for x in (ROOM, TILED))
    assert miss(found.plan[rows, columns] - plain, wanted - plain) < 0.05


def test_a_stored_solution_belongs_to_its_patches():
    file = io.BytesIO()
    np.savez(file, **solution().to_arrays())
    arrays = dict(np.load(io.BytesIO(file.getvalue())))
    found = wave.Solution.from_arrays(ROOM, arrays).predict(ROOM, LINKS, MHZ)
    assert miss(found.field, solution().predict(ROOM, LINKS, MHZ).field) < 1e-6
    wider = replace(DOOR, ranges_m=((-1.2, 0.6), (0, 2.2)))
    for other in (TILED, patched(TILED, wider), patched(TILED, replace(DOOR, lining=CONES))):
        with pytest.raises(ValueError, match="another room"):
            wave.Solution.from_arrays(other, arrays)


@pytest.mark.slow
def test_resonances_with_a_nearly_whole_patch_are_those_of_the_relined_room():
    slab = Stack((Layer("slab", 0.3, Constant(4, 0.5)),))
    room = with_patches(BARE, ("floor", (-1.999, 2), (-1.5, 1.5), slab))
    relined = replace(BARE, linings=(*BARE.linings[:4], slab, METAL))
    found, wanted = (
        wave.solve(x, low_mhz=50, crossover_mhz=90).resonances() for x in (room, relined)
    )
    assert len(wanted[0]) >= 4
    assert found[0] == pytest.approx(wanted[0], rel=1e-3)
    assert found[1] == pytest.approx(wanted[1], rel=0.05)


def test_dipoles_in_batches_give_the_same(monkeypatch):
    links = anywhere(TILED, 6)
    wanted = solution().predict(ROOM, links, MHZ[:1], np.full((6, 1), 2.0)).field
    monkeypatch.setattr(coupled, "BATCH", 10_000)
    assert miss(solution().predict(ROOM, links, MHZ[:1], np.full((6, 1), 2.0)).field, wanted) < 1e-4


def test_an_antenna_against_a_patch_is_not_valid():
    room = with_patches(TILED, ("floor", (1, 2), (-1, 0.5), CONES))
    links = [replace(FIXED, heights_m=(z,)) for z in (0.8, 1.5)]
    assert solution(TILED).predict(room, links, MHZ[:1]).valid[:, 0].tolist() == [False, True]


@pytest.mark.parametrize(
    ("coarse", "tolerance"), [(False, 2e-3), pytest.param(True, 1e-2, marks=pytest.mark.slow)]
)
def test_trials_equal_predictions(coarse, tolerance):
    trials = solution().patch_trials(LINKS, MHZ, coarse)
    candidates = (
        [],
        [PANEL],
        [patch("left", (0, 1.5), (1, 3), METAL)],  # overlaps the door
        [replace(DOOR, lining=TILES)],  # closes it
    )
    for more in candidates:
        wanted = solution().predict(patched(TILED, DOOR, *more), LINKS, MHZ)
        assert miss(np.abs(trials.field(more)), np.abs(wanted.field)) < tolerance


def test_a_trial_solves_only_the_surface_that_it_changes(monkeypatch):
    trials = solution().patch_trials(LINKS, MHZ, coarse=True)
    trials.field([patch("rear", (-1, 0), (0, 2), METAL)])
    made = []
    for name in ("FaceCurrents", "AuxiliaryRoom", "Illumination", "DrivenRoom"):
        real = getattr(wave.patches.trials, name)
        monkeypatch.setattr(
            wave.patches.trials, name, lambda *x, f=real: made.append(f.__name__) or f(*x)
        )
    trials.field([patch("rear", (0, 1), (1, 2), METAL)])
    assert made == ["FaceCurrents"] * len(MHZ)


def test_trials_refuse_what_the_wave_solution_cannot_give():
    with pytest.raises(ValueError, match="from 3 to 50 MHz"):
        solution().patch_trials(LINKS, np.array([40.0, 60.0]))
    table = ReflectionTable(0.1, (30.0,), (0.0,), ((0j,),), ((0j,),))
    with pytest.raises(ValueError, match="no layers"):
        solution().patch_trials(LINKS, MHZ[:1]).field([replace(DOOR, lining=table)])

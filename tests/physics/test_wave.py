"""The wave model's interface: plans, reuse, scans, other materials, and the join with rays."""

import io
from dataclasses import replace

import numpy as np
import pytest
from physics.wave_support import (
    HYBRID,
    SCAN,
    SMALL,
    TILED,
    TILES,
    anywhere,
    field,
    lined,
    loaded,
    miss,
    solved,
)

from anechoic.physics import rays, wave
from anechoic.physics.absorbers import METAL, Crossover, ReflectionTable
from anechoic.physics.patterns import Pattern
from anechoic.physics.scene import Link, Room
from anechoic.physics.units import nsa_db

MHZ = np.array([33.3, 58.0, 100.0])


def test_only_layers_can_be_solved():
    table = ReflectionTable(0.1, (30.0,), (0.0,), ((0.1,),), ((0.1,),))
    assert wave.solvable(SMALL)
    assert wave.solvable(lined(SMALL.size_m, Crossover(TILES, TILES, 80.0)))
    assert not wave.solvable(lined(SMALL.size_m, table))
    with pytest.raises(ValueError, match="layers"):
        wave.solve(lined(SMALL.size_m, table))


@pytest.mark.parametrize("options", [{"low_mhz": 0}, {"crossover_mhz": np.nan}, {"memory_gb": -1}])
def test_impossible_settings_are_refused(options):
    with pytest.raises(ValueError, match="above zero"):
        wave.plan(SMALL, **options)


def test_a_room_without_walls_is_left_to_the_rays():
    wanted = rays.predict(Room(), [SCAN], MHZ).field
    assert np.array_equal(wave.predict(Room(), [SCAN], MHZ).field, wanted)
    assert np.array_equal(wave.solve(Room()).predict(Room(), [SCAN], MHZ).field, wanted)


@pytest.mark.parametrize(
    ("lining", "crossover_mhz", "reason"),
    [
        (TILES, 100, ""),
        (replace(HYBRID, period_m=2.0), 74.95, "tapers"),
        (Crossover(TILES, TILES, 80.0), 80, "layers"),
        (replace(HYBRID, period_m=6.0), 0, "no wave solution"),
    ],
)
def test_the_crossover_respects_the_lining(lining, crossover_mhz, reason):
    plan = wave.plan(lined(SMALL.size_m, lining))
    assert plan.crossover_mhz == pytest.approx(crossover_mhz, abs=0.01)
    assert reason in plan.note
    assert bool(plan.note) == bool(reason)


def test_a_small_budget_lowers_the_crossover_and_says_so():
    room = Room((22, 14, 9), (TILES, HYBRID, TILES, HYBRID, METAL, HYBRID))
    assert wave.plan(room).crossover_mhz == 100
    plan = wave.plan(room, memory_gb=0.6)
    assert 30 < plan.crossover_mhz < 100
    assert plan.memory_gb <= 0.6
    assert f"{plan.crossover_mhz:g} MHz" in plan.note
    assert "0.6 GB" in plan.note


def test_with_no_memory_everything_is_rays():
    solution = wave.solve(TILED, memory_gb=0.01)
    found = solution.predict(TILED, [SCAN], MHZ)
    assert "no wave solution" in solution.note
    assert not found.details["full_wave"].any()
    assert np.array_equal(found.field, rays.predict(TILED, [SCAN], MHZ).field)
    assert wave.Solution.from_arrays(TILED, solution.to_arrays()).note == solution.note


def test_rays_take_over_above_the_crossover():
    mhz = np.array([150.0, 100.0, 40.0, 100.001])
    found = solved(TILED).predict(TILED, [SCAN], mhz)
    assert found.details["full_wave"].tolist() == [[0, 1, 1, 0]]
    assert np.array_equal(found.field[:, [0, 3]], rays.predict(TILED, [SCAN], mhz[[0, 3]]).field)
    nsa = nsa_db(found.field, mhz)[0]
    assert found.details["crossover_gap_db"] == pytest.approx(nsa[1] - nsa[3], abs=0.02)
    assert abs(nsa[1] - nsa[3]) < 0.3


@pytest.mark.parametrize("mhz", [[52.0], [12.0, 44.0], [41.0, 130.0], [130.0], np.arange(50, 60.0)])
def test_predicting_without_a_solution_gives_the_same(mhz):
    alone = wave.predict(TILED, [SCAN], np.array(mhz))
    stored = wave.Solution.from_arrays(TILED, solved(TILED).to_arrays())
    wanted = stored.predict(TILED, [SCAN], np.array(mhz))
    assert np.abs(alone.field) == pytest.approx(np.abs(wanted.field), rel=5e-3)
    assert np.array_equal(alone.details["full_wave"], wanted.details["full_wave"])


def test_the_lowest_frequencies_are_flagged():
    found = wave.predict(TILED, [SCAN], np.array([0.1, 5.0]))
    assert found.valid.tolist() == [[False, True]]
    assert found.details["full_wave"].tolist() == [[0, 1]]


def test_nothing_asked_is_nothing_given():
    assert solved(TILED).predict(TILED, [], MHZ).field.shape == (0, 3)
    assert wave.predict(TILED, [SCAN], np.zeros(0)).field.shape == (1, 0)


def test_a_stored_solution_gives_the_same_without_pickles():
    file = io.BytesIO()
    np.savez(file, **solved(SMALL).to_arrays())
    file.seek(0)
    arrays = dict(np.load(file, allow_pickle=False))
    again = wave.Solution.from_arrays(SMALL, arrays)
    before, after = (each.predict(SMALL, [SCAN], MHZ) for each in (solved(SMALL), again))
    assert np.array_equal(after.field, before.field)
    assert np.array_equal(after.error, before.error)
    assert np.allclose(again.resonances(), solved(SMALL).resonances())
    with pytest.raises(ValueError, match="another room"):
        wave.Solution.from_arrays(loaded(SMALL, 1.01), arrays)
    with pytest.raises(ValueError, match="another format"):
        wave.Solution.from_arrays(SMALL, arrays | {"format": np.array(0)})


def test_threads_change_nothing_and_progress_ends_at_its_total():
    calls = []
    solution = wave.solve(TILED, threads=2, progress=lambda *call: calls.append(call))
    done, total = np.transpose(calls)
    assert np.all(np.diff(done) > 0)
    assert np.all(done[:-1] < total[:-1])
    assert done[-1] == total[-1]
    found, wanted = (x.predict(TILED, [SCAN], MHZ).field for x in (solution, solved(TILED)))
    assert found == pytest.approx(wanted, rel=1e-5)


@pytest.mark.parametrize("polarization", ["horizontal", "vertical"])
def test_a_scan_finds_the_strongest_height(polarization):
    link = replace(SCAN, polarization=polarization)
    fixed = [replace(link, heights_m=(height,)) for height in link.heights_m]
    links = [link, replace(link, heights_m=(1.0, 3.0), continuous=True), *fixed]
    stepped, continuous, *each = np.abs(solved(SMALL).predict(SMALL, links, MHZ).field)
    assert stepped == pytest.approx(np.max(each, axis=0), rel=2e-3)
    assert continuous == pytest.approx(stepped, rel=5e-3)


def test_the_phase_centre_lies_behind_the_named_point():
    pattern = Pattern((30.0, 200.0), phase_centre_m=(0.3, 0.3))
    named = Link(
        "horizontal", (-1.0, 0.2, 1.5), (1.0, 0.2), SCAN.heights_m, False, pattern, pattern
    )
    true = Link("horizontal", (-1.3, 0.2, 1.5), (1.3, 0.2), SCAN.heights_m)
    shifted, wanted = solved(SMALL).predict(SMALL, [named, true], MHZ).field
    assert shifted == pytest.approx(wanted, rel=1e-4)


def test_antennas_by_the_lining_are_right_or_flagged():
    wall_m = SMALL.tips_m()[1, 1]
    gaps_m = (0.25, 1.8), (0.25, 0.25), (0.05, 1.8), (-0.3, 1.8)
    links = [
        Link("vertical", (-1.4, wall_m - a, 1.5), (1.4, wall_m - b), (2.0,)) for a, b in gaps_m
    ]
    found = solved(SMALL).predict(SMALL, links, np.array([36.0]))
    assert found.valid[:, 0].tolist() == [True, False, False, False]
    assert np.isfinite(found.field).all()
    error = np.abs(np.abs(found.field) - np.abs(field(SMALL, links, 36.0, refine=3)))
    assert error[0] < found.error[0] < 0.1 * np.abs(found.field[0])


@pytest.mark.parametrize(
    "other",
    [
        loaded(SMALL, 1.1),
        replace(SMALL, linings=(loaded(SMALL, 0.5).linings[0], *SMALL.linings[1:])),
    ],
    ids=["all-a-little", "one-wall-a-lot"],
)
def test_other_materials_move_the_field_as_a_new_solution_does(other):
    links, mhz = anywhere(SMALL, 8), np.array([47.0, 85.0])
    nominal = solved(SMALL).predict(SMALL, links, mhz)
    quick = solved(SMALL).predict(other, links, mhz, nominal.height_m).field
    anew = solved(SMALL).predict(other, links, mhz).field
    assert miss(anew, nominal.field) > 0.01
    assert miss(quick - nominal.field, anew - nominal.field) < 0.15


def test_another_room_is_solved_anew():
    longer = replace(TILED, size_m=(8.0, 5.0, 4.4))
    found = solved(TILED).predict(longer, [SCAN], np.array([40.0]), np.array([[1.0]]))
    assert miss(found.field, field(longer, [SCAN], 40.0)) < 1e-4


def test_a_marked_resonance_is_a_peak_of_the_field():
    frequency_mhz, q = solved(SMALL).resonances()
    sharpest = np.argmax(q / frequency_mhz)
    widths = np.linspace(-0.5, 0.5, 11)
    mhz = frequency_mhz[sharpest] * (1 + widths / q[sharpest])
    strength = np.linalg.norm(solved(SMALL).predict(SMALL, anywhere(SMALL, 20), mhz).field, axis=0)
    assert abs(widths[np.argmax(strength)]) < 0.25
    assert len(solved(TILED).resonances()[0]) == 0


@pytest.mark.parametrize("polarization", ["horizontal", "vertical"])
def test_the_map_shows_what_a_receiver_would_find(polarization):
    link = Link(polarization, (-1.4, 0.3, 1.2), (1.0, 0.3), (1.0,))
    found = solved(SMALL).field_map(link, 58.0)
    assert found.plan.shape == (len(found.y_m), len(found.x_m))
    assert found.side.shape == (len(found.z_m), len(found.x_m))
    assert np.isfinite(found.plan).all()
    probes = [replace(link, rx_m=(found.x_m[50], 0.3), heights_m=(z,)) for z in found.z_m[5:35:5]]
    wanted = solved(SMALL).predict(SMALL, probes, np.array([58.0])).field[:, 0]
    assert miss(found.side[5:35:5, 50], wanted) < 0.02
    crossing = np.interp(0.3, found.y_m, found.plan[:, 50])
    assert crossing == pytest.approx(np.interp(1.2, found.z_m, found.side[:, 50]), rel=0.01)
    with pytest.raises(ValueError, match="150 MHz"):
        solved(SMALL).field_map(link, 150.0)

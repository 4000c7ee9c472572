"""Plans, with the real models. The reference is `predict` on rooms that the test merges itself."""

import itertools
import json
import re

import numpy as np
import pytest
from improvement.rooms import (
    ROOM,
    SETUPS,
    TILE,
    merged,
    patch,
    predicted,
    worst_db,
    write_options,
    write_plan,
)
from labs import ROOT, command, write_yaml

import anechoic
from anechoic.improvement.planned_points import frequencies_of
from anechoic.lab.validation import Rules

MHZ = "40:76:6"
RAYS_MHZ = "110:130:10"  # above the crossover, where the model is quick


def every_combination(room, options, setups=SETUPS):
    """The cost and the worst deviation of each choice, by its name."""
    found = {}
    for size in range(len(options) + 1):
        for names in itertools.combinations(options, size):
            costs, changes = ([options[name][part] for name in names] for part in (0, 1))
            deviation_db = worst_db(merged(room, *changes), MHZ, setups)
            found["+".join(names) or "none"] = sum(costs), deviation_db
    return found


def assert_rows_are_exact(found, expected):
    for row in found.choices:
        assert (row.cost, row.worst_deviation_db) == pytest.approx(expected[row.name], abs=0.006)
    assert found.proven


def test_an_option_that_makes_things_worse(tmp_path):
    options = {
        "narrower": (1, {"width_m": 3.9}),
        "wider": (20, {"width_m": 5.2}),
        "steel": (2, {"surfaces": {"ceiling": "metal"}}),
    }
    expected = every_combination(ROOM, options)
    assert expected["wider+steel"][1] > 3.5 > expected["wider"][1]
    plan, file = write_plan(tmp_path), write_options(tmp_path, **options)
    found = anechoic.improve(plan, file, MHZ, move_volume=False)
    assert_rows_are_exact(found, expected)
    assert (found.best.name, found.best.passes) == ("wider", True)
    assert "narrower+wider" not in [row.name for row in found.choices]  # it is the same room

    file = write_options(tmp_path, margin_db=3, **options)
    found = anechoic.improve(plan, file, MHZ, move_volume=False)
    assert_rows_are_exact(found, expected)
    assert found.best.name == min(expected, key=lambda name: expected[name][::-1])
    assert "No choice passes with a margin of 3 dB. The nearest miss is" in str(found)


@pytest.mark.slow
def test_only_a_pair_passes(tmp_path):
    door = (-1.5, 1), (0, 3)
    doors = [patch(surface, "metal", *door) for surface in ("left", "right")]
    room = ROOM | {"width_m": 5.2, "patches": doors}
    setups = [{"position": x, "polarization": "v", "height_m": 1.5} for x in ("left", "right")]
    options = {
        "left": (3, {"patches": [patch("left", [TILE], *door)]}),
        "decoy": (1, {"test_volume": {"center_m": [-1.4, 0]}}),
        "right": (4, {"patches": [patch("right", [TILE], *door)]}),
    }
    expected = every_combination(room, options, setups)
    passing = [name for name, (_, db) in expected.items() if db <= 3.5]
    assert min(passing, key=expected.get) == "left+right"
    file = write_options(tmp_path, **options)
    found = anechoic.improve(write_plan(tmp_path, room, setups), file, MHZ, move_volume=False)
    assert_rows_are_exact(found, expected)
    assert found.best.name == "left+right"
    assert found.rejected
    least_db = {cost: 4 - db for cost, db in sorted(expected.values())}  # of those with that cost
    assert all(margin_db >= least_db[cost] for cost, margin_db in found.rejected)


def test_the_better_place_is_what_its_change_gives(tmp_path):
    file = write_options(tmp_path, higher=(1, {"height_m": 5.3}))
    found = anechoic.improve(write_plan(tmp_path), file, "42,46")
    place = found.placement
    moved = merged(ROOM, place.change)
    assert place.worst_deviation_db == pytest.approx(worst_db(moved, "42,46"), abs=0.006)
    assert place.worst_deviation_db < found.before.worst_deviation_db - 0.3
    volume = moved["test_volume"]
    center = complex(*volume["center_m"])
    receiver = center + 3 * np.exp(1j * np.radians(volume["bearing_deg"]))
    assert max(abs(center.imag) + 0.5, abs(receiver.imag)) <= 4.2 / 2 - 1
    assert max(abs(center.real) + 0.5, abs(receiver.real)) <= 8 / 2 - 1


def test_setups_by_coordinates_stay_and_impossible_choices_are_skipped(tmp_path):
    scan = {"name": "scan", "polarization": "h", "tx_m": [-1.5, 0, 1], "rx_m": [1.5, 0]}
    fixed = scan | {"name": "fixed", "rx_m": [1.5, 0, 1]}
    plan = write_plan(tmp_path, setups=[scan | {"scan_m": [1, 4]}, fixed])
    move = {"test_volume": {"center_m": [-1, 0]}}
    file = write_options(tmp_path, 3.99, low=(1, {"height_m": 3.5}), move=(1, move))
    found = anechoic.improve(plan, file, RAYS_MHZ)
    assert [row.name for row in found.choices] == ["none"]
    assert set(found.setups) == {"scan"}
    for words in (
        "fixed heights are not judged: fixed",
        "'low' is skipped. The receiver at [1.5, 0, 4] is outside the room",
        "'move' does not move the setups",
        "have to be moved and turned with it",
    ):
        assert words in str(found)


def test_coupling_corrections_and_guard_band_are_those_of_the_verdict(tmp_path):
    wires = {"type": "dipole", "length_m": 0.9, "wire_radius_m": 0.002}
    write_yaml(tmp_path / "data/antennas/dipole.yaml", {"wires": wires, "uncertainty_db": 0.6})
    antennas = {"tx_antenna": "dipole", "rx_antenna": "dipole"}
    file = write_options(tmp_path, 0, higher=(1, {"height_m": 5.3}))

    def improved(**validation):
        plan = write_plan(tmp_path, validation=validation, **antennas)
        return anechoic.improve(plan, file, RAYS_MHZ, move_volume=False)

    found = improved(corrections=[{"value": 0.3, "polarization": "v"}], guard_band_db=1)
    plan = tmp_path / "data/campaigns/visit"
    room = anechoic.predict(plan, "wave", RAYS_MHZ, deviation=True)
    assert abs(room.coupling_db).max() > 0.05
    expected_db = (room.deviation_db + room.coupling_db).values - [[0], [0.3]]
    assert found.before.deviation_db == pytest.approx(expected_db.ravel(), abs=1e-6)
    assert found.before.margin_db == pytest.approx(3 - abs(expected_db).max(), abs=0.006)
    assert "coupling of the antennas' wires is included from 110 to 130 MHz" in str(found)
    guard_db = np.hypot(2 * 0.6, 0.5)
    assert improved(guard_band_db="uncertainty").limit_db == pytest.approx(4 - guard_db, abs=0.05)


def test_a_reflection_table_is_modelled_by_rays(tmp_path):
    rows = [[mhz, degrees, 0, 0, 0, 0] for mhz in (30, 200) for degrees in (0, 40, 80)]
    change = {"absorber": {"reflection": {"rows": rows}, "depth_m": 0.1}}
    file = write_options(tmp_path, ideal=(1, change))
    plan = write_plan(tmp_path, ROOM | {"absorber": "metal"})
    found = anechoic.improve(plan, file, "90", move_volume=False)
    setups = [anechoic.Setup(**setup) for setup in SETUPS]
    expected = anechoic.Chamber(**ROOM | change).predict(setups, "rays", 90, deviation=True)
    assert found.best.name == "ideal"
    assert found.best.deviation_db == pytest.approx(expected.deviation_db.values.ravel())
    assert anechoic.Chamber(**found.best.chamber) == anechoic.Chamber(**ROOM | change)
    assert "With the lining of 'ideal', the best model that can run is 'rays'" in str(found)


def test_a_pass_where_the_model_does_not_hold_is_flagged(tmp_path):
    setup = {"polarization": "v", "tx_m": [-1.5, 1.9, 1], "rx_m": [1.5, 0], "scan_m": [1, 4]}
    plan = write_plan(tmp_path, setups=[setup], validation={"tolerance_db": 20})
    file = write_options(tmp_path, wider=(1, {"width_m": 6}))
    done = command("improve", plan, file, "--mhz", RAYS_MHZ, "--require-pass", "--json")
    best = json.loads(done.stdout)["choices"][0]
    assert (best["name"], best["passes"], best["points_not_valid"]) == ("none", True, 3)
    assert "Do not rely on the figure for 'none'" in done.stderr
    assert done.returncode == 4


def test_the_table_is_printed_although_nothing_passes(tmp_path):
    file = write_options(tmp_path, 3.9, **{"=wider, é": (1500000.5, {"width_m": 6})})
    arguments = "improve", write_plan(tmp_path), file, "--mhz", RAYS_MHZ, "--no-move-volume"
    done = command(*arguments, "--figure", tmp_path / "fix.png")
    wide, narrow = (worst_db(ROOM | {"width_m": x}, RAYS_MHZ) for x in (6, 4.2))
    assert done.stdout.splitlines() == [
        "options,cost,worst_deviation_db",
        f'"\'=wider, é",1500000.5,{wide:.2f}',
        f"none,0,{narrow:.2f}",
    ]
    assert (done.returncode, "No choice passes" in done.stderr) == (0, True)
    assert (tmp_path / "fix.png").read_bytes().startswith(b"\x89PNG")
    strict = command(*arguments, "--require-pass")
    assert (strict.returncode, strict.stdout) == (3, done.stdout)


def test_by_default_a_plan_is_judged_at_the_frequencies_of_the_rules(tmp_path):
    assert frequencies_of(Rules()).tolist() == np.r_[30:100, 100:500:5, 500:1001:10].tolist()
    plan = write_plan(tmp_path, validation={"rules": {"range_mhz": [480, 525]}})
    found = anechoic.improve(plan, write_options(tmp_path, wider=(1, {"width_m": 6})))
    mhz = [480, 485, 490, 495, 500, 510, 520, 525]
    assert found.frequency_mhz.tolist() == mhz * len(SETUPS)
    expected_db = predicted(ROOM, mhz).deviation_db.values.ravel()
    assert found.before.deviation_db == pytest.approx(expected_db, abs=1e-6)


@pytest.mark.slow
def test_the_worked_example_prints_what_its_page_says():
    page = (ROOT / "docs" / "planning.md").read_text(encoding="utf-8")
    pattern = r"```sh\nanechoic (improve [^`]*)```\s+```text\n([^`]*)```"
    typed, printed = re.search(pattern, page).groups()
    done = command(*typed.split(), cwd=ROOT / "docs" / "planning")
    assert set(printed.splitlines()) <= set((done.stdout + done.stderr).splitlines())

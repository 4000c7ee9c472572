"""Real arrays as the models and the error bands use them."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from physics.periodic_support import NAMES, REFERENCE, array, description, reference_points

import anechoic
from anechoic.analysis.modelling import run_model
from anechoic.analysis.requests import Batch, ModelRequest
from anechoic.lab.absorber_spec import LiningSpec
from anechoic.lab.lining import describe_lining
from anechoic.lab.tables import TableReader
from anechoic.physics.absorbers import Crossover, PeriodicLining
from anechoic.physics.lining_description import Datasheet, Ensemble, RoomDescription, resolve
from anechoic.physics.materials import Debye
from anechoic.physics.periodic.cell import scatter
from anechoic.physics.periodic.tabulation import tabulate
from anechoic.physics.scene import Link
from anechoic.physics.wave.box import layers_of
from anechoic.pipeline import store

COSINES = np.array([0.95, 0.6, 0.3])
CONES = {"type": "pyramid", "taper_m": 0.8, "base_m": 0.11, "permittivity": [20, 40]}


@pytest.fixture(scope="module")
def heavy():
    return resolve(description("heavy-cones"), needed_mhz=300)


def room_of(*layers):
    lining = describe_lining(LiningSpec.model_validate({"layers": layers}), TableReader())
    return RoomDescription((11, 8, 6), (lining,) * 6, ground_plane=False)


def table_error(lining, name, highest_mhz):
    points = reference_points(name).items()
    return max(
        np.abs(lining.reflection(f, c)[:2] - r).max() for f, (c, r) in points if f <= highest_mhz
    )


def test_the_table_holds_the_reference(heavy):
    assert table_error(heavy.room.linings[0], "heavy-cones", 300) < 0.02


KINK = pytest.mark.xfail(
    strict=True, reason="0.03 off at 500 MHz, where the period is a wavelength"
)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["heavy-cones", "long-cones", pytest.param("light-long-cones", marks=KINK)]
)
def test_every_table_holds_the_reference(name):
    assert table_error(resolve(description(name)).room.linings[0], name, 1000) < 0.02


def test_a_variant_is_solved_with_its_own_foam(heavy):
    best, variant = heavy.room.linings[0], heavy.variants[0].linings[0]
    exact = scatter([best.stack, variant.stack], 55.0, COSINES).reflection.te
    found = variant.reflection(55.0, COSINES).te - best.reflection(55.0, COSINES).te
    assert np.abs(found - (exact[1] - exact[0])).max() < 0.2 * np.abs(found).max()


def test_the_table_is_passive_and_has_the_limits_of_any_wall(heavy):
    lining, mhz = heavy.room.linings[0], np.geomspace(0.1, 5000, 60)[:, None]
    assert np.abs(lining.reflection(mhz, np.linspace(0, 1, 21))[:2]).max() <= 1 + 1e-9
    assert lining.reflection(100.0, 0.0)[:2] == pytest.approx((-1, 1), abs=1e-5)
    assert lining.reflection(0.1, 1.0).te == pytest.approx(-1, abs=0.01)
    assert np.isfinite(lining.reflection(100.0, np.array(-0.5j))[:2]).all()


def test_the_equivalent_layer_is_passive_smooth_and_close(heavy):
    lining, mhz = heavy.room.linings[0], np.linspace(30, 100, 71)
    stack, at = layers_of(lining), (mhz[:, None], COSINES)
    assert stack.limit_mhz >= 200
    assert np.abs(np.subtract(stack.reflection(*at)[:2], lining.reflection(*at)[:2])).max() < 0.01
    for layer in stack.layers:
        for values in (layer.permittivity(mhz), layer.permeability(mhz)):
            assert (values.imag <= 0).all()
            assert np.abs(np.diff(values, 3) / values[3:]).max() < 2e-3


def test_an_ensemble_is_stored_and_hashed(heavy, tmp_path):
    store.save(tmp_path / "room", heavy)
    assert {store.load(tmp_path / "room")} == {heavy}


def test_the_low_table_does_not_depend_on_the_high_one():
    low, whole = (resolve(description("hybrid"), mhz).room.linings[0] for mhz in (100, 1000))
    mhz = np.linspace(30, 359, 50)
    assert np.array_equal(low.reflection(mhz, 0.7).tm, whole.reflection(mhz, 0.7).tm)
    assert whole.limit_mhz == 1000 > whole.stack.limit_mhz
    assert table_error(whole, "hybrid", 1000) < 0.02


@pytest.mark.slow
def test_a_table_of_wedges_holds_at_any_azimuth():
    stack = array("wedge-u", Debye(2, 12, 60, 0.04))
    (lining,) = tabulate((stack,), 80.0)
    for azimuth in (0.2, 1.0, 2.5):
        exact = np.array(scatter([stack], 65.0, COSINES, azimuth).reflection)[:, 0]
        assert np.abs(exact - stack.reflection(65.0, COSINES, azimuth)).max() > 0.03
        assert np.abs(exact - lining.reflection(65.0, COSINES, azimuth)).max() < 0.005


def test_omitted_waves_widen_the_band(heavy):
    link = Link("horizontal", (-1.5, 0, 1), (1.5, 0), (1.0, 2.0))
    batch = Batch((link,), np.array([40.0, 340.0]))
    request = ModelRequest("rays", description("heavy-cones"), (batch,), 0.0)
    lining = heavy.room.linings[0]
    errors = []
    for omitted in (0.0, 0.1):
        other = replace(lining, omitted=(omitted,) * len(lining.omitted))
        linings = tuple(other if each == lining else each for each in heavy.room.linings)
        answer = run_model(request, Ensemble(replace(heavy.room, linings=linings)))
        errors.append(answer.batches[0][1]["model"])
    assert (errors[1] ** 2 - errors[0] ** 2 > 0.03**2).all()


def test_a_period_of_zero_is_the_graded_layer_with_no_note():
    ensemble = resolve(room_of(CONES | {"period_m": 0}))
    assert ensemble.room.linings[0].limit_mhz == np.inf
    assert (ensemble.notes, len(ensemble.variants)) == ((), 2)


def test_without_a_period_a_usual_one_is_a_variant_and_a_note():
    ensemble, graded = resolve(room_of(CONES)), resolve(room_of(CONES | {"period_m": 0}))
    best, usual = ensemble.room.linings[0], ensemble.variants[-1].linings[0]
    assert best.layers == graded.room.linings[0].layers
    exact = scatter([best], 50.0, COSINES).reflection.te[0]
    assert np.abs(exact - best.reflection(50.0, COSINES).te).max() > 0.05
    assert np.abs(exact - usual.reflection(50.0, COSINES).te).max() < 0.01
    (note,) = ensemble.notes
    assert "A usual period of 0.3 m would change" in note


def test_several_tapers_stay_graded_and_say_so():
    ensemble = resolve(room_of(CONES | {"period_m": 0.3}, CONES))
    assert not isinstance(ensemble.room.linings[0], PeriodicLining)
    assert "several tapers" in ensemble.notes[0]


def test_a_datasheet_takes_over_above_the_solved_array():
    room = description("hybrid")
    curve = Datasheet((30.0, 500.0, 1000.0, 3000.0, 18000.0), (-25.0, -20.0, -20.0, -25.0, -35.0))
    room = replace(room, linings=(replace(room.linings[0], datasheet=curve),) * 6)
    lining = resolve(room, 100).room.linings[0]
    assert isinstance(lining, Crossover)
    assert (type(lining.below), lining.crossover_mhz) == (PeriodicLining, 1000)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*does not hold", "ignore:.*rings so sharply")
@pytest.mark.parametrize("name", NAMES[:3])
def test_wave_in_rooms_of_real_pyramids(name):
    found = anechoic.predict(REFERENCE / "data/campaigns" / name, "wave", "30,40,50,70,100").nsa_db
    with (REFERENCE / "pyramid-rooms.csv").open(encoding="utf-8") as file:
        rows = [row[1:] for row in csv.reader(file) if row[0] == name]
    errors = [found.sel(setup=s, frequency=float(f)) - float(nsa) for s, f, nsa in rows]
    assert len(errors) == 100
    assert np.abs(errors).max() < 0.5

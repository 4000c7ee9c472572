"""An adjusted lining, against the same lining described with other constants."""

from dataclasses import replace

import numpy as np
import pytest
from physics.wave_support import SCAN, TILE, lined

from anechoic.physics import models, wave
from anechoic.physics.absorbers import Crossover, Layer, ReflectionTable, Stack
from anechoic.physics.adjustment import Adjustment, adjustable, adjusted
from anechoic.physics.lining_description import LiningDescription, RoomDescription, resolve
from anechoic.physics.materials import Constant, Debye, Tabulated
from anechoic.physics.scene import Patch
from anechoic.physics.units import nsa_db

MHZ, COSINES = np.geomspace(30, 1000, 12)[:, None], np.cos(np.radians([0, 40, 80]))
BY = Adjustment(ferrite_factor=0.5, ferrite_shift=3, foam_factor=1.5, foam_shift=0.8)
HYBRID = Stack((Layer("pyramid", 0.5, Debye(1.4, 2, 60, 0.004)), TILE))
CHANGED = Stack(
    (
        Layer("pyramid", 0.5, Debye(1.6, 3, 48, 0.0048)),
        replace(TILE, permeability=Debye(1, 550, 21)),
    )
)


def reflection(lining, mhz=MHZ):
    return np.array(lining.reflection(mhz, COSINES)[:2])


def test_it_is_a_debye_law_with_other_constants():
    np.testing.assert_allclose(reflection(adjusted(HYBRID, BY)), reflection(CHANGED), atol=1e-12)
    joined = adjusted(Crossover(HYBRID, HYBRID, 200), BY)
    np.testing.assert_allclose(reflection(joined), reflection(CHANGED), atol=1e-12)


@pytest.mark.parametrize("model", models.MODELS)
def test_every_model_takes_it_on_surfaces_and_patches(model):
    def predicted_db(lining):
        room = lined((7, 5, 4.4), lining)
        patch = Patch(3, ((-1, 1), (0, 2)), Stack(lining.layers[1:]))
        mhz = np.array([45.0])
        return nsa_db(models.model(model)(replace(room, patches=(patch,)), [SCAN], mhz).field, mhz)

    assert predicted_db(adjusted(HYBRID, BY)) == pytest.approx(predicted_db(CHANGED), abs=1e-3)


@pytest.mark.slow
def test_a_real_array_keeps_its_correction_and_moves_towards_the_array_of_the_changed_foam():
    def array(foam):
        stack = Stack((Layer("pyramid", 1.0, foam),), 0.3, "given")
        description = RoomDescription((7, 5, 4.4), (LiningDescription(stack),) * 6, tolerance=0)
        return resolve(description, 100).room.linings[0]

    before, true = array(Debye(2, 8, 80, 0.03)), array(Debye(1.4, 3.2, 80, 0.012))
    after, mhz = adjusted(before, Adjustment(foam_factor=0.4)), np.array([[30.0], [60], [100]])
    old, new, wanted = (reflection(x, mhz) for x in (before, after, true))
    correction = old - reflection(before.stack, mhz)
    np.testing.assert_allclose(new, reflection(true.stack, mhz) + correction, atol=1e-6)
    assert np.abs(new - wanted).max() < 0.14 < np.abs(old - wanted).max() / 2
    old, new, wanted = (
        wave.predict(lined((9, 7, 5), x), [SCAN], mhz[1]).field for x in (before, after, true)
    )
    assert abs(new - wanted) < abs(old - wanted) / 2


@pytest.mark.parametrize("factor", [0.05, 0.7, 20])
@pytest.mark.parametrize("shift", [0.1, 1, 10])
def test_it_stays_passive(factor, shift):
    by = Adjustment(factor, shift, factor, shift, factor, 100 * shift)
    table = Tabulated((30, 100, 1000), (9, 4, 1.5), (12, 3, 0.4))
    foams = Stack((Layer("wedge-u", 0.4, table), Layer("slab", 0.1, Constant(3, 2))))
    rows = ((0.3 - 0.2j, -0.6 + 0j),) * 2
    for lining in (HYBRID, foams, ReflectionTable(0.1, (30, 1000), (0, 60), rows, rows)):
        assert np.abs(reflection(adjusted(lining, by))).max() <= 1 + 1e-9


def test_a_table_is_scaled_and_turned():
    rows = ((0.2 + 0j, -0.8 + 0j),)
    table = ReflectionTable(0.1, (30,), (0, 60), rows, rows)
    changed = adjusted(table, Adjustment(reflection_factor=2, reflection_phase_deg=90))
    np.testing.assert_allclose([changed.te, changed.tm], [[[0.4j, -1j]]] * 2, atol=1e-12)


@pytest.mark.parametrize("lining", [HYBRID, Stack((TILE,)), Stack(HYBRID.layers[:1]), Stack()])
def test_just_the_adjustable_keys_change_a_lining(lining):
    keys = vars(Adjustment())
    acting = [key for key in keys if adjusted(lining, Adjustment(**{key: 2})) != lining]
    assert acting == list(adjustable(lining))

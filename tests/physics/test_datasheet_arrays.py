"""Fits to the simulated datasheets of real arrays, judged against NGSolve's oblique reflection."""

from dataclasses import replace

import numpy as np
import pytest
from physics.array_datasheet_support import ARRAYS, described, judged, truth
from physics.datasheet_support import FOAM, taper

from anechoic.physics.absorbers import Stack
from anechoic.physics.datasheet import fit, holds_to_mhz
from anechoic.physics.datasheet.array_correction import ArrayCorrection
from anechoic.physics.materials import VACUUM, Constant
from anechoic.physics.periodic.cell import scatter


def cones(foam, shape="pyramid"):
    return Stack(taper(0.8, 0.11, foam, shape), 0.3, "given")


def low_band(name):
    """A reference array up to 100 MHz, where it is quickly solved."""
    stack, points = truth(name)
    return stack, {mhz: values for mhz, values in points.items() if mhz <= 100}


def reflection(stack, mhz, cosine):
    if stack.is_array:
        return np.array(scatter([stack], mhz, cosine).reflection[:2])[:, 0]
    return np.array(stack.reflection(np.array(mhz), cosine)[:2])


@pytest.mark.parametrize("shape", ["pyramid", "wedge-u"])
def test_the_correction_of_an_unsolved_foam_is_interpolated(shape):
    mhz, normal = np.array([50.0]), np.ones(1)
    solved = [cones(Constant(0.3 * loss, loss), shape) for loss in (10, 25, 60, 150, 400)]
    correction, other = ArrayCorrection.empty(mhz).with_solved(solved), Constant(20, 100)
    graded = reflection(replace(cones(other, shape), period_source=None), 50.0, normal)
    te, tm = (reflection(cones(other, shape), 50.0, normal) - graded)[:, 0]
    assert abs(te) > 0.2
    assert correction(other(mhz)[None]).ravel() == pytest.approx([tm, te], abs=0.01)


@pytest.mark.parametrize("period", [True, False])
def test_the_variants_cover_heavy_cones_which_no_graded_layer_matches(period):
    stack, points = low_band("heavy-cones")
    given = described(stack, points, period)
    curve = given.datasheet.frequency_mhz, given.datasheet.reflectivity_db
    found = fit(given.lining, given.unknown, *curve)
    errors, spreads = [], []
    for mhz, (cosine, true) in points.items():
        best, *others = (reflection(x, mhz, cosine) for x in (found.lining, *found.variants))
        errors.append(np.abs(true - best))
        spreads.append(np.abs(others - best).max(axis=0))
    assert np.less(errors, spreads).mean() >= 0.9
    assert found.lining.is_array == period
    if period:
        assert found.misfit_db < 0.3
        assert np.max(errors) < 0.03
        assert np.median(spreads) < 0.1


def test_an_array_goes_on_above_its_limit_unless_the_curve_says_more_than_was_fitted():
    array, mhz = replace(cones(VACUUM), period_m=0.6), np.array([30.0, 100, 400, 800, 3000])
    assert holds_to_mhz(array, mhz, np.array([-3.0, -20, -30, -45, -20])) == 1000
    assert holds_to_mhz(array, mhz, np.array([-3.0, -20, -30, -20, -20])) == 400
    assert holds_to_mhz(array, mhz[2:], np.array([-30.0, -45, -50])) == array.limit_mhz
    graded = replace(array, period_source="usual")
    assert holds_to_mhz(graded, mhz, np.full(5, -50.0)) == array.limit_mhz


def test_with_a_period_of_zero_no_variant_is_an_array():
    found = fit(Stack(taper(0.8, 0.11, VACUUM)), FOAM, [30.0, 100, 300], [-2.0, -12, -30])
    assert all(x.period_m is None for x in (found.lining, *found.variants))


@pytest.mark.slow
def test_without_a_period_the_note_says_what_one_would_change():
    stack, points = truth("hybrid")
    error, spread, notes = judged(described(stack, points, period=False), points, needed_mhz=300)
    assert np.mean(error <= spread) >= 0.9
    assert "no 'period_m'" in notes[-1]


@pytest.mark.slow
def test_the_variants_cover_every_array_at_every_frequency():
    covered = []
    for name in ARRAYS:
        stack, points = truth(name)
        error, spread, _ = judged(described(stack, points), points)
        covered += (error <= spread).tolist()
    assert np.mean(covered) >= 0.9

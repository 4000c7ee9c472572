"""Fits to simulated datasheets, judged against the linings that made them."""

import csv
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from physics import datasheet_support as support
from physics.datasheet_support import FERRITE, FOAM, LININGS, bare_shape, judged, true_lining
from physics.wires_support import REFERENCE

from anechoic.physics import one_bounce
from anechoic.physics.absorbers import METAL, TAPER_SLICES, Crossover, Layer, Stack
from anechoic.physics.datasheet import fit, fit_high_frequency, reflectivity_db
from anechoic.physics.datasheet.curve import with_fixture_db
from anechoic.physics.datasheet.family import Family
from anechoic.physics.datasheet.normal_incidence import levels_and_slopes_db
from anechoic.physics.materials import Constant
from anechoic.physics.tile_gaps import TileGaps, with_gaps

fitted = cache(support.fitted)
SWEEP_MHZ = np.geomspace(30, 1000, 200)


@pytest.mark.parametrize("name", ["boulder-like", "lexington-like", "ferrite"])
def test_the_reference_linings_come_back_from_their_magnitude(name):
    lining, true_db = fitted(name, "exact").lining, reflectivity_db(true_lining(name), SWEEP_MHZ)
    assert np.abs(reflectivity_db(lining, SWEEP_MHZ) - true_db)[true_db > -25].max() < 1
    with (REFERENCE / "reflection.csv").open(encoding="utf-8") as file:
        rows = [row[1:] for row in csv.reader(file) if row[0] == name]
    frequency_mhz, angle_deg, *parts = np.array(rows, dtype=float).T
    found = lining.reflection(frequency_mhz, np.cos(np.radians(angle_deg)))
    assert found.te == pytest.approx(parts[0] + 1j * parts[1], abs=0.03)
    assert found.tm == pytest.approx(parts[2] + 1j * parts[3], abs=0.03)


@pytest.mark.slow
def test_the_variants_cover_the_true_chamber_without_being_vast():
    names = [name for name in LININGS if "not causal" not in name]
    sweep_mhz = np.geomspace(30, 400, 10)
    results = [judged(one_bounce.predict, n, fitted(n, "8 rounded"), sweep_mhz) for n in names]
    error_db, spread_db, covered = np.hstack(results)
    assert len(covered) > 300
    assert covered.mean() >= 0.95
    assert np.quantile(error_db, 0.95) < 0.5
    assert np.median(spread_db) < 0.5


@pytest.mark.parametrize("name", ["power-law pyramids", "tile on an air gap", "hybrid"])
def test_variants_match_the_curve_and_known_layers_stay(name):
    found, true = fitted(name, "8 rounded"), true_lining(name)
    frequency_mhz = support.CURVES["8 rounded"][0]
    true_db = reflectivity_db(true, frequency_mhz)
    assert 1 <= len(found.variants) <= 8
    for lining in (found.lining, *found.variants):
        assert np.abs(reflectivity_db(lining, frequency_mhz) - true_db)[true_db > -25].max() < 2.5
        for index, (layer, original) in enumerate(zip(lining.layers, true.layers, strict=True)):
            assert (layer.shape, layer.thickness_m) == (original.shape, original.thickness_m)
            assert layer == original or any(index in group for group in LININGS[name][1])


def test_tiles_with_resonances_in_the_band_are_followed_and_covered():
    """The truths are drawn from another law than the fit's, with gaps and a space behind."""
    random, covered, frequency_mhz = np.random.RandomState(3), [], SWEEP_MHZ[::13]
    at = frequency_mhz, np.cos(np.radians([0, 45, 70]))[:, None]
    for _ in range(6):
        ratio = support.TABLE_MHZ / random.uniform(100, 600)
        damped = 1 + 1j * random.uniform(0.4, 0.9) * ratio  # a spin resonance, Gilbert's form
        spins = random.uniform(2, 8) * damped / (damped**2 - ratio**2)
        permeability = support.tabulated(1 + 0.75 * (support.RINGING - 1) + spins)
        true = Stack((Layer("slab", 0.006, Constant(13), permeability), Layer("slab", 5e-4)))
        true = with_gaps(true, (TileGaps(0, random.uniform(2e-5, 1e-4)),))
        shape = Stack((Layer("slab", 0.006),))
        found = fit(shape, FERRITE, frequency_mhz, reflectivity_db(true, frequency_mhz))
        assert found.misfit_db < 1
        truth, best, *others = (
            np.array(x.reflection(*at)[:2]) for x in (true, found.lining, *found.variants)
        )
        covered.append(np.abs(truth - best) <= np.abs(others - best).max(axis=0))
    assert np.mean(covered) > 0.9


def test_every_member_is_passive():
    family = Family(bare_shape("hybrid"), LININGS["hybrid"][1], further_resonances=2)
    draws = np.random.RandomState(0).uniform(-5, 5, (2000, family.size))
    assert (family.values(draws, np.geomspace(0.01, 1e6, 60)).imag <= 0).all()


@pytest.mark.parametrize("name", ["power-law wedges", "hybrid"])
def test_the_quick_cascade_and_its_slopes_agree_with_the_general_one(name):
    family, frequency_mhz = Family(bare_shape(name), LININGS[name][1]), SWEEP_MHZ[::25]
    draw, direction = np.random.RandomState(1).randn(2, family.size)

    def general_db(at):
        return with_fixture_db(10 ** (reflectivity_db(family.lining(at), frequency_mhz) / 10))

    level_db, slopes_db = levels_and_slopes_db(family, draw[None], frequency_mhz, TAPER_SLICES)
    assert level_db[0] == pytest.approx(general_db(draw), abs=1e-6)
    change_db = general_db(draw + 1e-4 * direction) - general_db(draw - 1e-4 * direction)
    assert slopes_db[0] @ direction == pytest.approx(change_db / 2e-4, abs=0.01)


def test_a_fit_repeats_whatever_the_order_and_keeps_a_given_permittivity():
    shape = Stack((Layer("slab", 0.0063, Constant(11)),))
    frequency_mhz, level_db = np.array([30, 100, 300, 1000]), np.array([-18, -27, -30, -16])
    first = fit(shape, FERRITE, frequency_mhz, level_db)
    assert hash(first) == hash(fit(shape, FERRITE, frequency_mhz[::-1], level_db[::-1]))
    assert first.lining.layers[0].permittivity == Constant(11)


def test_a_curve_that_the_shape_cannot_give_shows_in_the_misfit():
    shape, frequency_mhz = Stack(support.taper(0.1, 0.02, Constant(1))), np.array([30.0, 60, 100])
    assert fit(shape, FOAM, frequency_mhz, np.full(3, -20.0)).misfit_db > 10


def test_points_above_the_limit_are_left_to_the_stand_in():
    shape = replace(bare_shape("boulder-like"), period_m=0.6)
    frequency_mhz = np.array([30.0, 50, 100, 200, 300, 1000, 18000])
    level_db = reflectivity_db(true_lining("boulder-like"), frequency_mhz)
    level_db[4:] = -35, -28, -50
    found = fit(shape, FOAM, frequency_mhz, level_db)
    assert found.misfit_db < 0.2
    assert found.lining.period_m == 0.6
    above = fit_high_frequency(shape, frequency_mhz, level_db)
    joined = Crossover(found.lining, above, shape.limit_mhz)
    assert reflectivity_db(joined, frequency_mhz) == pytest.approx(level_db, abs=0.2)
    between_mhz = np.array([np.sqrt(300 * 1000), 40000])
    assert reflectivity_db(above, between_mhz) == pytest.approx([-31.5, -50], abs=0.2)
    assert above.depth_m == pytest.approx(shape.depth_m)
    oblique = above.reflection(SWEEP_MHZ, np.linspace(0, 1, 11)[:, None])
    assert np.abs([oblique.te, oblique.tm]).max() <= 1 + 1e-9


def test_with_no_point_in_reach_the_variants_span_all_foams():
    shape = replace(bare_shape("boulder-like"), period_m=0.6)
    found = fit(shape, FOAM, np.array([1000.0]), np.array([-40.0]))
    assert np.isnan(found.misfit_db)
    assert np.ptp([reflectivity_db(v, np.array([100.0])) for v in found.variants]) > 10


def test_metal_reflects_everything():
    assert reflectivity_db(METAL, SWEEP_MHZ) == pytest.approx(0)


@pytest.mark.parametrize(
    ("unknown", "level_db", "message"),
    [
        (FERRITE, [10.0, 20.0], "at most 0 dB"),
        (FERRITE, [-10.0], "one level for each"),
        (FERRITE, [-10.0, np.nan], "finite"),
        ((), [-10.0, -20.0], "unknown group"),
        (((0,), (0,)), [-10.0, -20.0], "unknown group"),
        (((1,),), [-10.0, -20.0], "unknown group"),
    ],
)
def test_nonsense_is_refused(unknown, level_db, message):
    with pytest.raises(ValueError, match=message):
        fit(bare_shape("ferrite"), unknown, np.array([30.0, 100.0]), np.array(level_db))

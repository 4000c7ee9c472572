"""The choice of points, and the noise of a reading."""

from types import SimpleNamespace

import numpy as np
import pytest

from anechoic.diagnosis.ordinary_errors import reading_noise_db
from anechoic.diagnosis.points import compared_points, to_be_fitted


def sweep(name, mhz, antennas=("a", "a")):
    """Its NSA in dB is a tenth of the frequency in MHz."""
    mhz = np.asarray(mhz, dtype=float)
    return SimpleNamespace(setup=name, frequency_mhz=mhz, nsa_db=mhz / 10, antennas=antennas)


def test_a_dense_sweep_is_thinned_but_keeps_the_wanted_frequency():
    mhz = np.linspace(20, 1200, 11801)
    points = compared_points([sweep("one", mhz), sweep("two", mhz)], 100, [mhz[333]])
    own = points.frequency_mhz[points.sweep == 1]
    assert mhz[333] in own
    assert 70 < len(own) < 90
    assert 29.5 <= own.min() < own.max() <= 1000.5
    assert np.diff(own[own <= 100]).max() < 2.1


def test_sweeps_on_other_frequencies_are_interpolated_only_over_short_steps():
    fine = np.arange(30, 100, 0.3)
    sweeps = [sweep("a", fine), sweep("b", fine + 0.1), sweep("sparse", [30, 60.05, 90])]
    points = compared_points(sweeps, 100)
    assert points.nsa_db == pytest.approx(points.frequency_mhz / 10, abs=0.01)
    assert np.bincount(points.sweep)[:2].min() > 40
    sparse = points.frequency_mhz[points.sweep == 2]
    assert np.abs(sparse[:, None] / [30, 60.05, 90] - 1).min(axis=1).max() <= 0.001


def test_tones_that_wander_from_run_to_run_are_one_frequency():
    tones = np.arange(30.0, 100, 5)
    points = compared_points([sweep(str(n), tones * (1 + n * 1e-5)) for n in range(-3, 4)], 100)
    assert np.bincount(points.column).tolist() == [7] * len(tones)


def test_each_pair_of_antennas_has_its_own_shared_part():
    points = compared_points([sweep("s", [100, 200]), sweep("s", [200, 300], ("b", "c"))], 100)
    assert len(set(points.column.tolist())) == 4
    assert [grid.full_wave for grid in points.grids] == [False, True, False]


def test_a_narrow_feature_is_always_fitted():
    points = compared_points([sweep("one", np.arange(30, 100.1, 1.5))], 100)
    for at in range(len(points)):
        fitted = to_be_fitted(points, np.eye(len(points))[at])
        assert fitted[at]
        assert fitted.sum() <= 14


@pytest.mark.parametrize("step_mhz", [1.5, 5])
def test_the_noise_of_a_reading_is_found_beside_a_rooms_ripple(step_mhz):
    rng = np.random.default_rng(1)
    points = compared_points([sweep(str(n), np.arange(30, 101, step_mhz)) for n in range(20)], 100)
    ripple_db = np.sin(points.frequency_mhz / 8 + points.sweep)
    found = reading_noise_db(points, ripple_db + rng.normal(0, 0.25, len(points)))
    assert found == pytest.approx(0.25, rel=0.2)

"""The rules by which a fitted fault is named, on made-up costs."""

from types import SimpleNamespace

import numpy as np
import pytest
from diagnosis.simulation import chamber, tile

from anechoic.diagnosis import decision
from anechoic.diagnosis.faults import Fault, claims
from anechoic.diagnosis.fitting import Fit
from anechoic.diagnosis.ordinary_errors import Misfit
from anechoic.lab.chamber_file import chamber_from_keys
from anechoic.physics.lining_description import resolve

COUNT = 300
ENSEMBLE = resolve(chamber_from_keys("room", chamber((9, 6, 5), [tile()], (0, 0))).description)


def poorer(surface=None, by=-1.0):
    return Fault("lining" if surface is None else "surface", ("ferrite_factor",), (by,), surface)


def fit(chi_squared, *faults):
    return Fit(faults, np.zeros(COUNT), Misfit(chi_squared, chi_squared, ()))


class Points:
    frequency_mhz = np.array([30.0, 60.0, 100.0])

    def __len__(self):
        return COUNT


def study(chi_squared=0.0):
    comparison = SimpleNamespace(ensemble=ENSEMBLE, measured=SimpleNamespace(position_m=0.02))
    return SimpleNamespace(unchanged=fit(chi_squared), points=Points(), comparison=comparison)


@pytest.fixture
def decide(monkeypatch):
    def decided(described, *fits, predicts=True):
        monkeypatch.setattr(decision, "_predicts", lambda *_: predicts)
        fitters = [
            SimpleNamespace(best=x, faults=x.faults, solves=1, linearized=lambda: None)
            for x in fits
        ]
        found = decision.decide(study(described), fitters)
        return [claims(each.fit.faults) for each in (found.best, *found.rivals)]

    return decided


def test_a_decisive_fault_is_named(decide):
    assert decide(2000, fit(150, poorer(3)), fit(900, poorer())) == [{("surface", 3)}]


def test_a_fault_that_does_not_pay_for_its_freedom_is_not(decide):
    assert decide(170, fit(150, poorer(3))) == [set()]


def test_nor_is_one_that_leaves_much_unexplained(decide):
    assert decide(3000, fit(1200, poorer(3))) == [set()]


def test_nor_one_that_fails_on_setups_left_out(decide):
    assert decide(2000, fit(150, poorer(3)), predicts=False) == [set()]


def test_a_fault_that_fits_as_well_is_a_rival(decide):
    found = decide(2000, fit(150, poorer(3)), fit(154, poorer(2)), fit(170, poorer(0)))
    assert found == [{("surface", 3)}, {("surface", 2)}]


def test_a_second_fault_must_be_needed(decide):
    alone = fit(600, poorer())
    assert decide(9000, alone, fit(500, poorer(), poorer(1))) == [{("lining", None)}]
    assert decide(9000, alone, fit(150, poorer(), poorer(1))) == [
        {("lining", None), ("surface", 1)}
    ]


def test_a_small_second_fault_is_not_named_beside_a_lining_that_nearly_fits(decide):
    fits = fit(320, poorer()), fit(240, poorer(), poorer(1))
    assert decide(9000, *fits) == [{("lining", None)}]


def test_the_one_sound_wall_among_poor_ones_is_not_blamed(decide):
    fits = fit(600, poorer()), fit(150, poorer(), poorer(1, by=1.0))
    assert decide(9000, *fits) == [{("lining", None)}]


def test_a_change_within_the_tolerances_is_no_fault():
    small = poorer(by=-0.05), Fault("geometry", ("distance",), (0.08,))
    large = poorer(2, by=-0.2), Fault("geometry", ("distance",), (-0.15,))
    assert decision.beyond_tolerance(study(), (*small, *large)) == large

"""Wire antennas of other sizes against ``nec2c``, run here."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from physics.wires_support import NEC_GAIN, Nec, biconical, link, nec_nsa_db

from anechoic.physics.scene import POLARIZATIONS
from anechoic.physics.wires import (
    Biconical,
    Dipole,
    antenna_factor_db,
    half_length_m,
    pair_nsa_db,
)

pytestmark = pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")


def peer(antenna):
    """The antenna for NEC-2, with its load scaled as NEC-2's feed scales every impedance."""
    _, gain = Nec(antenna).fed(50)
    return Nec(replace(antenna, balun_ohm=antenna.balun_ohm / gain))


def test_nec_does_not_conserve_power_at_the_reference_feed():
    for frequency_mhz in (30, 200):
        assert Nec(biconical(50)).fed(frequency_mhz)[1] == pytest.approx(NEC_GAIN, rel=0.01)


@pytest.mark.parametrize("frequency_mhz", [30.0, 300.0])
def test_a_tuned_dipole_is_resonant(frequency_mhz):
    length_m = 2 * float(half_length_m(Dipole(None, 0.001, 50.0), frequency_mhz))
    impedance_ohm, _ = Nec(Dipole(length_m, 0.001, 50.0)).fed(frequency_mhz)
    assert impedance_ohm == pytest.approx(72, abs=2)


@pytest.mark.parametrize("ground_plane", [True, False])
@pytest.mark.parametrize("polarization", POLARIZATIONS)
def test_unequal_dipoles_off_resonance(polarization, ground_plane):
    tx, rx = Dipole(1.8, 0.003, 50.0), Dipole(1.1, 0.001, 200.0)
    fixed, frequency_mhz = link(polarization, 3, 1, [1.3]), np.array([30.0, 80.0, 130.0, 200.0])
    expected_db = [nec_nsa_db(Nec(tx), Nec(rx), fixed, f, ground_plane) for f in frequency_mhz]
    found_db = pair_nsa_db(tx, rx, [fixed], frequency_mhz, ground_plane=ground_plane)
    assert found_db[0] == pytest.approx(expected_db, abs=0.1)


@pytest.mark.parametrize("polarization", POLARIZATIONS)
def test_other_biconicals(polarization):
    tx = Biconical(0.06, 0.62, 0.4, 0.2, 4, 0.002, 200.0)
    rx = Biconical(0.05, 0.35, 0.25, 0.16, 5, 0.0015, 50.0)
    fixed, frequency_mhz = link(polarization, 3, 1, [1.4]), np.array([35.0, 80.0, 120.0, 250.0])
    peers = peer(tx), peer(rx)
    expected_db = [nec_nsa_db(*peers, fixed, f) for f in frequency_mhz]
    assert pair_nsa_db(tx, rx, [fixed], frequency_mhz)[0] == pytest.approx(expected_db, abs=0.3)


def test_biconical_factor_against_a_finely_cut_feed():
    antenna, frequency_mhz = biconical(200), np.array([30.0, 70.0, 150.0])
    _, gain = Nec(antenna, 3).fed(50)
    fine = Nec(replace(antenna, balun_ohm=200 / gain), 3)
    expected_db = [fine.factor_db(f) for f in frequency_mhz]
    assert antenna_factor_db(antenna, frequency_mhz) == pytest.approx(expected_db, abs=0.2)

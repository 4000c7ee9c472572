import numpy as np
import pytest

from anechoic.physics.patterns import Pattern

ANGLES = np.linspace(0, 180, 181)
MHZ = np.array(300.0)


def sphere(count=200):
    """Cosines to the boresight and to the elements, evenly over the sphere."""
    forward = (np.arange(count)[:, None] + 0.5) / count * 2 - 1
    along = np.sqrt(1 - forward**2) * np.cos((np.arange(count) + 0.5) * np.pi / count)
    return forward + 0 * along, along


def cuts(e_db=None, h_db=None):
    e_plane, h_plane = (() if cut is None else (tuple(cut),) for cut in (e_db, h_db))
    return Pattern((300.0,), angle_deg=tuple(ANGLES), e_plane_db=e_plane, h_plane_db=h_plane)


@pytest.mark.parametrize("gain_dbi", [5.0, 7.0, 10.0, 15.0])
def test_a_gain_gives_a_beam_of_that_directivity(gain_dbi):
    forward, along = sphere(600)
    pattern = Pattern((300.0,), gain_dbi=(gain_dbi,))
    power = pattern.over_dipole(MHZ, forward, along) ** 2 * (1 - along**2)
    assert -10 * np.log10(power.mean()) == pytest.approx(gain_dbi, abs=0.05)
    assert pattern.over_dipole(MHZ, np.array(1.0), np.array(0.0)) == pytest.approx(1)


@pytest.mark.parametrize("gain_dbi", [(), (-15.0,), (2.15,)])
def test_no_more_gain_than_a_dipole_is_a_dipole(gain_dbi):
    np.testing.assert_allclose(Pattern((30.0,), gain_dbi).over_dipole(MHZ, *sphere()), 1, atol=1e-6)


@pytest.mark.parametrize("given", ["both", "e", "h"])
def test_a_dipoles_cuts_give_back_a_dipole(given):
    e_db = 20 * np.log10(np.abs(np.cos(np.radians(ANGLES))) + 1e-9)
    pattern = cuts(None if given == "h" else e_db, None if given == "e" else 0 * ANGLES)
    forward, along = sphere()
    clear = np.abs(forward) > 0.1
    np.testing.assert_allclose(pattern.over_dipole(MHZ, forward, along)[clear], 1, atol=1e-3)


def test_each_cut_is_met_in_its_own_plane_relative_to_boresight():
    pattern = cuts(6 - ANGLES / 4, 6 - ANGLES / 10)
    angle = np.radians([0.0, 20.0, 60.0, 140.0])
    in_e = pattern.over_dipole(MHZ, np.cos(angle), np.sin(angle)) * np.abs(np.cos(angle))
    in_h = pattern.over_dipole(MHZ, np.cos(angle), 0 * angle)
    np.testing.assert_allclose(20 * np.log10(in_e), [0, -5, -15, -35], atol=1e-3)
    np.testing.assert_allclose(20 * np.log10(in_h), [0, -2, -6, -14], atol=1e-3)


def test_cuts_follow_the_frequency_and_hold_their_ends():
    rows = ((0.0, 0.0), (0.0, -20.0))
    pattern = Pattern((100.0, 400.0), angle_deg=(0.0, 180.0), e_plane_db=rows, h_plane_db=rows)
    behind = pattern.over_dipole(
        np.array([30.0, 100, 200, 400, 900]), np.array(-1.0), np.array(0.0)
    )
    np.testing.assert_allclose(behind, [1, 1, 0.55, 0.1, 0.1], rtol=1e-5)


def test_the_phase_centre_moves_in_step_with_the_wavelength():
    pattern = Pattern((200.0, 1000.0), phase_centre_m=(0.5, 0.1))
    mhz = np.array([100.0, 200, 400, 1000, 2000])
    np.testing.assert_allclose(pattern.setback_m(mhz), [0.5, 0.5, 0.25, 0.1, 0.1])
    assert not pattern.directive
    assert not Pattern((200.0,), gain_dbi=(6.0,)).setback_m(mhz).any()

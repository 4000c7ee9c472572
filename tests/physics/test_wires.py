"""Wire antennas against closed forms, their own symmetries, and stored NEC-2 results."""

from dataclasses import replace

import numpy as np
import pytest
from physics.wires_support import NEC_GAIN, biconical, link, reference_scans, table

from anechoic.physics.scene import POLARIZATIONS, Link
from anechoic.physics.units import nsa_db, wavenumber
from anechoic.physics.wires import (
    Biconical,
    Dipole,
    antenna_factor_db,
    half_length_m,
    pair_nsa_db,
    usable,
)
from anechoic.physics.wires.radiator import radiator

TUNED = Dipole(None, 0.0015, 100.0)
SMALL = Biconical(0.03, 0.25, 0.15, 0.1, 5, 0.001, 200.0)


def test_tuned_dipole_pairs_match_nec():
    for row in table("dipole-open-site.csv"):
        polarization = row.pop("polarization")
        row = {key: float(value) for key, value in row.items()}
        fixed = link(polarization, row["distance_m"], row["tx_height_m"], [row["rx_height_m"]])
        at = np.array([row["frequency_mhz"]])
        for length_m in (row["length_m"], None):
            dipole = Dipole(length_m, row["wire_radius_m"], row["balun_ohm"])
            sa_db = pair_nsa_db(dipole, dipole, [fixed], at)[0] + 2 * antenna_factor_db(dipole, at)
            assert sa_db == pytest.approx(row["sa_db"], abs=0.2)


@pytest.mark.parametrize("balun_ohm", [50, 200])
def test_biconical_scans_match_nec_at_the_load_that_nec_really_has(balun_ohm):
    links, frequency_mhz, expected_db = reference_scans(balun_ohm)
    antenna = biconical(balun_ohm * NEC_GAIN)
    found_db = pair_nsa_db(antenna, antenna, links, frequency_mhz)
    assert found_db == pytest.approx(expected_db, abs=0.3)


@pytest.mark.parametrize("balun_ohm", [50, 200])
def test_biconical_scans_keep_their_documented_distance_from_nec_as_stored(balun_ohm):
    links, frequency_mhz, expected_db = reference_scans(balun_ohm)
    antenna = biconical(balun_ohm)
    error_db = np.abs(pair_nsa_db(antenna, antenna, links, frequency_mhz) - expected_db)
    assert error_db.max() < 0.48
    assert np.mean(error_db < 0.3) > 0.92


@pytest.mark.parametrize("antenna", [biconical(50), SMALL, Dipole(1.0, 0.002, 50.0)])
def test_a_short_antenna_radiates_the_power_that_it_takes(antenna):
    at = np.array([10.0])
    alone = radiator(antenna, "vertical", at)
    loop_ohm = 1 / (alone.currents @ alone.feed)
    height_m = abs(loop_ohm) / np.sqrt(50 * antenna.balun_ohm)
    height_m /= 10 ** (antenna_factor_db(antenna, at) / 20)
    radiation_ohm = 20 * (wavenumber(at) * height_m) ** 2
    assert loop_ohm.real - antenna.balun_ohm == pytest.approx(radiation_ohm, rel=0.01)


def test_a_matched_resonant_dipole_has_the_textbook_factor():
    frequency_mhz = np.geomspace(30, 1000, 30)
    factor_db = antenna_factor_db(replace(TUNED, balun_ohm=72.0), frequency_mhz)
    assert factor_db == pytest.approx(20 * np.log10(frequency_mhz) - 29.78 - 2.15, abs=0.06)


@pytest.mark.parametrize("ground_plane", [True, False])
@pytest.mark.parametrize("polarization", POLARIZATIONS)
def test_short_dipoles_are_point_dipoles_with_their_near_field(polarization, ground_plane):
    frequency_mhz = np.geomspace(20, 200, 25)
    k, vertical = wavenumber(frequency_mhz), polarization == "vertical"

    def field(rise_m):
        r = np.hypot(3, rise_m)
        near, axial = 1j / (k * r) + 1 / (k * r) ** 2, vertical * (rise_m / r) ** 2
        return np.exp(-1j * k * r) / r * (1 - near - axial * (1 - 3 * near))

    g = field(0.5) + ground_plane * (1 if vertical else -1) * field(2.5)
    short, fixed = Dipole(0.04, 1e-4, 50.0), link(polarization, 3, 1, [1.5])
    found_db = pair_nsa_db(short, short, [fixed], frequency_mhz, ground_plane=ground_plane)
    assert found_db[0] == pytest.approx(nsa_db(g, frequency_mhz), abs=0.01)


@pytest.mark.parametrize("polarization", POLARIZATIONS)
@pytest.mark.parametrize("other", [SMALL, TUNED])
def test_reciprocity(polarization, other):
    frequency_mhz, antenna = np.array([60.0, 140.0, 290.0]), biconical(50)
    there = pair_nsa_db(antenna, other, [link(polarization, 3, 1, [2.2])], frequency_mhz)
    back = pair_nsa_db(other, antenna, [link(polarization, 3, 2.2, [1])], frequency_mhz)
    assert there == pytest.approx(back, abs=0.002)


@pytest.mark.parametrize(("antenna", "top_mhz"), [(biconical(50), 300), (TUNED, 1000)])
def test_a_continuous_scan_is_the_best_of_fine_steps(antenna, top_mhz):
    frequency_mhz = np.linspace(80, top_mhz, 12)
    places = [(p, distance_m, 1.5) for p in POLARIZATIONS for distance_m in (3, 10)]
    scans = [link(*place, continuous=True) for place in places]
    steps = [link(*place, np.linspace(1, 4, 601)) for place in places]
    found_db = pair_nsa_db(antenna, antenna, scans, frequency_mhz)
    assert found_db == pytest.approx(pair_nsa_db(antenna, antenna, steps, frequency_mhz), abs=0.02)


@pytest.mark.parametrize("antenna", [biconical(50), TUNED])
def test_a_point_does_not_depend_on_the_sweep_around_it(antenna):
    frequency_mhz = np.linspace(100, 300, 801)
    links = [link("horizontal", 3, 1, continuous=True), link("vertical", 10, 1.5, [2.0])]
    swept_db = pair_nsa_db(antenna, antenna, links, frequency_mhz)
    some = [777, 3, 402, 3, 650]
    for row, one in enumerate(links):
        alone_db = pair_nsa_db(antenna, antenna, [one], frequency_mhz[some])
        assert alone_db[0] == pytest.approx(swept_db[row, some], abs=0.02)


def test_translation_and_bearing_change_nothing():
    moved = Link("horizontal", (-1.0, 2.0, 1.0), (0.8, -0.4), (1.0, 4.0), True)
    links = [link("horizontal", 3, 1, continuous=True), moved]
    first, second = pair_nsa_db(SMALL, SMALL, links, np.array([200.0]))
    assert first == second


def test_no_number_where_an_antenna_cuts_the_floor_or_its_partner():
    frequency_mhz = np.array([30.0, 60.0, 100.0])
    assert half_length_m(TUNED, frequency_mhz) == pytest.approx([2.41, 1.2, 0.715], abs=0.01)
    links = [link("vertical", 10, 2), link("vertical", 10, 2, [3.0]), link("horizontal", 10, 2)]
    missing = np.isnan(pair_nsa_db(TUNED, TUNED, links, frequency_mhz))
    assert missing.tolist() == [[True, True, False], [True, False, False], [False] * 3]
    assert np.isfinite(pair_nsa_db(TUNED, TUNED, links, frequency_mhz, ground_plane=False)).all()
    assert np.isnan(pair_nsa_db(SMALL, SMALL, [link("vertical", 0.15, 1)], frequency_mhz)).all()


def test_no_number_where_the_method_does_not_hold():
    frequency_mhz, antenna = np.array([300.0, 1000.0]), biconical(50)
    assert usable(antenna, frequency_mhz).tolist() == [True, False]
    assert np.isnan(antenna_factor_db(antenna, frequency_mhz)).tolist() == [False, True]
    found_db = pair_nsa_db(antenna, TUNED, [link("vertical", 3, 1)], frequency_mhz)
    assert np.isnan(found_db).tolist() == [[False, True]]
    thick = Dipole(1.0, 0.1, 50.0)
    assert np.isnan(pair_nsa_db(thick, thick, [link("vertical", 3, 1)], frequency_mhz)).all()
    assert pair_nsa_db(antenna, antenna, [], frequency_mhz).shape == (0, 2)

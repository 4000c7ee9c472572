"""Antenna factors, their uncertainty, and calibration dates."""

import numpy as np
import pytest


def test_linear_in_decibels_against_frequency(bench):
    bench.antenna("bicon", factors=bench.factors("af.csv", np.array([10, 27]), [30, 200]))
    sweep = bench.sweep(file=bench.attenuation())
    np.testing.assert_allclose(sweep.factor_rx_db, 7 + bench.mhz / 10)
    np.testing.assert_allclose(sweep.nsa_db, bench.sa_db(bench.mhz) - 14 - bench.mhz / 5)


@pytest.mark.parametrize(
    ("geometry", "factor_db"),
    [
        ({}, 10),
        ({"polarization": "v"}, 11),
        ({"polarization": "v", "tx_m": [0, 0, 1.5]}, 12),
        ({"rx_m": [10, 0]}, 13),
    ],
)
def test_the_most_specific_table_wins(bench, geometry, factor_db):
    entries = [
        {"value": 12, "polarization": "vertical", "height_m": 1.5},
        {"value": 10},
        {"value": 11, "polarization": "vertical"},
        {"value": 13, "distance_m": 10},
    ]
    bench.antenna("bicon", factors=entries)
    assert (
        bench.sweep(bench.setup(file=bench.attenuation(), **geometry)).factor_tx_db[0] == factor_db
    )


def test_a_tie_no_match_or_no_factors(bench):
    file = bench.attenuation()
    bench.antenna("bicon", factors=[{"value": 12, "height_m": 1}, {"value": 11, "distance_m": 3}])
    assert "Entries 1 and 2 apply equally" in bench.error(file=file)
    bench.antenna("bicon", factors=[{"value": 12, "polarization": "v"}])
    assert "No entry applies to horizontal polarization" in bench.error(file=file)
    bench.antenna("bicon", factors=None)
    assert "has no 'factors'" in bench.error(file=file)
    assert "No 'rx_antenna'" in bench.error(file=file, rx_antenna=None)


def test_a_pairs_combined_factor(bench):
    bench.antenna("pair", factors=bench.factors("pair.csv", 25, [30, 200]), pair=True)
    sweep = bench.sweep(file=bench.attenuation(), tx_antenna="pair", rx_antenna="pair")
    assert (sweep.factor_tx_db[0], sweep.factor_rx_db[0]) == (12.5, 12.5)
    assert sweep.factor_uncertainty_db[0] == 2
    assert "used with 'bicon'" in bench.error(file="sa.csv", tx_antenna="pair")


@pytest.mark.parametrize(
    ("tx", "rx", "expected_db"),
    [
        ({}, {}, 2),
        ({"uncertainty_db": 0}, {"uncertainty_db": 0.4}, 0.4),
        ({"uncertainty_db": 3, "factors": {"value": 12, "uncertainty_db": 0.3}}, {}, 1.3),
        ({"calibration": {"laboratory": "A"}}, {"calibration": {"laboratory": "a"}}, 2),
        ({"calibration": {"laboratory": "A"}}, {}, 2),
        (
            {"uncertainty_db": 0.6, "calibration": {"laboratory": "A"}},
            {"uncertainty_db": 0.8, "calibration": {"laboratory": "B"}},
            1,
        ),
    ],
)
def test_the_two_uncertainties_combine(bench, tx, rx, expected_db):
    antennas = {"tx_antenna": bench.antenna("tx", **tx), "rx_antenna": bench.antenna("rx", **rx)}
    sweep = bench.sweep(file=bench.attenuation(), **antennas)
    np.testing.assert_allclose(sweep.factor_uncertainty_db, expected_db)


def test_columns_of_a_certificate(bench):
    columns = {"AF 3 m": 12, "AF 10 m": 11, "Uncertainty (dB)": np.array([0.5, 2.2])}
    entry = {"file": bench.factors("af.csv", columns, [30, 200]), "uncertainty_column": 4}
    bench.antenna("bicon", factors=entry, column="10 m")
    sweep = bench.sweep(file=bench.attenuation())
    np.testing.assert_allclose(sweep.factor_tx_db, 11)
    np.testing.assert_allclose(sweep.factor_uncertainty_db, 0.4 + bench.mhz / 50)


@pytest.mark.parametrize(
    ("columns", "expected_db"),
    [
        ({"Uncertainty (dB)": 0.7}, 0.7),
        ({"Gain (dBi)": 1.5, "U (k=2) [dB]": 0.7}, 0.7),
        ({"Expanded uncertainty 95 % (+/- dB)": 0.7}, 0.7),
        ({"± dB": 0.7}, 0.7),
        ({"Standard uncertainty (dB)": 0.35, "Expanded uncertainty (dB)": 0.7}, 0.7),
        ({"AF V (dB/m)": 13, "Unc. vertical (dB)": 0.9, "Unc. horizontal (dB)": 0.7}, 0.7),
        ({"Uncertainty k=1 (dB)": 0.35}, None),
        ({"Uncertainty k=3 (dB)": 0.35}, None),
        ({"u (dB)": 0.35}, None),
        ({"Uncertainty (dB)": 0.35, "k": 1}, None),
        ({"Uncertainty (%)": 4}, None),
        ({"Uncertainty": 4}, None),
        ({"Uncertainty + (dB)": 0.7, "Uncertainty - (dB)": 0.9}, None),
        ({"Uncertainty + (dB)": 0.7}, None),
        ({"Uncertainty V (dB)": 0.7}, None),
        ({"Return loss (dB)": 9, "Uncertainty (dB)": 0.7}, None),
        ({"Uncertainty (dB)": 12}, None),
        ({"Uncertainty (dB)": np.array([0.7, np.nan])}, None),
    ],
)
def test_a_certificates_own_uncertainty(bench, columns, expected_db):
    file = bench.factors("af.csv", {"AF H (dB/m)": 12} | columns, [30, 200])
    bench.antenna("bicon", factors=file, column="AF H")
    sweep = bench.sweep(file=bench.attenuation())
    np.testing.assert_allclose(sweep.factor_uncertainty_db, 2 * (expected_db or 1))
    said = "was taken as the factors' uncertainty" if expected_db else "with 'uncertainty_column'"
    assert said in bench.notices


def test_a_stated_uncertainty_goes_before_the_certificates(bench):
    file = bench.factors("af.csv", {"AF (dB/m)": 12, "Uncertainty (dB)": 0.7}, [30, 200])
    bench.antenna("bicon", factors=file, uncertainty_db=0.4)
    np.testing.assert_allclose(bench.sweep(file=bench.attenuation()).factor_uncertainty_db, 0.8)
    assert "uncertainty" not in bench.notices.replace(str(bench.data), "")


@pytest.mark.parametrize(
    ("note", "expected_db"),
    [("All are standard uncertainties", 2), ("The standard uncertainty times k = 2", 1.4)],
)
def test_a_footnote_on_the_coverage_factor(bench, note, expected_db):
    file = bench.factors("af.csv", {"AF (dB/m)": 12, "Uncertainty (dB)": 0.7}, [30, 200])
    with (bench.data / "antennas" / file).open("a", encoding="utf-8") as certificate:
        certificate.write(f"\n{note}\n")
    bench.antenna("bicon", factors=file)
    sweep = bench.sweep(file=bench.attenuation())
    np.testing.assert_allclose(sweep.factor_uncertainty_db, expected_db)


@pytest.mark.parametrize(
    ("heading", "value", "doubt"),
    [
        ("Cable loss (dB)", 12, "was taken as antenna factors"),
        ("AF (dB/m)", -12, "no measuring antenna"),
        ("AF of the pair (dB/m)", 24, "'pair: true'"),
    ],
)
def test_a_doubtful_table_is_questioned(bench, heading, value, doubt):
    bench.antenna("bicon", factors=bench.factors("af.csv", value, [30, 200], heading))
    bench.measure(file=bench.attenuation())
    assert doubt in bench.notices


def test_gain_is_no_factor(bench):
    bench.antenna("bicon", factors=bench.factors("af.csv", 2, [30, 200], "Gain (dBi)"))
    assert "not an antenna factor" in bench.error(file=bench.attenuation())


@pytest.mark.parametrize(
    ("calibration", "notice"),
    [
        ({"date": "2026-03-02", "due": "2026-03-03"}, None),
        ({"due": "2026-03-02"}, "expired on 2026-03-02"),
        ({"date": "2026-03-04"}, "is dated 2026-03-04, after"),
    ],
)
def test_calibration_dates(bench, calibration, notice):
    bench.antenna("bicon", calibration=calibration)
    notices = bench.measure(
        file=bench.attenuation(),
        date="2026-03-02",
        end_date="2026-03-03",
        equipment=[{"name": "Receiver", "calibration": calibration}],
    ).notices
    assert [notice in each.what for each in notices] == ([True, True] if notice else [])


def test_an_uncertainty_counts_as_assumed_only_if_nothing_states_it(bench):
    columns = {"Antenna factor (dB/m)": 12, "Uncertainty (dB)": 0.6}
    bench.antenna("certified", factors=bench.factors("certified.csv", columns, [20, 1000]))
    sweep = bench.sweep(file=bench.attenuation(), tx_antenna="certified")
    assert sweep.default_uncertainty == ("bicon",)
    np.testing.assert_allclose(sweep.factor_uncertainty_db, 1.6)

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from labs import BOULDER, LEXINGTON, REFERENCE, campaign_file, edit, example_lab

import anechoic
from anechoic.analysis import bands, validity
from anechoic.analysis.bands import Status
from anechoic.physics import open_site
from anechoic.physics.scene import Link, Room
from anechoic.physics.units import nsa_db


def one_bounce(lab):
    both = [anechoic.compare(campaign_file(lab, name)) for name in (BOULDER, LEXINGTON)]
    datasets = [dataset.sel(model="one-bounce") for each in both for dataset in each.values()]
    return xr.concat(datasets, "setup")


@pytest.fixture(scope="module", params=["computed", "allowance"])
def lab(request, tmp_path_factory):
    folder = example_lab(tmp_path_factory.mktemp("lab"), (BOULDER, LEXINGTON))
    if request.param == "allowance":
        edit(folder / "data" / "antennas" / "biconical.yaml", wires=None)
    return folder


def test_the_coupled_band_holds_the_example_and_stays_narrow(lab):
    d = one_bounce(lab)
    assert (
        (d.coupled_band_lower <= d.residual) & (d.residual <= d.coupled_band_upper)
    ).mean() >= 0.9
    half_width = (d.coupled_band_upper - d.coupled_band_lower) / 2
    assert half_width.sel(frequency=slice(100, None)).median() <= 3
    assert (d.status.sel(frequency=slice(None, 40)) == Status.MODEL_NOT_VALID).mean() > 0.9


def test_a_forgotten_pad_is_unexplained_and_moves_no_band(lab, tmp_path):
    padded = example_lab(tmp_path, (BOULDER, LEXINGTON))
    antenna = "data/antennas/biconical.yaml"
    (padded / antenna).write_bytes((lab / antenna).read_bytes())
    for path in padded.glob("data/campaigns/*/*.csv"):
        trace = pd.read_csv(path, comment="#", index_col=0)
        (trace + 6).to_csv(path)
    before, after = one_bounce(lab), one_bounce(padded)
    assert (after.status.sel(frequency=slice(100, None)) == Status.UNEXPLAINED).mean() >= 0.9
    assert np.allclose(after.residual - before.residual, 6)
    xr.testing.assert_equal(after.band_term, before.band_term)


def test_field_terms_combine_as_fields():
    one, nothing = np.ones(1), np.full(1, np.nan)
    band = bands.combine(0 * one, 0, [0.3 * one, 0.4 * one, 0 * one], nothing, 0 * one)
    assert band.lower == pytest.approx(-20 * np.log10(1.5))
    assert band.upper == pytest.approx(20 * np.log10(2))


def test_a_band_covers_95_percent_of_simulated_errors():
    normal = np.random.default_rng(0).normal(size=(4, 100_000)) / 1.96
    residual = (
        2 * normal[0] + 0.5 * normal[1] - 20 * np.log10(abs(1 + 0.2 * normal[2] + 0.25 * normal[3]))
    )
    one = np.ones(1)
    band = bands.combine(2 * one, 0.5, [0.2 * one, 0.25 * one, 0 * one], np.nan * one, one)
    assert ((band.lower <= residual) & (residual <= band.upper)).mean() == pytest.approx(
        0.95, abs=0.015
    )


def test_each_status():
    one = np.ones(5)
    band = bands.combine(one, 0, [np.array([0, 0, 0, 0, 0.6]), 0 * one, 0 * one], 3 * one, one)
    invalid = validity.invalid_points(
        Room(),
        Link("vertical", (0, 0, 1), (3, 0), (1,)),
        (None, None),
        30 * one,
        model_holds=np.array([1, 1, 1, 0, 1], dtype=bool),
        field_error=band.field_error,
        height_m=one,
        sa_db=one,
    )
    found = band.status(np.array([0.5, 3, -3, 0, 0]), ~invalid[validity.Reason.INACCURATE])
    assert found.tolist() == [0, 1, 3, 2, 2]


def test_the_allowance_is_the_reports_at_30_mhz_and_covers_nec():
    link = Link("horizontal", (0, 0, 1.5), (3, 0), (1.5,))
    assert bands.allowance_db(link, np.array([30.0]), near_field=False) == pytest.approx(5)
    covered = []
    for (_, setup), rows in pd.read_csv(REFERENCE / "coupling.csv").groupby(["campaign", "setup"]):
        distance, polarization, height = setup.split("-")
        polarization = {"h": "horizontal", "v": "vertical"}[polarization]
        link = Link(polarization, (0, 0, int(height) / 100), (int(distance[:-1]), 0), (1, 4), True)
        mhz = rows.frequency_mhz.to_numpy(float)
        theory = nsa_db(open_site.predict(Room(), [link], mhz).field[0], mhz)
        covered += list(
            abs(rows.nsa_with_coupling_db - theory) <= bands.allowance_db(link, mhz, False)
        )
    assert np.mean(covered) >= 0.95


def test_the_position_term_in_free_space_is_the_spreading_loss(tmp_path):
    lab = example_lab(tmp_path)
    edit(lab / "data" / "chambers" / "boulder-like.yaml", type="fully-anechoic", absorber=None)
    d = anechoic.compare(campaign_file(lab))["vertical"].sel(setup="fixed-v-100", model="open-site")
    expected = 20 * np.log10(1 + np.sqrt(2) * 0.02 / 3)
    assert np.allclose(d.band_term.sel(term="position"), expected, rtol=0.02)


def test_a_phase_centre_counts_as_the_error_of_a_model_that_ignores_it(tmp_path):
    lab = example_lab(tmp_path)
    edit(lab / "data" / "chambers" / "boulder-like.yaml", type="fully-anechoic", absorber=None)
    edit(lab / "data" / "antennas" / "biconical.yaml", wires=None, phase_center_m=0.25)
    d = anechoic.compare(campaign_file(lab))["vertical"].sel(setup="fixed-v-100", model="open-site")
    expected = np.mean(bands.as_db(1 - 3 / 3.5))
    assert d.band_term.sel(term="model", frequency=200) == pytest.approx(expected, abs=0.02)

"""Drift across campaigns."""

from dataclasses import replace

import numpy as np
import pytest

from anechoic.analysis.history import LONGEST_AXIS, CampaignResults, Series, history
from anechoic.outputs.figures import history as figure
from anechoic.outputs.figures.style import png
from anechoic.outputs.history import history_dataset, read_campaign
from anechoic.outputs.netcdf import open_dataset, write_netcdf

MHZ = np.arange(30.0, 101.0)


def series(off_db=0.0, mhz=MHZ, name="a", x_m=0.0, factors_db=20.0):
    ones = np.ones(len(mhz))
    place = (x_m, 0, 1, x_m + 3, 0, 1, 4)
    deviation = mhz / 100 + off_db
    return Series(name, "vertical", place, mhz, deviation, factors_db * ones, 2 * ones, 0.5 * ones)


def campaign(name, date, *every):
    return CampaignResults(name, date, False, True, "pass", 1.0, 4.0, every)


def test_drift_is_flagged_beyond_the_uncertainty_of_the_difference():
    off = np.where(MHZ == 50, 0.72, 0.70)  # the uncertainty is 0.5 dB times the root of 2
    found = history(
        [campaign("new", "2026-01-01", series(off)), campaign("old", "2025-01-01", series())]
    )
    assert [each.name for each in found.campaigns] == ["old", "new"]
    assert np.isnan(found.flagged[0]).all()
    assert MHZ[found.flagged[1, 0] == 1].tolist() == [50]
    np.testing.assert_allclose(found.drift_db[1, 0], off, atol=1e-6)


def test_a_new_calibration_brings_its_uncertainty():
    found = history([campaign("a", "", series()), campaign("b", "", series(2.5, factors_db=20.3))])
    assert found.uncertainty_db[1] == pytest.approx(np.sqrt(2 * (2**2 + 0.5**2)))
    assert not found.flagged[1].any()


def test_slow_drift_adds_up():
    found = history([campaign(str(n), f"202{n}-01-01", series(0.3 * n)) for n in range(4)])
    assert (found.flagged == 1).any(axis=(1, 2)).tolist() == [False, False, False, True]


def test_setups_match_by_geometry_and_not_by_name():
    later = campaign("b", "", series(3, name="renamed", x_m=0.02), series(3, x_m=0.6))
    found = history([later, campaign("z", "2020-01-01", series())])
    assert list(found.setups) == ["a", "a (b)"]
    assert found.flagged[1, 0].all()
    assert np.isnan(found.flagged[1, 1]).all()


def test_other_grids_are_compared_only_between_close_points():
    sparse = np.r_[30:51:1.0, 100]
    found = history(
        [campaign("a", "", series(mhz=sparse)), campaign("b", "", series(mhz=MHZ + 0.5))]
    )
    compared = np.isfinite(found.drift_db[1, 0])
    assert found.frequency_mhz[compared].tolist() == np.arange(30.5, 50).tolist()
    assert np.abs(found.drift_db[1, 0, compared]).max() < 1e-6
    assert np.isfinite(found.deviation_db).sum() == len(sparse) + len(MHZ)


def test_ever_new_grids_do_not_grow_the_axis():
    found = history([campaign(f"{n:02}", "", series(mhz=MHZ + n / 100)) for n in range(60)])
    assert (len(found.frequency_mhz), found.thinned) == (LONGEST_AXIS, True)
    assert np.nanmax(np.abs(found.drift_db)) < 1e-3


def test_simulated_data_is_no_baseline_for_a_measurement():
    simulated = replace(campaign("a", "", series(5)), simulated=True)
    found = history([simulated, campaign("b", "", series()), campaign("c", "", series())])
    assert np.isnan(found.drift_db[1]).all()
    assert (found.baseline[2] == 1).all()


def panel_names(drawn):
    gids = (artist.get_gid() for artist in drawn.artists)
    return [gid.removesuffix("/frame") for gid in gids if gid.endswith("/frame")]


@pytest.mark.parametrize(("count", "mhz", "panels"), [(1, MHZ[:1], 2), (12, MHZ, 3)])
def test_one_point_or_many_undated_campaigns_make_a_dataset_and_a_figure(
    tmp_path, count, mhz, panels
):
    campaigns = [campaign(f"$v_{n:02}", "", series(n / 4, mhz)) for n in range(count)]
    campaigns[0] = replace(campaigns[0], verdict="", worst_deviation_db=np.nan, tolerance_db=np.nan)
    found = history(campaigns)
    write_netcdf(history_dataset("room", found), tmp_path / "history.nc")
    read = open_dataset(tmp_path / "history.nc")
    assert read["campaign"].values.tolist() == [each.name for each in campaigns]
    assert read["points_drifted"].values.tolist() == [len(mhz) * (n > 2) for n in range(count)]
    drawn = figure.draw("room", found)
    assert len(panel_names(drawn)) == panels
    assert png(drawn).startswith(b"\x89PNG")


def test_the_drift_drawn_is_a_flagged_one_before_a_larger_one():
    before = series(), series(x_m=1)
    after = series(1.0), series(2.5, x_m=1, factors_db=21)  # only the first is flagged
    drawn = figure.draw("room", history([campaign("a", "", *before), campaign("b", "", *after)]))
    (line,) = (a for a in drawn.artists if a.get_gid() == "Drift/vertical/1")
    np.testing.assert_allclose(line.get_ydata(), np.ones(len(MHZ)), atol=1e-6)


@pytest.mark.parametrize("others", [0, 2])
def test_a_campaign_with_a_verdict_and_no_curves_has_its_place(tmp_path, others):
    verdict = {"verdict": "fail", "date": "2020-01-01", "simulated": False, "tolerance_db": 6.0}
    alone = read_campaign("alone", [], verdict | {"worst_deviation_db": 7.0}, True)
    found = history([alone, *(campaign(str(n), "", series()) for n in range(others))])
    write_netcdf(history_dataset("room", found), tmp_path / "history.nc")
    read = open_dataset(tmp_path / "history.nc")
    assert read["verdict"].values.tolist() == ["fail"] + ["pass"] * others
    assert read["worst_deviation"].values[0] == 7
    assert len(panel_names(figure.draw("room", found))) == (3 if others else 1)

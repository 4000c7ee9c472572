"""The full-wave model on the simulated example, whose traces come from another solver."""

import numpy as np
import pytest
import xarray as xr
from labs import BOULDER, LEXINGTON, campaign_file, edit, example_lab

import anechoic


@pytest.mark.parametrize("campaign", [BOULDER, LEXINGTON])
def test_the_residuals_lie_in_a_band_narrower_than_one_bounces(tmp_path, campaign):
    lab = example_lab(tmp_path, (campaign,), ("one-bounce", "wave"))
    datasets = anechoic.compare(campaign_file(lab, campaign)).values()
    d = xr.concat([each.drop_dims("resonance") for each in datasets], "setup")
    wave = d.sel(model="wave")
    assert (
        (wave.coupled_band_lower <= wave.residual) & (wave.residual <= wave.coupled_band_upper)
    ).all()
    width = (d.coupled_band_upper - d.coupled_band_lower).sel(frequency=slice(None, 69))
    assert (width.sel(model="wave") < width.sel(model="one-bounce")).all()
    assert np.array_equal(d.full_wave[0], d.frequency <= 100)
    assert np.abs(d.crossover_gap).max() < 0.3


def test_gain_that_the_wave_solution_leaves_out_counts_as_its_error(tmp_path):
    lab = example_lab(tmp_path, models=("rays", "wave"))
    tile = {"debye": {"infinity": 1, "delta": 1100, "relaxation_mhz": 7}}
    layer = {"type": "slab", "thickness_m": 0.0063, "permittivity": 12, "permeability": tile}
    edit(lab / "data/chambers/boulder-like.yaml", absorber=[layer])
    antenna = edit(lab / "data/antennas/biconical.yaml", wires=None, gain="gain.csv")
    (antenna.parent / "gain.csv").write_text("MHz,Gain (dBi)\n30,7\n200,7\n")
    d = anechoic.compare(campaign_file(lab))["horizontal"].sel(frequency=100, setup="center-h-100")
    assert abs(d.crossover_gap) > 0.8
    assert d.band_term.sel(term="model", model="wave") > 0.7 * abs(d.crossover_gap)

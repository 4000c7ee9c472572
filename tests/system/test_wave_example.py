"""The full-wave model on the simulated example, whose traces come from another solver."""

import numpy as np
import pytest
import xarray as xr
from labs import BOULDER, LEXINGTON, campaign_file, example_lab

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

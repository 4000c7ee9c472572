"""Patches in the wave solver."""

from dataclasses import replace

import numpy as np
import pytest
from physics.patch_support import DOOR, FERRITE, LINKS, ROOMS, patch, patched, reference_nsa_db
from physics.wave_support import TILES, solved

from anechoic.physics.absorbers import METAL
from anechoic.physics.patches import simplified
from anechoic.physics.units import nsa_db


@pytest.mark.parametrize("name", ROOMS)
def test_scans_agree_with_spectral_elements(name):
    mhz, expected_db = reference_nsa_db(name)
    low = mhz <= 100
    found = solved(FERRITE).predict(ROOMS[name], list(LINKS.values()), mhz[low])
    error_db = np.abs(nsa_db(found.field, mhz[low]) - expected_db[:, low])
    assert np.percentile(error_db, 95) < 0.3
    assert error_db.max() < 0.6
    assert found.valid.all()


def test_a_patch_of_the_same_lining_is_no_patch():
    assert simplified(patched(FERRITE, replace(DOOR, lining=TILES))) == FERRITE
    assert simplified(patched(FERRITE, DOOR, patch("left", (-2, 1), (0, 3), TILES))) == FERRITE


def test_patches_that_cover_a_surface_reline_it():
    halves = patch("left", (-4.5, 1), (0, 5.7), METAL), patch("left", (0, 4.5), (0, 5.7), METAL)
    linings = TILES, TILES, TILES, METAL, METAL, TILES
    assert simplified(patched(FERRITE, *halves)) == replace(FERRITE, linings=linings)

"""A substitute for a lining above the frequency where its layer model ends.

There an absorber scatters from its tips and absorbs the rest. The substitute is a resistive sheet
at the tips, set to reflect as the curve says. Behind it is a graded layer with equal permittivity
and permeability, which reflects nothing at normal incidence and more and more towards grazing.
"""

from __future__ import annotations

import numpy as np

from anechoic.physics.absorbers import Layer, Stack
from anechoic.physics.datasheet.curve import ascending
from anechoic.physics.materials import Tabulated
from anechoic.physics.units import Floats, wavenumber

SHEET_SHARE = 1e-5  # of the depth
SLABS = 12
ECHO_DB = -35.0  # the metal's echo against the curve, which it then moves by 0.16 dB at most
POINTS_PER_OCTAVE = 8
LEVELS_DB = (-80.0, -0.2)


def fit_high_frequency(shape: Stack, frequency_mhz: Floats, reflectivity_db: Floats) -> Stack:
    """A passive lining as deep as ``shape`` whose normal-incidence magnitude follows the curve.

    The curve is joined by straight lines against log frequency and held beyond its ends.
    The phase is not determined by the curve.
    """
    known_mhz, level_db = ascending(frequency_mhz, reflectivity_db)
    count = 1 + int(POINTS_PER_OCTAVE * np.log2(known_mhz[-1] / known_mhz[0]))
    at_mhz = np.union1d(known_mhz, np.geomspace(known_mhz[0], known_mhz[-1], count)[1:-1])
    level_db = np.interp(np.log(at_mhz), np.log(known_mhz), np.clip(level_db, *LEVELS_DB))

    def material(nepers: Floats, thickness_m: float) -> Tabulated:
        loss = nepers / (wavenumber(at_mhz) * thickness_m)
        return Tabulated(tuple(at_mhz.tolist()), (1.0,) * len(at_mhz), tuple(loss.tolist()))

    magnitude = 10 ** (level_db / 20)
    sheet_m = SHEET_SHARE * shape.depth_m
    layers = [Layer("slab", sheet_m, material(2 * magnitude / (1 - magnitude), sheet_m))]
    slab_m = (shape.depth_m - sheet_m) / SLABS
    one_way_nepers = -(level_db + ECHO_DB) * np.log(10) / 40
    for share in np.diff(np.linspace(0, 1, SLABS + 1) ** 3):
        matched = material(share * one_way_nepers, slab_m)
        layers.append(Layer("slab", slab_m, matched, matched))
    return Stack(tuple(layers))

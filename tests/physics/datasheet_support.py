"""Simulated linings and their datasheets, and how well a fit to one predicts a chamber."""

from dataclasses import replace

import numpy as np
import pandas as pd
from physics.wires_support import REFERENCE

from anechoic.physics.absorbers import METAL, Layer, Stack
from anechoic.physics.datasheet import fit, reflectivity_db
from anechoic.physics.materials import Constant, Debye, Tabulated
from anechoic.physics.scene import Link, Room

TABLE_MHZ = np.geomspace(10, 20000, 300)


def measured(name):
    """The columns of a table of measurements by others, which credits them."""
    return pd.read_csv(REFERENCE / "measured" / name, comment="#").to_numpy(dtype=float).T


def tabulated(values):
    return Tabulated(tuple(TABLE_MHZ), tuple(values.real), tuple(-values.imag))


def power_law(infinity, strength, exponent):
    """Causal, but no finite sum of Debye poles."""
    return tabulated(infinity + strength * (1j * TABLE_MHZ / 100) ** -exponent)


def taper(taper_m, base_m, foam, shape="pyramid"):
    return Layer(shape, taper_m, foam), Layer("slab", base_m, foam)


TILE = Layer("slab", 0.0063, Constant(12), Debye(1, 1100, 7))
# Domain walls that ring, with spins that relax: not among the fit's own laws.
RINGING = (
    1 + 600 / (1 + 1j * TABLE_MHZ / 9) + 500 / (1 - (TABLE_MHZ / 12) ** 2 + 1j * TABLE_MHZ / 6)
)
OTHER_TILE = Layer("slab", 0.0055, Constant(14), tabulated(RINGING))
FOAM, FERRITE, HYBRID = ((0, 1),), ((0,),), ((0, 1), (2,))
LARGE, MEDIUM, SMALL = (12.6, 9.4, 7.0), (11.0, 8.0, 6.0), (9.0, 6.0, 5.7)

# Layers, the unknown groups, and the shield's size. The first three are the reference chambers.
LININGS = {
    "boulder-like": (taper(0.8, 0.11, Debye(4, 40, 50, 0.3)), FOAM, MEDIUM),
    "lexington-like": (taper(1.45, 0.38, Debye(4, 40, 50, 0.2)), FOAM, LARGE),
    "ferrite": ((TILE,), FERRITE, SMALL),
    "long light pyramids": (taper(2.0, 0.3, Debye(1.5, 6, 80, 0.01)), FOAM, LARGE),
    "power-law pyramids": (taper(1.0, 0.2, power_law(1.3, 6, 0.6)), FOAM, MEDIUM),
    "power-law wedges": (taper(0.9, 0.15, power_law(1.2, 3, 0.7), "wedge-u"), FOAM, MEDIUM),
    "tile on an air gap": ((OTHER_TILE, Layer("slab", 0.012)), FERRITE, SMALL),
    "hybrid": ((*taper(0.5, 0.05, power_law(1.1, 0.5, 0.5)), TILE), HYBRID, SMALL),
    "long hybrid": ((*taper(0.9, 0.1, Debye(1.2, 1.5, 150, 1e-3)), OTHER_TILE), HYBRID, MEDIUM),
    "constant, not causal": (taper(0.5, 0.1, Constant(3, 2)), FOAM, MEDIUM),
}

# Frequencies, random error and rounding in dB.
CURVES = {
    "exact": (np.geomspace(30, 1000, 60), 0.0, 0.0),
    "8 rounded": (np.array([30.0, 50, 80, 100, 200, 300, 500, 1000]), 0.25, 1.0),
    "from 80 MHz": (np.array([80.0, 200, 500, 1000, 3000, 10000]), 0.25, 1.0),
}

LINKS = [
    Link(polarization, (-1.9, y, height_m), (1.1, y), (1.0, 4.0), True)
    for polarization, height_m in (("horizontal", 1.0), ("horizontal", 2.0), ("vertical", 1.0))
    for y in (0.0, 0.6)
]


def true_lining(name):
    return Stack(LININGS[name][0])


def bare_shape(name):
    """The lining without the materials that are to be found."""
    layers, unknown, _ = LININGS[name]
    hidden = {index for group in unknown for index in group}
    bare = (Layer(x.shape, x.thickness_m) if i in hidden else x for i, x in enumerate(layers))
    return replace(true_lining(name), layers=tuple(bare))


def fitted(name, curve):
    frequency_mhz, error_db, step_db = CURVES[curve]
    level_db = reflectivity_db(true_lining(name), frequency_mhz)
    level_db += error_db * np.random.RandomState(list(LININGS).index(name)).randn(len(level_db))
    if step_db:
        level_db = np.minimum(step_db * np.round(level_db / step_db), 0)
    return fit(bare_shape(name), LININGS[name][1], frequency_mhz, level_db)


def judged(predict, name, found, frequency_mhz):
    """Where the model holds: the NSA's error, the variants' spread, and whether it covers."""

    def room(lining):
        return Room(LININGS[name][2], (lining,) * 4 + (METAL, lining))

    true = predict(room(true_lining(name)), LINKS, frequency_mhz)
    central = predict(room(found.lining), LINKS, frequency_mhz)
    field = np.abs(central.field)
    others = [predict(room(v), LINKS, frequency_mhz, central.height_m) for v in found.variants]
    spread = np.max([np.abs(np.abs(other.field) - field) for other in others], axis=0)
    holds = true.valid & central.valid
    return (
        np.abs(20 * np.log10(np.abs(true.field) / field))[holds],
        20 * np.log10(1 + spread / field)[holds],
        (np.abs(np.abs(true.field) - field) <= spread)[holds],
    )

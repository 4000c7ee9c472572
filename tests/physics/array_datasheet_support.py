"""Simulated datasheets of real arrays, and how well a fit to one covers the oblique reflection."""

from dataclasses import replace

import numpy as np
from physics.datasheet_support import FOAM, HYBRID, OTHER_TILE, power_law, taper
from physics.periodic_support import NAMES, reference_points, reference_stack

from anechoic.physics.absorbers import Layer, Stack
from anechoic.physics.lining_description import (
    Datasheet,
    LiningDescription,
    RoomDescription,
    resolve,
)
from anechoic.physics.materials import Debye
from anechoic.physics.periodic.cell import scatter

# Their truth is the package's own solution. That of ``NAMES`` is a table from NGSolve.
OTHER_ARRAYS = {
    "power-law pyramids": Stack(taper(1.0, 0.2, power_law(1.3, 6, 0.6)), 0.4, "given"),
    "heavy power-law pyramids": Stack(taper(0.5, 0.1, power_law(2, 30, 0.8)), 0.2, "given"),
    "wide pyramids": Stack(taper(1.0, 0.2, Debye(2.5, 15, 120, 0.05)), 0.5, "given"),
    "wedges": Stack(taper(0.7, 0.1, power_law(1.5, 8, 0.7), "wedge-u"), 0.2, "given"),
    "long hybrid": Stack((*taper(0.9, 0.1, Debye(1.2, 1.5, 150, 1e-3)), OTHER_TILE), 0.3, "given"),
}
ARRAYS = (*NAMES, *OTHER_ARRAYS)
CURVE_MHZ = (30.0, 40.0, 50.0, 70.0, 100.0, 150.0, 200.0, 300.0, 500.0, 1000.0)
COSINES = np.cos(np.radians([0, 30, 45, 60, 75]))


def truth(name):
    """The array, and by frequency its cosines and (TE or TM, cosine). Normal incidence is first."""
    if name in NAMES:
        return reference_stack(name), reference_points(name)
    stack, points = OTHER_ARRAYS[name], {}
    for mhz in CURVE_MHZ:
        cosine = COSINES if mhz < 400 else COSINES[[0, 1, 3]]
        points[mhz] = cosine, np.array(scatter([stack], mhz, cosine).reflection[:2])[:, 0]
    return stack, points


def described(stack, points, period=True, rounded=False):
    """The array with no material, and with its magnitudes at normal incidence as the datasheet."""
    level_db = 20 * np.log10([np.abs(r[:, 0]).max() for _, r in points.values()])
    if rounded:
        level_db = np.round(level_db + 0.25 * np.random.RandomState(0).randn(len(level_db))).clip(
            max=0
        )
    shape = replace(stack, layers=tuple(Layer(x.shape, x.thickness_m) for x in stack.layers))
    if not period:
        depth_m = shape.layers[0].thickness_m + shape.layers[1].thickness_m
        shape = replace(shape, period_m=depth_m / 3, period_source="usual")
    unknown = HYBRID if len(stack.layers) == 3 else FOAM
    return LiningDescription(shape, (), Datasheet(tuple(points), tuple(level_db)), unknown)


def judged(description, points, needed_mhz=np.inf):
    """At each oblique coefficient, the error of the best estimate and the variants' spread."""
    ensemble = resolve(RoomDescription((12, 9, 7), (description,) * 6), needed_mhz)
    linings = [room.linings[0] for room in (ensemble.room, *ensemble.variants)]
    errors, spreads = [], []
    for mhz, (cosine, true) in points.items():
        if mhz <= needed_mhz:
            best, *others = (np.array(x.reflection(np.array(mhz), cosine[1:])[:2]) for x in linings)
            errors += np.abs(true[:, 1:] - best).ravel().tolist()
            spreads += np.abs(others - best).max(axis=0).ravel().tolist()
    return np.array(errors), np.array(spreads), ensemble.notes

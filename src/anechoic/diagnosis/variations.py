"""Variations of a fitted fault, which the search solves before it settles on that fault."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from anechoic.diagnosis.faults import EDGES, Fault, Faults, claims, mirrored
from anechoic.diagnosis.fitting import Fit, FittingProblem
from anechoic.physics.scene import Room


def on_opposite_wall(problem: FittingProblem, fit: Fit, unchanged: Fit) -> Faults:
    """The faults with opposite walls exchanged, if to first order these do much the same."""
    change_db, whitening = problem.first_order.change_db, problem.errors.whitening()
    for axis in (1, 0):
        image = mirrored(fit.faults, axis)
        lined = all(each.surface in (None, *problem.first_order.cells) for each in image)
        if lined and claims(image) != claims(fit.faults):
            difference = np.sum((whitening @ (change_db(image) - change_db(fit.faults))) ** 2)
            if 2 * difference < unchanged.misfit.chi_squared - fit.misfit.chi_squared:
                return image
    return ()


def simpler_forms(fault: Fault, room: Room) -> Iterator[tuple[str, Fault]]:
    """Of a poorly lined rectangle: a bare one, and the whole surface if it is most of that.

    The first order can miss where these fit best.
    """
    if fault.rectangle_m and fault.adjustment:
        count = len(EDGES)
        yield "bare", replace(fault, names=EDGES, values=fault.values[:count])
        surface_m2 = np.ptp(fault.bounds(room)[:count:2], axis=1).prod()
        if 3 * np.ptp(fault.rectangle_m, axis=1).prod() > surface_m2:
            yield "whole", fault.on_whole_surface()


def halves(fault: Fault) -> Iterator[tuple[str, Fault]]:
    """Of a rectangle: the two halves of its longer side.

    The first order underrates a gap in a thick lining, and so makes its rectangle too large.
    """
    if rectangle_m := fault.rectangle_m:
        axis = int(np.ptp(rectangle_m, axis=1).argmax())
        for name, end in (("lower half", 1), ("upper half", 0)):
            values = list(fault.values)
            values[2 * axis + end] = float(np.mean(rectangle_m[axis]))
            yield name, replace(fault, values=tuple(values))

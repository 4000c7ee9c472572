"""Gauss-Legendre rules, each computed once."""

from __future__ import annotations

from functools import cache

from numpy.polynomial import legendre

from anechoic.physics.units import Floats


@cache
def gauss(count: int) -> tuple[Floats, Floats]:
    """Points and weights on [-1, 1]. All callers share them, so they are read-only."""
    points, weights = legendre.leggauss(count)
    points.flags.writeable = weights.flags.writeable = False
    return points, weights


def gauss_on_unit(count: int) -> tuple[Floats, Floats]:
    """Points and weights on [0, 1]."""
    points, weights = gauss(count)
    return (points + 1) / 2, weights / 2

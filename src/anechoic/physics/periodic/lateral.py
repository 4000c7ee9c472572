"""The polynomials across one direction of the cell: (C2) of docs/periodic-absorbers.md.

A period has two segments, the foam and the gap, each with a coordinate from -1 to 1. *Nodal*
functions are continuous. *Slope* functions are their derivatives, and belong to one segment.
"""

from __future__ import annotations

from functools import cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.polynomial import legendre

from anechoic.physics.quadrature import gauss
from anechoic.physics.units import Floats, Indices

# "bloch" has any phase from cell to cell. "even" and "odd" have none, and name the parity of the
# nodal functions. "ridge" is a wedge's direction without a taper: one short linear segment.
Kind = Literal["bloch", "even", "odd", "ridge"]
FOAM, GAP = 0, 1
HIGHEST_DEGREE = 16


class Pieces(NamedTuple):
    """The parts of the functions that lie in one segment.

    Piece ``i`` belongs to function ``owner[i]``, times the Bloch phase to the power ``shift[i]``.
    Its Legendre coefficients are column ``i`` of ``series``.
    """

    owner: Indices
    shift: Indices
    series: Floats


class Functions(NamedTuple):
    """The nodal and the slope functions of one direction, in one numbering.

    ``degree`` is that of a nodal function, or of a slope function's integral. ``segment`` is where
    a function lies; the nodal functions of degree 1 lie in both, and have -1.
    """

    is_slope: np.ndarray
    degree: Indices
    segment: Indices
    pieces: tuple[Pieces, ...]

    def rank(self, orders: tuple[int, int]) -> Floats:
        """How far up its segment's order each function is: 0 if linear, and 1 at the order."""
        return (self.degree - 1) / (np.array(orders)[self.segment] - 1)


@cache
def functions(kind: Kind) -> Functions:
    """All functions of a direction, up to ``HIGHEST_DEGREE``."""
    unit = np.eye(HIGHEST_DEGREE + 1)
    rising, falling = (unit[0] + unit[1]) / 2, (unit[0] - unit[1]) / 2
    vertices = {  # the (segment, shift, series) of each piece of each function
        "bloch": [[(FOAM, 0, falling), (GAP, 1, rising)], [(FOAM, 0, rising), (GAP, 0, falling)]],
        "even": [[(FOAM, 0, unit[0]), (GAP, 0, unit[0])]],
        "odd": [[(FOAM, 0, unit[1]), (GAP, 0, -unit[1])]],
        "ridge": [[(FOAM, 0, falling), (FOAM, 1, rising)]],
    }[kind]
    degrees = {
        "bloch": range(1, HIGHEST_DEGREE + 1),
        "even": range(2, HIGHEST_DEGREE + 1, 2),
        "odd": range(1, HIGHEST_DEGREE + 1, 2),
        "ridge": range(1, 2),
    }[kind]
    segments = (FOAM,) if kind == "ridge" else (FOAM, GAP)
    traits, parts = [(0, 1, -1)] * len(vertices), list(vertices)
    for segment in segments:
        for degree in degrees:
            traits.append((1, degree, segment))
            parts.append([(segment, 0, unit[degree - 1])])
            if degree > 1:
                traits.append((0, degree, segment))
                parts.append([(segment, 0, (unit[degree] - unit[degree - 2]) / (2 * degree - 1))])

    def within(segment: int) -> Pieces:
        found = [(n, *x[1:]) for n, each in enumerate(parts) for x in each if x[0] == segment]
        owner, shift, series = map(np.array, zip(*found, strict=True))
        return Pieces(owner, shift, series.T)

    is_slope, degree_of, segment_of = np.array(traits).T
    return Functions(is_slope > 0, degree_of, segment_of, tuple(map(within, segments)))


@cache
def sampled(kind: Kind, segment: int, count: int) -> tuple[Floats, Floats, Floats, Floats]:
    """Gauss points of a segment, their weights, and the pieces and their derivatives there.

    The last two are (point, piece).
    """
    points, weights = gauss(count)
    series = functions(kind).pieces[segment].series
    values, slopes = (legendre.legval(points, x).T for x in (series, legendre.legder(series)))
    return points, weights, values, slopes

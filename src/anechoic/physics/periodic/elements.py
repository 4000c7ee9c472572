"""The edge elements of one cell: (C1) to (C3) of docs/periodic-absorbers.md.

The cell's x crosses the taper, y does too or runs along a ridge, and z goes from the tips to the
base. An unknown is a column (component, x function, y function, z function).
"""

from __future__ import annotations

from functools import cache, lru_cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from anechoic.physics.periodic import lateral
from anechoic.physics.periodic.lateral import FOAM, GAP, Kind
from anechoic.physics.periodic.mesh import DEPTH_ORDER, Element
from anechoic.physics.units import Floats, Indices

RIDGE_PERIODS = 1e-2  # the length of a wedge's cell along the ridge
END_MARGIN = 1e-4  # keeps the end points of the quadrature off a segment of no width
LARGEST_RANK = 1.15  # of an unknown: the sum of its three functions' squared ranks


class Cell(NamedTuple):
    """A cell's size, and the kind of its functions along y. Those along x are "bloch"."""

    period_m: float
    taper_m: float
    kind: Kind

    @property
    def periods_m(self) -> tuple[float, float]:
        return self.period_m, self.period_m * (RIDGE_PERIODS if self.kind == "ridge" else 1)

    @property
    def shifts(self) -> Indices:
        """The powers (shift, x or y) of the two Bloch phases that occur in the matrix."""
        along_y = (0,) if self.kind in ("even", "odd") else (-1, 0, 1)
        return np.array(list(product((-1, 0, 1), along_y)))


class Matrices(NamedTuple):
    """The real terms of one element's matrix (C3).

    ``terms`` is (curl or mass, foam or air, shift, unknown, unknown). The unknowns on the ``back``
    face come first, and those on the ``front`` face last.
    """

    terms: Floats
    back: Indices
    front: Indices


def assemble(cell: Cell, mesh: tuple[Element, ...]) -> list[Matrices]:
    """The matrices of each element, from the tips to the base."""
    orders = [mesh[0].orders, *(each.orders for each in mesh), mesh[-1].orders]
    faces = [(min(a[0], b[0]), min(a[1], b[1])) for a, b in pairwise(orders)]
    return [element_matrices(cell, each, faces[n], faces[n + 1]) for n, each in enumerate(mesh)]


def _unknowns(kind: Kind, orders: tuple[int, int], component: int, depth_rank: float) -> Indices:
    """The (component, x function, y function) of one component that these orders keep."""
    x, y = lateral.functions("bloch"), lateral.functions(kind)
    x_rank, y_rank = x.rank(orders), y.rank(orders)
    kept = np.outer(
        (x.is_slope == (component == 0)) & (x_rank <= 1),
        (y.is_slope == (component == 1)) & (y_rank <= 1),
    )
    i, j = np.nonzero(kept & (np.add.outer(x_rank**2, y_rank**2) + depth_rank**2 <= LARGEST_RANK))
    return np.array([np.full(len(i), component), i, j])


def _face(kind: Kind, orders: tuple[int, int], depth: float) -> Indices:
    """The tangential unknowns of the face at ``depth``."""
    found = np.hstack([_unknowns(kind, orders, component, 0) for component in (0, 1)])
    if closed := {0.0: [FOAM], 1.0: [GAP]}.get(depth):  # a segment with no width
        found = found[:, lateral.functions("bloch").segment[found[1]] != closed]
        if kind != "ridge":
            found = found[:, lateral.functions(kind).segment[found[2]] != closed]
    return found


@cache
def _along_depth() -> tuple[Floats, Floats, Floats, Floats]:
    """Lobatto points from 0 to 1, their weights, and the z functions and their derivatives.

    The functions are 1 at the front, 1 at the back, the bubbles, and then the slope functions.
    The rule's end points enforce continuity across a segment of no width.
    """
    unit = np.eye(DEPTH_ORDER + 3)
    last = unit[-1]
    points = np.r_[END_MARGIN - 1, legendre.legroots(legendre.legder(last)), 1 - END_MARGIN]
    weights = 1 / legendre.legval(np.r_[-1, points[1:-1], 1], last) ** 2
    ends = [(unit[0] - unit[1]) / 2, (unit[0] + unit[1]) / 2]
    bubbles = [(unit[d] - unit[d - 2]) / (2 * d - 1) for d in range(2, DEPTH_ORDER + 1)]
    series = np.array([*ends, *bubbles, *unit[:DEPTH_ORDER]]).T
    values, slopes = (legendre.legval(points, x).T for x in (series, 2 * legendre.legder(series)))
    return (points + 1) / 2, weights / weights.sum(), values, slopes


@lru_cache(maxsize=12)
def element_matrices(
    cell: Cell, element: Element, front_orders: tuple[int, int], back_orders: tuple[int, int]
) -> Matrices:
    """One element, whose faces have their own orders. Neighbouring frequencies share many."""
    front = _face(cell.kind, front_orders, element.front)
    back = _face(cell.kind, back_orders, element.back)
    groups = [(back, 1)]
    for degree in range(1, DEPTH_ORDER + 1):
        rank = (degree - 1) / DEPTH_ORDER
        groups.append((_unknowns(cell.kind, element.orders, 2, rank), DEPTH_ORDER + degree))
        if degree > 1:
            groups += [(_unknowns(cell.kind, element.orders, c, rank), degree) for c in (0, 1)]
    groups.append((front, 0))
    unknowns = np.hstack([np.vstack([x, np.full(x.shape[1], z)]) for x, z in groups])

    count, shifts = unknowns.shape[1], cell.shifts
    terms = np.zeros((2, 2, len(shifts), count, count))
    for segments in product((FOAM, GAP), range(len(lateral.functions(cell.kind).pieces))):
        owner, shift, grams = _region(cell, element, unknowns, segments)
        code = shift[0] * (len(shifts) // 3) + shift[1]
        place = ((code - code[:, None] + len(shifts) // 2) * count + owner[:, None]) * count + owner
        for term, gram in zip(terms[:, int(GAP in segments)], grams, strict=True):
            np.add.at(term.reshape(-1), place.ravel(), gram.ravel())
    return Matrices(terms, back, front)


def _region(
    cell: Cell, element: Element, unknowns: Indices, segments: tuple[int, int]
) -> tuple[Indices, Indices, list[Floats]]:
    """Integrate over one segment of x and one of y.

    Returns the unknown and the two shifts of each piece in the region, and the pieces' matrices of
    curl times curl and of field times field.
    """
    kinds: tuple[Kind, Kind] = "bloch", cell.kind
    pieces = [lateral.functions(x).pieces[s] for x, s in zip(kinds, segments, strict=True)]
    in_x, in_y = (unknowns[1 + n][:, None] == pieces[n].owner for n in (0, 1))
    owner, first = np.nonzero(in_x)
    row, second = np.nonzero(in_y[owner])
    owner, chosen = owner[row], (first[row], second)

    # Every array below broadcasts to (x point, y point, z point, piece).
    length_m = (element.back - element.front) * cell.taper_m
    z, weight, values, slopes = _along_depth()
    depth = (element.front + z * (element.back - element.front))[:, None]
    f = [values[:, unknowns[3, owner]]] * 3
    df = [slopes[:, unknowns[3, owner]] / length_m] * 3
    volume, half_m, tilt = weight[:, None] * length_m, [], []
    for n, (kind, segment) in enumerate(zip(kinds, segments, strict=True)):
        count = 2 if kind == "ridge" else element.orders[segment] + 1
        points, weight, values, slopes = lateral.sampled(kind, segment, count)
        if kind in ("even", "odd"):  # every product is even, so half of the points are enough
            weight = weight * (1 + (points > 1e-9))
            points, weight, values, slopes = (
                x[count // 2 :] for x in (points, weight, values, slopes)
            )
        shape = (len(points), *[1] * (2 - n), -1)
        f[n], df[n] = (x[:, chosen[n]].reshape(shape) for x in (values, slopes))
        growth = 0 if kind == "ridge" else 1 if segment == FOAM else -1
        half_m.append(cell.periods_m[n] / 2 * (growth * depth + (growth < 1)))
        tilt.append(growth * cell.period_m / 2 / cell.taper_m * points.reshape(shape))
        volume = volume * weight.reshape(shape) * half_m[n]

    is_x, is_y, is_z = (unknowns[0, owner] == component for component in range(3))
    value = f[0] * f[1] * f[2]
    d_x, d_y, d_z = df[0] * f[1] * f[2], f[0] * df[1] * f[2], f[0] * f[1] * df[2]
    e_x, e_y = value * (is_x / half_m[0]), value * (is_y / half_m[1])
    e_z = value * is_z - tilt[0] * e_x - tilt[1] * e_y
    curl_z = (d_x * is_y - d_y * is_x) / (half_m[0] * half_m[1])
    curl_x = (d_y * is_z - d_z * is_y) / half_m[1] + tilt[0] * curl_z
    curl_y = (d_z * is_x - d_x * is_z) / half_m[0] + tilt[1] * curl_z
    root = np.sqrt(volume / np.prod(cell.periods_m))
    fields = [(root * x).reshape(-1, len(owner)) for x in (curl_x, curl_y, curl_z, e_x, e_y, e_z)]
    grams = [x.T @ x for x in fields]
    shift = np.array([pieces[n].shift[chosen[n]] for n in (0, 1)])
    return owner, shift, [np.sum(grams[:3], axis=0), np.sum(grams[3:], axis=0)]

"""The lining's faces, edges and corners, each reduced to the unknowns that it shares with others.

See section 5 of docs/theory-wave.md. A subdomain is the product of one *segment* on each axis. A
lining segment is a single element. An air segment has one element for each standing wave, since
these do not couple. A face thus falls apart into many one-dimensional problems, and an edge into a
few two-dimensional ones.

Both kinds of segment have these attributes:

nodal, slope : (element, function)
    The label of each function on its axis, or -1 where an element has no such function.
gradient : (element, slope function, nodal function)
    G of (W7).
shared : (nodal function,)
    True for the functions that are non-zero at the tips, and so continue into the next segment.
level : (function,)
    lambda of (W13).
"""

from __future__ import annotations

from itertools import combinations_with_replacement, pairwise
from typing import NamedTuple

import numpy as np

from anechoic.physics.scene import SURFACE_FRAMES
from anechoic.physics.units import Complexes, Floats, wavenumber
from anechoic.physics.wave.box import Indices, Parities
from anechoic.physics.wave.lining_basis import LiningBasis, Masses
from anechoic.physics.wave.prolate_basis import ProlateBasis
from anechoic.physics.wave.schur import eliminate, symmetric

# The five zones of an axis. A function's label is its zone * STRIDE + its index in the zone.
LOW_LINING, LOW_TIPS, AIR, HIGH_TIPS, HIGH_LINING = range(5)
TIPS = (LOW_TIPS, HIGH_TIPS)
STRIDE = 256
ZONE = 3 * STRIDE**3  # key // ZONE numbers the 5 x 5 x 5 zones of the room
PAIRS = list(combinations_with_replacement(range(3), 2))  # of field components

# A sum of Kronecker products in (W17): its weights, and the factors on the three axes.
Term = tuple[Complexes, list[Complexes]]


def keys(component: int | Indices, x: Indices, y: Indices, z: Indices) -> Indices:
    """One integer for each unknown, from its component and its three labels. They sort by zone."""
    zone = (x // STRIDE * 5 + y // STRIDE) * 5 + z // STRIDE
    return (((zone * 3 + component) * STRIDE + x % STRIDE) * STRIDE + y % STRIDE) * STRIDE + (
        z % STRIDE
    )


class SegmentMasses(NamedTuple):
    """The one-dimensional matrices Q and M of (W17), for one segment at one frequency.

    Each has the shape (component x y z, term, element, function, function).
    """

    electric: Masses  # two terms: unweighted, and weighted by eps - 1
    magnetic: Masses  # one term for each region, weighted by 1 / mu
    permeability: Complexes  # the mean in each region: (component, region)


class AirSegment:
    """The air on one axis. Each element is a standing wave of ``parities``, with the tip functions.

    With a single parity there is one tip function, which stands for both ends.
    """

    def __init__(self, basis: ProlateBasis, parities: Parities) -> None:
        waves = np.flatnonzero(np.isin(basis.parity[:-1], parities))
        ends = [end for end in (0, basis.count) if basis.parity[end] in parities]
        sides = [0, 1] if len(ends) == 2 else [1]
        to_ends = np.linalg.inv(basis.ends[sides][:, ends])
        tips = np.tile([TIPS[side] * STRIDE for side in sides], (len(waves), 1))
        self.slope: Indices = AIR * STRIDE + waves[:, None]
        self.nodal: Indices = np.hstack([np.where(waves[:, None], self.slope, -1), tips])
        self.gradient: Floats = np.column_stack(
            [basis.wavenumber[waves], basis.gradient[waves][:, ends] @ to_ends]
        )[:, None, :]
        self.shared = np.arange(len(sides) + 1) > 0
        self.level: Floats = np.zeros(len(sides) + 1)
        nodal = np.eye(len(sides) + 1)
        nodal[1:, 1:] = to_ends.T @ to_ends / len(waves)  # the elements share the tips' mass
        mass = Masses(np.tile(nodal, (3, 1, len(waves), 1, 1)), np.ones((3, 1, len(waves), 1, 1)))
        self._matrices = SegmentMasses(mass, mass, np.ones((3, 1)))

    def matrices(self, frequency_mhz: float) -> SegmentMasses:
        return self._matrices


class LiningSegment:
    """The lining at one end (``side`` 0 low, 1 high) of a room ``axis``.

    ``copies`` is 2 on a symmetric axis, where one lining stands for both ends.
    """

    def __init__(self, basis: LiningBasis, axis: int, side: int, copies: int) -> None:
        self.basis, self.copies = basis, copies
        self.order = np.argsort([*SURFACE_FRAMES[axis], axis])
        index = np.arange(basis.count)
        self.slope: Indices = (HIGH_LINING if side else LOW_LINING) * STRIDE + index[None]
        self.nodal: Indices = np.where(index, self.slope, TIPS[side] * STRIDE)
        self.gradient: Floats = np.eye(basis.count)[None]
        self.shared = index == 0
        self.level: Floats = np.maximum(index - 1, 0) / max(basis.count - 2, 1)

    def matrices(self, frequency_mhz: float) -> SegmentMasses:
        basis = self.basis
        eps, mu = (x[self.order] for x in basis.materials(frequency_mhz))
        regions = basis.region == np.unique(basis.region)[:, None]
        electric = np.stack([np.ones_like(eps), eps - 1], axis=1)
        return SegmentMasses(
            basis.mass(self.copies * electric[:, :, None]),
            basis.mass(self.copies * (regions / mu[:, None])[:, :, None]),
            (mu * basis.weight_m) @ regions.T / (regions @ basis.weight_m),
        )


Segment = AirSegment | LiningSegment


class Subdomain:
    """A face, an edge or a corner of the lining: the product of three segments, truncated by (W13).

    ``keys`` are the sorted keys of the unknowns that it shares with other subdomains or the air.
    ``local_keys`` are those of each element, inner unknowns first, with -1 for padding.
    """

    def __init__(self, segments: tuple[Segment, ...]) -> None:
        self.segments = segments
        found, shared, kept = [], [], []
        for c in range(3):
            labels = [s.slope if n == c else s.nodal for n, s in enumerate(segments)]
            local = np.indices([x.shape[1] for x in labels]).reshape(3, -1)
            level = sum(s.level[i] for s, i in zip(segments, local, strict=True))
            local = local[:, level <= 1 + 1e-9]
            x, y, z = (label[:, i] for label, i in zip(labels, local, strict=True))
            x, y = x[:, None, None], y[:, None]
            key = np.where((x < 0) | (y < 0) | (z < 0), -1, keys(c, x, y, z))
            found.append(key.reshape(-1, local.shape[1]))
            shared.append(np.any([segments[n].shared[local[n]] for n in range(3) if n != c], 0))
            kept.append(local)
        is_shared = np.concatenate(shared)
        order = np.argsort(is_shared, kind="stable")
        self._inner = int(np.sum(~is_shared))
        self.local_keys: Indices = np.hstack(found)[:, order]  # (element, unknown)
        outer = self.local_keys[:, self._inner :]
        self.keys: Indices = np.unique(outer[outer >= 0])
        size = len(self.keys)
        at = np.where(
            outer < 0, size, np.searchsorted(self.keys, outer)
        )  # keys of -1 go to a spare row
        self._scatter = (at[:, :, None] * (size + 1) + at[:, None, :]).ravel()
        self._lay_out(kept, order)

    def _lay_out(self, kept: list[Indices], order: Indices) -> None:
        """Prepare ``_gather``, which picks the element matrices from the Kronecker products.

        For each element the products are stored flat, as (pair of components, pair of x functions,
        pair of kept y-z products). ``kept`` holds each component's indices (3, unknown) after
        (W13), and ``order`` puts the inner unknowns first.
        """
        self._across = []
        inverse = []
        for local in kept:
            pairs, which = np.unique(local[1:], axis=1, return_inverse=True)
            self._across.append(pairs)
            inverse.append(which.ravel())
        self._starts, place = [0], {}
        for a, b in PAIRS:
            across = self._across[a].shape[1], self._across[b].shape[1]
            shape = (kept[a][0].max() + 1, kept[b][0].max() + 1, *across)
            index = kept[a][0][:, None], kept[b][0], inverse[a][:, None], inverse[b]
            place[b, a] = (self._starts[-1] + np.ravel_multi_index(index, shape)).T
            place[a, b] = place[b, a].T
            self._starts.append(self._starts[-1] + int(np.prod(shape)))
        whole = np.block([[place[a, b] for b in range(3)] for a in range(3)])
        self._gather = whole[np.ix_(order, order)]

    def condensed(self, frequency_mhz: float, parts: list[SegmentMasses]) -> Complexes:
        """The matrix on ``keys``: each element's Schur complement (W18), summed over the elements.

        ``parts`` holds the three segments' matrices at this frequency.
        """
        rest = symmetric(eliminate(self.elements(frequency_mhz, parts), self._inner))
        size = len(self.keys) + 1
        total = np.zeros(size * size, dtype=complex)
        np.add.at(total, self._scatter, rest.ravel())
        return total.reshape(size, size)[:-1, :-1]

    def elements(self, frequency_mhz: float, parts: list[SegmentMasses]) -> Complexes:
        """The element matrices K of (W17), of shape (element, unknown, unknown)."""
        square = float(wavenumber(np.asarray(frequency_mhz))) ** 2
        # Of the eight products of electric terms, (W2) has those with at most one susceptibility.
        additive = np.indices([p.electric.nodal.shape[1] for p in parts]).sum(axis=0) <= 1
        gradient = [s.gradient for s in self.segments]
        # The factor theta of (W16), for each component and product of regions.
        x, y, z = (p.permeability for p in parts)
        x, y, z = x[:, :, None, None], y[:, None, :, None], z[:, None, None, :]
        overlap = x * y * z / (x + y + z - 2)

        def curl_term(a: int, b: int, c: int) -> Term:
            """The term of (W17) for component c of the curl and components a, b of the field."""
            factors = []
            for n, part in enumerate(parts):
                mass = part.magnetic.nodal[c] if n == c else part.magnetic.slope[c]
                if n not in (a, c):
                    mass = gradient[n].mT @ mass
                factors.append(mass @ gradient[n] if n not in (b, c) else mass)
            return (overlap[c] if a == b else -overlap[c]), factors

        counts = [len(s.nodal) for s in self.segments]
        products = np.empty((counts[0], counts[1] * counts[2], self._starts[-1]), dtype=complex)
        for (a, b), (start, stop) in zip(PAIRS, pairwise(self._starts), strict=True):
            terms = [curl_term(a, b, c) for c in range(3) if c not in (a, b)]
            if a == b:
                masses = [p.electric[n == a][a] for n, p in enumerate(parts)]
                terms.append((-square * additive, masses))
            left, right = _factors(terms, self._across[a], self._across[b])
            out = products[..., start:stop].reshape(*products.shape[:2], left.shape[2], -1)
            np.matmul(left, right, out=out)
        return products.reshape(-1, self._starts[-1]).take(self._gather, axis=1)


def _factors(terms: list[Term], rows: Indices, columns: Indices) -> tuple[Complexes, Complexes]:
    """Write a sum of Kronecker products as one matrix product, ``left @ right``.

    Each term is the sum over a, b, c of weight[a, b, c] kron(x[a], y[b], z[c]), where x, y and z
    have the shape (term, element, function, function). ``rows`` and ``columns`` (2, count) list
    the products of y and z functions that are kept.

    Returns ``left`` (x element, 1, pair of x functions, a) and ``right`` (y-z element, a, pair of
    y-z products), where a runs over all terms.
    """
    left, right = [], []
    for weight, (x, y, z) in terms:
        z = (weight @ z.reshape(len(z), -1)).reshape(len(x), len(y), *z.shape[1:])
        y, z = (
            each.reshape(*each.shape[:-2], -1).take((i[:, None] * each.shape[-1] + j).ravel(), -1)
            for each, i, j in zip((y, z), rows, columns, strict=True)
        )
        left.append(x.reshape(*x.shape[:2], -1))
        both = y[0, :, None] * z[:, 0, None]
        for b in range(1, len(y)):
            both += y[b, :, None] * z[:, b, None]
        right.append(np.reshape(both, (len(x), -1, y.shape[-1])))
    first = np.ascontiguousarray(np.concatenate(left).transpose(1, 2, 0), dtype=complex)
    return first[:, None], np.concatenate(right, dtype=complex).swapaxes(0, 1)

"""The lining as faces, edges and corners, each reduced to the unknowns that it shares.

Nothing varies along an axis that a block spans in the air, so there each standing wave is an
element of its own, tied to the others only at the ends. A face thus falls apart into many
one-dimensional problems and an edge into a few two-dimensional ones.

Where linings overlap their susceptibilities add, so every matrix is a short sum of Kronecker
products.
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
from anechoic.physics.wave.schur import eliminate

# The zones of an axis. An unknown's label on it is zone * STRIDE + index.
LOW_LINING, LOW_TIPS, AIR, HIGH_TIPS, HIGH_LINING = range(5)
TIPS = (LOW_TIPS, HIGH_TIPS)
STRIDE = 256
ZONE = 3 * STRIDE**3  # keys that agree after division by this lie in one zone of the room
PAIRS = list(combinations_with_replacement(range(3), 2))

Term = tuple[Complexes, list[Complexes]]


def keys(component: int | Indices, x: Indices, y: Indices, z: Indices) -> Indices:
    """One number for each unknown, which sorts them by zone."""
    zone = (x // STRIDE * 5 + y // STRIDE) * 5 + z // STRIDE
    return (((zone * 3 + component) * STRIDE + x % STRIDE) * STRIDE + y % STRIDE) * STRIDE + (
        z % STRIDE
    )


class SegmentMasses(NamedTuple):
    """One segment's masses (room axis, part, element, function, function) at one frequency."""

    electric: Masses  # two parts: plain, and under the susceptibility
    magnetic: Masses  # under the reluctivity, part by part
    permeability: Complexes  # (room axis, part)


class AirSegment:
    """The standing waves of some parities, each with the functions that are 1 at the tips."""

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
        self.rank: Floats = np.zeros(len(sides) + 1)
        nodal = np.eye(len(sides) + 1)
        nodal[1:, 1:] = to_ends.T @ to_ends / len(waves)
        mass = Masses(np.tile(nodal, (3, 1, len(waves), 1, 1)), np.ones((3, 1, len(waves), 1, 1)))
        self._matrices = SegmentMasses(mass, mass, np.ones((3, 1)))

    def matrices(self, frequency_mhz: float) -> SegmentMasses:
        return self._matrices


class LiningSegment:
    """The depth of the lining at one end of an axis, counted ``copies`` times."""

    def __init__(self, depth: LiningBasis, axis: int, side: int, copies: int) -> None:
        self.depth, self.copies = depth, copies
        self.order = np.argsort([*SURFACE_FRAMES[axis], axis])
        index = np.arange(depth.count)
        self.slope: Indices = (HIGH_LINING if side else LOW_LINING) * STRIDE + index[None]
        self.nodal: Indices = np.where(index, self.slope, TIPS[side] * STRIDE)
        self.gradient: Floats = np.eye(depth.count)[None]
        self.shared = index == 0
        self.rank: Floats = np.maximum(index - 1, 0) / max(depth.count - 2, 1)

    def matrices(self, frequency_mhz: float) -> SegmentMasses:
        depth = self.depth
        eps, mu = (x[self.order] for x in depth.materials(frequency_mhz))
        parts = depth.part == np.unique(depth.part)[:, None]
        electric = np.stack([np.ones_like(eps), eps - 1], axis=1)
        return SegmentMasses(
            depth.mass(self.copies * electric[:, :, None]),
            depth.mass(self.copies * (parts / mu[:, None])[:, :, None]),
            (mu * depth.weight_m) @ parts.T / (parts @ depth.weight_m),
        )


Segment = AirSegment | LiningSegment


class Subdomain:
    """The product of three segments. ``keys`` are the unknowns that it shares, in order.

    Products of the less important functions of two or three linings are left out: those whose
    ranks, each from 0 to 1, add up to more than 1.
    """

    def __init__(self, segments: tuple[Segment, ...]) -> None:
        self.segments = segments
        found, shared, kept = [], [], []
        for c in range(3):
            labels = [s.slope if n == c else s.nodal for n, s in enumerate(segments)]
            local = np.indices([x.shape[1] for x in labels]).reshape(3, -1)
            rank = sum(s.rank[i] for s, i in zip(segments, local, strict=True))
            local = local[:, rank <= 1 + 1e-9]
            x, y, z = (label[:, i] for label, i in zip(labels, local, strict=True))
            x, y = x[:, None, None], y[:, None]
            key = np.where((x < 0) | (y < 0) | (z < 0), -1, keys(c, x, y, z))
            found.append(key.reshape(-1, local.shape[1]))
            shared.append(np.any([segments[n].shared[local[n]] for n in range(3) if n != c], 0))
            kept.append(local)
        is_shared = np.concatenate(shared)
        order = np.argsort(is_shared, kind="stable")
        self._inner = int(np.sum(~is_shared))
        self.local_keys: Indices = np.hstack(found)[:, order]  # -1 marks a blank
        outer = self.local_keys[:, self._inner :]
        self.keys: Indices = np.unique(outer[outer >= 0])
        size = len(self.keys)
        at = np.where(outer < 0, size, np.searchsorted(self.keys, outer))  # a spare row for blanks
        self._scatter = (at[:, :, None] * (size + 1) + at[:, None, :]).ravel()
        self._lay_out(kept, order)

    def _lay_out(self, kept: list[Indices], order: Indices) -> None:
        """Find where each entry of each element lies among the Kronecker products.

        These are stored as (element, pair of components, x functions, y and z functions).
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
        """The block's matrix on ``keys``, given its segments' matrices."""
        rest = eliminate(self.elements(frequency_mhz, parts), self._inner)
        size = len(self.keys) + 1
        total = np.zeros(size * size, dtype=complex)
        np.add.at(total, self._scatter, rest.ravel())
        return total.reshape(size, size)[:-1, :-1]

    def elements(self, frequency_mhz: float, parts: list[SegmentMasses]) -> Complexes:
        """The matrix of curl (1/mu) curl - k^2 eps on each element (element, unknown, unknown)."""
        square = float(wavenumber(np.asarray(frequency_mhz))) ** 2
        sums = np.indices([p.electric.nodal.shape[1] for p in parts]).sum(axis=0) <= 1
        gradient = [s.gradient for s in self.segments]
        # The magnetic masses of three axes multiply to 1/(x y z); this makes it 1 over the sum.
        x, y, z = (p.permeability for p in parts)
        x, y, z = x[:, :, None, None], y[:, None, :, None], z[:, None, None, :]
        overlap = x * y * z / (x + y + z - 2)

        def curl_term(a: int, b: int, c: int) -> Term:
            """Component c of the curl, between components a and b of the field."""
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
                terms.append((-square * sums, masses))
            left, right = _factors(terms, self._across[a], self._across[b])
            out = products[..., start:stop].reshape(*products.shape[:2], left.shape[2], -1)
            np.matmul(left, right, out=out)
        return products.reshape(-1, self._starts[-1]).take(self._gather, axis=1)


def _factors(terms: list[Term], rows: Indices, columns: Indices) -> tuple[Complexes, Complexes]:
    """Two stacks of matrices whose product is the sum of weight[a, b, c] x[a] (x) y[b] (x) z[c].

    Each of x, y and z is (part, element, i, j). Only some pairs of y and z functions are wanted.
    """
    left, right = [], []
    for weight, (x, y, z) in terms:
        z = (weight @ z.reshape(len(z), -1)).reshape(len(x), len(y), *z.shape[1:])
        y, z = (
            each.reshape(*each.shape[:-2], -1).take((i[:, None] * each.shape[-1] + j).ravel(), -1)
            for each, i, j in zip((y, z), rows, columns, strict=True)
        )
        left.append(x.reshape(*x.shape[:2], -1))
        both = sum(y[b, :, None] * z[:, b, None] for b in range(len(y)))
        right.append(np.reshape(both, (len(x), -1, y.shape[-1])))
    first = np.ascontiguousarray(np.concatenate(left).transpose(1, 2, 0), dtype=complex)
    return first[:, None], np.concatenate(right, dtype=complex).swapaxes(0, 1)

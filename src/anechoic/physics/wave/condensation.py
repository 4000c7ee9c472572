"""The condensation of the whole lining onto the surface of the box of air, at one frequency.

See section 5 of docs/theory-wave.md. The subdomains are merged in dense fronts until only the
unknowns on the surface remain.
"""

from __future__ import annotations

from collections import Counter
from itertools import combinations_with_replacement, product

import numpy as np
from scipy import sparse

from anechoic.physics.units import Complexes, wavenumber
from anechoic.physics.wave import subdomains
from anechoic.physics.wave.box import Box, Indices
from anechoic.physics.wave.lining_basis import LiningBasis
from anechoic.physics.wave.schur import eliminate, invert, symmetric
from anechoic.physics.wave.subdomains import AIR, STRIDE, TIPS, ZONE, Segment, Subdomain


class Front:
    """A step of the elimination: sum some subdomains or fronts, and eliminate the given ``zones``.

    ``keys`` are the unknowns that remain.
    """

    def __init__(self, parts: tuple[Subdomain | Front, ...], zones: set[int]) -> None:
        self.parts = parts
        every = np.unique(np.concatenate([part.keys for part in parts]))
        inner = np.isin(every // ZONE, list(zones))
        self.keys: Indices = every[~inner]
        self.inner, self.size = int(inner.sum()), len(every)
        place = np.argsort(np.argsort(~inner, kind="stable"))
        self.runs = [_runs(place[np.searchsorted(every, part.keys)]) for part in parts]

    def condensed(self, matrices: list[Complexes]) -> Complexes:
        """The Schur complement (W18) on ``keys``, from the matrices of ``parts``.

        Only the upper triangles are read, and only that of the result is valid.
        """
        full = np.zeros((self.size, self.size), dtype=complex)
        for matrix, runs in zip(matrices, self.runs, strict=True):
            for (rows, to_rows), (columns, to_columns) in combinations_with_replacement(runs, 2):
                if to_rows.start <= to_columns.start:
                    full[to_rows, to_columns] += matrix[rows, columns]
                else:
                    full[to_columns, to_rows] += matrix[rows, columns].T
        return eliminate(full, self.inner)


def _runs(place: Indices) -> list[tuple[slice, slice]]:
    """Split an index array into consecutive runs, as pairs of slices (source, destination).

    Adding a matrix slice by slice is much faster than fancy indexing.
    """
    starts = np.append(0, np.flatnonzero(np.diff(place) != 1) + 1)
    stops = np.append(starts[1:], len(place))
    return [
        (slice(a, b), slice(place[a], place[a] + b - a)) for a, b in zip(starts, stops, strict=True)
    ]


class Condensation:
    """The tree of eliminations for one mesh, which serves every frequency.

    ``lining_bases`` is indexed by axis and side. For each symmetry class, ``subdomains`` lists its
    subdomains, ``roots`` holds its last front and ``maps`` its ``to_tips`` matrix. Classes share
    the subdomains and fronts that they have in common.
    """

    def __init__(self, box: Box, lining_bases: list[list[LiningBasis]]) -> None:
        self.box = box
        linings: list[list[Segment]] = [
            [subdomains.LiningSegment(pair[1], n, 1, 2)]
            if axis.symmetric
            else [subdomains.LiningSegment(pair[side], n, side, 1) for side in (0, 1)]
            for n, (axis, pair) in enumerate(zip(box.axes, lining_bases, strict=True))
        ]
        air = [
            {family: subdomains.AirSegment(basis, family) for family in axis.parity_sets}
            for axis, basis in zip(box.axes, box.bases, strict=True)
        ]
        made: dict[tuple[Segment, ...], Subdomain] = {}
        self._fronts: dict[tuple[Subdomain | Front, ...], Front] = {}
        self.subdomains: list[list[Subdomain]] = []
        for family in box.class_parities:
            choices = [[air[n][family[n]], *linings[n]] for n in range(3)]
            wanted = list(product(*choices))[1:]  # all but the air itself
            made |= {s: Subdomain(s) for s in wanted if s not in made}
            self.subdomains.append([made[segments] for segments in wanted])
        self.roots = [self._merge(list(found)) for found in self.subdomains]
        self.maps = [
            to_tips(box, members, root.keys)
            for members, root in zip(box.classes, self.roots, strict=True)
        ]

    def _merge(self, parts: list[Subdomain | Front]) -> Subdomain | Front:
        """Build one class's tree, always taking the smallest front next, and return its root."""
        # Zones 1 to 3 on all three axes are the box's surface, and are never eliminated.
        sizes = {part: Counter((part.keys // ZONE).tolist()) for part in parts}
        while len(parts) > 1:
            size = {zone: n for part in parts for zone, n in sizes[part].items()}
            holders = {
                zone: tuple(part for part in parts if zone in sizes[part])
                for zone in size
                if not all(1 <= z <= 3 for z in np.unravel_index(zone, (5, 5, 5)))
            }
            chosen = min(
                holders.values(),
                key=lambda group: sum(size[z] for z in set().union(*(sizes[p] for p in group))),
                default=tuple(parts),
            )
            if chosen not in self._fronts:
                done = {zone for zone, group in holders.items() if set(group) <= set(chosen)}
                self._fronts[chosen] = Front(chosen, done)
            front = self._fronts[chosen]
            sizes[front] = Counter((front.keys // ZONE).tolist())
            parts = [part for part in parts if part not in chosen] + [front]
        return parts[0]

    def response(self, frequency_mhz: float) -> list[Complexes]:
        """The response R of (W19) for each symmetry class: square, dimensionless and complex64."""
        # A matrix that several classes need is kept until its last use.
        uses = Counter(part for parts in self._fronts for part in parts)
        kept: dict[Subdomain | Front, Complexes] = {}
        masses: dict[Segment, subdomains.SegmentMasses] = {}

        def matrix(part: Subdomain | Front) -> Complexes:
            if part in kept:
                found = kept.pop(part)
            elif isinstance(part, Front):
                found = part.condensed([matrix(child) for child in part.parts])
            else:
                masses.update(
                    {s: s.matrices(frequency_mhz) for s in set(part.segments) - {*masses}}
                )
                found = part.condensed(frequency_mhz, [masses[s] for s in part.segments])
            uses[part] -= 1
            if uses[part] > 0:
                kept[part] = found
            return found

        jk = 1j * float(wavenumber(np.asarray(frequency_mhz)))
        responses = []
        for root, tips in zip(self.roots, self.maps, strict=True):
            admittance = tips.T @ (tips.T @ symmetric(matrix(root))).T / jk
            admittance[np.diag_indices_from(admittance)] += 1
            responses.append(invert(admittance).astype(np.complex64))
        return responses


def to_tips(box: Box, members: slice, keys: Indices) -> sparse.csr_array:
    """The matrix (key, unknown) from one class's surface vector to the lining's unknowns ``keys``.

    The surface basis is even or odd over the whole box, while each of the lining's tip functions
    is 1 at one end of its axis. ``members`` is the class's slice of ``box.classes``.
    """
    component, *index = box.unknowns[:, members]
    rows, columns, values = [], [], []
    for sides in product(*([1] if axis.symmetric else [0, 1] for axis in box.axes)):
        value, labels = 1 / box.scale[members], []
        for n, (basis, side, i) in enumerate(zip(box.bases, sides, index, strict=True)):
            at_end = (component != n) & (basis.ends[side, i] != 0)
            # A function that is not a tip function is counted once, on side 1.
            value = value * np.where(at_end, basis.ends[side, i], side)
            labels.append(np.where(at_end, TIPS[side] * STRIDE, AIR * STRIDE + i))
        used = np.flatnonzero(value)
        rows.append(np.searchsorted(keys, subdomains.keys(component, *labels)[used]))
        columns.append(used)
        values.append(value[used])
    where = np.concatenate(rows), np.concatenate(columns)
    return sparse.csr_array((np.concatenate(values), where), shape=(len(keys), len(component)))

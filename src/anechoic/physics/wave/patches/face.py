"""All patches of one surface: their unknowns, and what does not change with frequency.

Coordinates are measured from the centre of the box. An unknown is the product of a polynomial in u,
a polynomial in v and a profile (P1). They are ordered by rectangle, by kind, and then as named.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, combinations_with_replacement, pairwise
from typing import NamedTuple

import numpy as np

from anechoic.physics.absorbers import Stack
from anechoic.physics.scene import SURFACE_FRAMES, Patch, Room
from anechoic.physics.units import Floats, wavenumber
from anechoic.physics.wave.box import Box, layers_of
from anechoic.physics.wave.patches import layers, profiles
from anechoic.physics.wave.patches.lateral import Functions, StandingWaves
from anechoic.physics.wave.patches.layers import Elements

NEAR_FIELD = 1.5  # rad/m, added to k in quadrature for an antenna's near field
NARROWEST_M = 1e-3
THIN_PROFILES = 6  # a patch with no more than these, over all kinds, is a thin sheet


class Resolution(NamedTuple):
    """``spare`` polynomials beyond pi a wavelength, and the ``tolerance`` of the profiles."""

    spare: int
    tolerance: float


FINE, COARSE = Resolution(3, 3e-3), Resolution(1, 1e-2)


class Rectangle(NamedTuple):
    """One patch: its polynomials in u and v, and the number of its lining among the face's.

    ``unknowns`` has, for each kind, its slice of the face's unknowns.
    """

    functions: tuple[Functions, Functions]
    lining: int
    unknowns: list[slice]


class RoomFunctions(NamedTuple):
    """The room's basis on one axis: nodal functions, their derivatives, and slope functions."""

    nodal: Functions
    rising: Functions
    slope: Functions


class Face:
    """The patches on one ``surface`` of a simplified room. ``frequency_mhz`` spans the range.

    Attributes
    ----------
    frame, inward, metal_m
        The room's axes along u, v and the normal; the sign of the direction into the room; and the
        metal's coordinate.
    base_m, top_m
        The depth of the surface's own lining, and that of the deepest of all.
    mesh, base_mesh, air_mesh
        Elements up to ``top_m``; those within the surface's own lining, if it has one; and the
        room's own functions at the points of ``mesh`` that lie ``in_air``.
    weights
        W of (P5) along u and v, for each pair of rectangles.
    """

    def __init__(
        self, room: Room, box: Box, surface: int, frequency_mhz: Floats, resolution: Resolution
    ) -> None:
        self.box, self.surface = box, surface
        self.normal, self.side = divmod(surface, 2)
        self.frame = (*SURFACE_FRAMES[self.normal], self.normal)
        self.inward = 1 - 2 * self.side
        self.metal_m = room.shield_m()[self.normal, self.side] - box.centre_m[self.normal]
        self.k_max = float(wavenumber(frequency_mhz).max())

        base, linings = self.stacks_in(room)
        edges_m = layers.mesh_edges([base, *linings], frequency_mhz)
        self.base_m, self.top_m = base.depth_m, float(edges_m[-1])
        self.mesh = layers.elements(edges_m)
        inner_m = edges_m[edges_m < self.base_m + 1e-7]
        self.base_mesh = layers.elements(inner_m) if len(inner_m) > 1 else None
        self.in_air = self.mesh.depth_m > self.base_m
        self.air_mesh = self.on_room_basis(*(each[self.in_air] for each in self.mesh[:2]))
        self.profiles = [
            profiles.fit(self.mesh, base, lining, frequency_mhz, resolution.tolerance)
            for lining in linings
        ]

        patches = [patch for patch in room.patches if patch.surface == surface]
        self.rectangles = list(self._rectangles(patches, linings, resolution.spare))
        self.size = self.rectangles[-1].unknowns[-1].stop if self.rectangles else 0
        exact_to = layers.EXACT_TO * self.k_max
        self.waves = [StandingWaves(*air_range_m(box, n), exact_to) for n in self.frame[:2]]
        self.room_functions = [_room_functions(box, n) for n in self.frame[:2]]
        self.weights = {
            (a, b): self._weights(one.functions, other.functions)
            for (a, one), (b, other) in combinations_with_replacement(enumerate(self.rectangles), 2)
        }

    def stacks_in(self, room: Room) -> tuple[Stack, list[Stack]]:
        """The surface's own layers, and the distinct linings of its patches."""
        own = (layers_of(patch.lining) for patch in room.patches if patch.surface == self.surface)
        return layers_of(room.linings[self.surface]), list(dict.fromkeys(own))

    def on_room_basis(self, depth_m: Floats, weight_m: Floats) -> Elements:
        """The room's functions along the normal at these depths, in the surface's frame."""
        basis, at_m = self.box.bases[self.normal], self.metal_m + self.inward * depth_m
        slope = self.inward * basis.slope(at_m)
        return Elements(depth_m, weight_m, basis.nodal(at_m), slope @ basis.gradient, slope)

    @cached_property
    def overlaps(self) -> list[list[list[Floats]]]:
        """The integrals of the room's functions with the polynomials, by rectangle and axis."""
        return [
            [
                [each.products(own) for each in of_room]
                for of_room, own in zip(self.room_functions, rectangle.functions, strict=True)
            ]
            for rectangle in self.rectangles
        ]

    @cached_property
    def weights_to_tips(self) -> list[list[list[Floats]]]:
        """W of (P5) between the room's functions for E along u, or along v, and each rectangle."""
        u, v = self.room_functions
        return [
            [self._weights(rows, rectangle.functions) for rectangle in self.rectangles]
            for rows in ((u.slope, v.nodal), (u.nodal, v.slope))
        ]

    def _weights(self, rows: Sequence[Functions], columns: Sequence[Functions]) -> list[Floats]:
        return [waves.weights(a, b) for waves, a, b in zip(self.waves, rows, columns, strict=True)]

    def _rectangles(
        self, patches: list[Patch], linings: list[Stack], spare: int
    ) -> Iterator[Rectangle]:
        """The patches as far as the box of air reaches. Behind a neighbour's tips they are cut."""
        start = 0
        for patch in patches:
            lining = linings.index(layers_of(patch.lining))
            counts, functions = self.profiles[lining].counts, []
            for n, range_m in zip(self.frame[:2], patch.ranges_m, strict=True):
                low_m, high_m = np.clip(range_m - self.box.centre_m[n], *air_range_m(self.box, n))
                if high_m - low_m > NARROWEST_M:
                    count = _polynomials(high_m - low_m, self.k_max, spare, sum(counts))
                    functions.append(Functions(low_m, high_m, np.eye(count)))
            if len(functions) == 2 and any(counts):
                u, v = functions
                ends = list(accumulate((u.count * v.count * n for n in counts), initial=start))
                yield Rectangle((u, v), lining, [slice(a, b) for a, b in pairwise(ends)])
                start = ends[-1]


def air_range_m(box: Box, axis: int) -> tuple[float, float]:
    """The ends of the real air on an axis: the box, or its half on one side of a mirror."""
    mirror, half_m = box.axes[axis].mirror, float(box.half_m[axis])
    return (0.0 if mirror == 0 else -half_m), (0.0 if mirror == 1 else half_m)


def bytes_needed(room: Room, high_mhz: float) -> float:
    """An estimate for the matrices of all faces at one frequency, before any profile is fitted."""
    k_max, sizes = float(wavenumber(np.asarray(high_mhz))), np.zeros(len(room.linings))
    for patch in room.patches:
        depth_m = max(patch.lining.depth_m, room.linings[patch.surface].depth_m)
        count = THIN_PROFILES + int(8 * depth_m)
        lateral = [_polynomials(b - a, k_max, FINE.spare, count) for a, b in patch.ranges_m]
        sizes[patch.surface] += count * np.prod(lateral)
    return float(8 * np.sum(sizes**2) + 12 * np.max(sizes, initial=0) ** 2)


def _polynomials(width_m: float, k_max: float, spare: int, profile_count: int) -> int:
    """How many polynomials span a patch. A thin sheet has sharp edges, and can afford more."""
    travelling = int(np.ceil(np.hypot(k_max, NEAR_FIELD) * width_m / 2))
    return travelling + spare + 4 * (profile_count <= THIN_PROFILES)


def _room_functions(box: Box, axis: int) -> RoomFunctions:
    basis, (low_m, high_m) = box.bases[axis], air_range_m(box, axis)
    tables = basis.nodal, lambda at_m: basis.slope(at_m) @ basis.gradient, basis.slope
    return RoomFunctions(*(Functions.fitted(low_m, high_m, x, 2 * basis.count + 8) for x in tables))

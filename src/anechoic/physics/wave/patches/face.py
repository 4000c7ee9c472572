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

from anechoic.physics.scene import Patch, Room
from anechoic.physics.units import Floats, wavenumber
from anechoic.physics.wave.box import layers_of
from anechoic.physics.wave.patches.lateral import Functions
from anechoic.physics.wave.patches.section import FINE, Section, air_range_m

NEAR_FIELD = 1.5  # rad/m, added to k in quadrature for an antenna's near field
NARROWEST_M = 1e-3
THIN_PROFILES = 6  # a patch with no more than these, over all kinds, is a thin sheet


class Rectangle(NamedTuple):
    """One patch: its polynomials in u and v, and the number of its lining among the face's.

    ``unknowns`` has, for each kind, its slice of the face's unknowns.
    """

    functions: tuple[Functions, Functions]
    lining: int
    unknowns: list[slice]


class Face:
    """``patches`` that do not overlap, on the surface of ``section`` and with its linings.

    Attributes
    ----------
    size
        The number of unknowns. It is 0 if no patch differs from the surface by enough to tell.
    weights
        W of (P5) along u and v, for each pair of rectangles.
    """

    def __init__(self, section: Section, patches: Sequence[Patch]) -> None:
        self.section = section
        self.rectangles = list(self._rectangles(patches))
        self.size = self.rectangles[-1].unknowns[-1].stop if self.rectangles else 0
        self.weights = {
            (a, b): self._weights(one.functions, other.functions)
            for (a, one), (b, other) in combinations_with_replacement(enumerate(self.rectangles), 2)
        }

    @cached_property
    def overlaps(self) -> list[list[list[Floats]]]:
        """The integrals of the room's functions with the polynomials, by rectangle and axis."""
        return [
            [
                [each.products(own) for each in of_room]
                for of_room, own in zip(
                    self.section.room_functions, rectangle.functions, strict=True
                )
            ]
            for rectangle in self.rectangles
        ]

    @cached_property
    def weights_to_tips(self) -> list[list[list[Floats]]]:
        """W of (P5) between the room's functions for E along u, or along v, and each rectangle."""
        u, v = self.section.room_functions
        return [
            [self._weights(rows, rectangle.functions) for rectangle in self.rectangles]
            for rows in ((u.slope, v.nodal), (u.nodal, v.slope))
        ]

    def _weights(self, rows: Sequence[Functions], columns: Sequence[Functions]) -> list[Floats]:
        return [
            waves.weights(a, b)
            for waves, a, b in zip(self.section.waves, rows, columns, strict=True)
        ]

    def _rectangles(self, patches: Sequence[Patch]) -> Iterator[Rectangle]:
        """The patches as far as the box of air reaches. Behind a neighbour's tips they are cut."""
        section, box, start = self.section, self.section.box, 0
        for patch in patches:
            lining = section.linings.patches.index(layers_of(patch.lining))
            counts, functions = section.profiles[lining].counts, []
            for n, range_m in zip(section.frame[:2], patch.ranges_m, strict=True):
                low_m, high_m = np.clip(range_m - box.centre_m[n], *air_range_m(box, n))
                if high_m - low_m > NARROWEST_M:
                    spare = section.resolution.spare
                    count = _polynomials(high_m - low_m, section.k_max, spare, sum(counts))
                    functions.append(Functions(low_m, high_m, np.eye(count)))
            if len(functions) == 2 and any(counts):
                u, v = functions
                ends = list(accumulate((u.count * v.count * n for n in counts), initial=start))
                yield Rectangle((u, v), lining, [slice(a, b) for a, b in pairwise(ends)])
                start = ends[-1]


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

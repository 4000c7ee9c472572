"""The box of air between the absorbers' tips, and the unknowns on its surface.

A bare wall is a mirror: the box is doubled across it and only fields odd about it are kept. An
axis with the same lining at both ends splits the problem into an even and an odd half.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise, product

import numpy as np
from numpy.typing import NDArray

from anechoic.physics.absorbers import Crossover, Layer, Stack
from anechoic.physics.scene import Room
from anechoic.physics.units import Floats
from anechoic.physics.wave.prolate_basis import EVEN, ODD, ProlateBasis

Indices = NDArray[np.int64]
Parities = tuple[int, ...]

# A bare wall that faces another cannot be a mirror too, so it is lined with this much air.
FILM = Stack((Layer("slab", 1e-4),))


def stacks(room: Room) -> tuple[Stack, ...]:
    """The layers on each surface, as the wave solution sees them."""
    linings = [x.below if isinstance(x, Crossover) else x for x in room.linings]
    return tuple(x for x in linings if isinstance(x, Stack))


@dataclass(frozen=True)
class Axis:
    """One direction of the box. ``mirror`` is the side (0 low, 1 high) that is bare, if any."""

    centre_m: float
    half_m: float
    linings: tuple[Stack, Stack]
    mirror: int | None

    @property
    def symmetric(self) -> bool:
        return self.linings[0] == self.linings[1]

    @property
    def families(self) -> tuple[Parities, ...]:
        """The sets of parities that can be solved apart."""
        if self.mirror is not None:
            return ((ODD,),)
        return ((EVEN,), (ODD,)) if self.symmetric else ((EVEN, ODD),)


def axes(room: Room) -> tuple[Axis, ...]:
    """The three directions of a room's box."""
    found = []
    for number, (low, high) in enumerate(room.tips_m()):
        first, second = stacks(room)[2 * number : 2 * number + 2]
        if first.depth_m == 0 and second.depth_m == 0:
            found.append(Axis(low, high - low - FILM.depth_m, (FILM, FILM), 0))
        elif first.depth_m == 0:
            found.append(Axis(low, high - low, (second, second), 0))
        elif second.depth_m == 0:
            found.append(Axis(high, high - low, (first, first), 1))
        else:
            found.append(Axis((low + high) / 2, (high - low) / 2, (first, second), None))
    return tuple(found)


class Box:
    """Edge elements on the box: component c has slopes along axis c and nodal functions across.

    ``unknowns`` lists (component, i, j, k) of those that live on the surface, sector by sector. A
    sector is a problem of its own. Times ``scale``, they are orthonormal over the surface.
    """

    def __init__(self, room: Room, counts: tuple[int, ...]) -> None:
        self.axes, self.counts = axes(room), counts
        self.bases = [ProlateBasis(a.half_m, n) for a, n in zip(self.axes, counts, strict=True)]
        self.centre_m: Floats = np.array([axis.centre_m for axis in self.axes])
        self.half_m: Floats = np.array([axis.half_m for axis in self.axes])
        self.mirrors = [n for n, axis in enumerate(self.axes) if axis.mirror is not None]
        self.families = list(product(*(axis.families for axis in self.axes)))
        # Every array over the volume is padded to this shape; a slope has no last index.
        self.shape = (3, *(n + 1 for n in counts))

        every = np.indices(self.shape).reshape(4, -1)
        mass, real = np.zeros(every.shape[1]), np.ones(every.shape[1], dtype=bool)
        for n, basis in enumerate(self.bases):
            along = every[0] == n
            mass += ~along * np.sum(basis.ends**2, axis=0)[every[n + 1]]
            real &= ~along | (every[n + 1] < basis.count)
        parity = np.array([basis.parity[i] for basis, i in zip(self.bases, every[1:], strict=True)])
        members = [
            real & np.all([np.isin(*pair) for pair in zip(parity, family, strict=True)], axis=0)
            for family in self.families
        ]
        groups = [np.flatnonzero(member & (mass > 0)) for member in members]
        octant = np.ravel_multi_index(tuple(parity), (2, 2, 2))
        groups = [group[np.argsort(octant[group], kind="stable")] for group in groups]
        # Within a sector the air keeps all eight parities apart, though the lining mixes them.
        self.octants = [_slices(np.unique(octant[g], return_counts=True)[1]) for g in groups]
        self.classes = _slices([len(group) for group in groups])
        self.surface: Indices = np.concatenate(groups)
        self.interior: Indices = np.flatnonzero(np.any(members, axis=0) & (mass == 0))
        self.unknowns: Indices = every[:, self.surface]
        self.scale: Floats = np.sqrt(mass[self.surface])

    @property
    def size(self) -> int:
        return len(self.surface)

    @cached_property
    def images(self) -> tuple[Floats, Floats]:
        """Factors (image, axis) on a dipole's position and direction; the dipole comes first."""
        place = np.array(list(product(*([1, -1] if n in self.mirrors else [1] for n in range(3)))))
        return place, place * place.prod(axis=1, keepdims=True)


def _slices(sizes: Iterable[int]) -> list[slice]:
    return [slice(a, b) for a, b in pairwise(accumulate(sizes, initial=0))]

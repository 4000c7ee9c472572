"""The box of air between the absorbers' tips, its symmetry classes and the unknowns on its surface.

See section 2 of docs/theory-wave.md. A bare wall is a mirror: the box is doubled across it and
only odd fields are kept. An axis with the same lining at both ends splits the problem in two.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise, product

import numpy as np
from numpy.typing import NDArray

from anechoic.physics.absorbers import (
    Crossover,
    Layer,
    Lining,
    PeriodicLining,
    ReflectionTable,
    Stack,
)
from anechoic.physics.scene import Room
from anechoic.physics.units import Floats
from anechoic.physics.wave.prolate_basis import EVEN, ODD, ProlateBasis

Indices = NDArray[np.int64]
Parities = tuple[int, ...]

# Of two opposite bare walls only one can be a mirror. The other is given this lining of air.
FILM = Stack((Layer("slab", 1e-4),))


def stacks(room: Room) -> tuple[Stack, ...]:
    """The layers on each surface. A lining that is given only as a table is left out."""
    return tuple(layers_of(x) for x in room.linings if not isinstance(x, ReflectionTable))


def layers_of(lining: Lining) -> Stack:
    """The layers that stand for a lining at low frequencies."""
    stack = lining.below if isinstance(lining, Crossover) else lining
    if isinstance(stack, PeriodicLining):
        return stack.equivalent
    assert isinstance(stack, Stack)
    return stack


@dataclass(frozen=True)
class Axis:
    """One direction of the box, in room coordinates.

    ``mirror`` is the side (0 low, 1 high) that is bare metal, if any. The box is then centred on
    that wall, and both ``linings`` are that of the opposite wall.
    """

    centre_m: float
    half_m: float
    linings: tuple[Stack, Stack]
    mirror: int | None

    @property
    def symmetric(self) -> bool:
        return self.linings[0] == self.linings[1]

    @property
    def parity_sets(self) -> tuple[Parities, ...]:
        """The parities (W6) of each problem that can be solved on its own."""
        if self.mirror is not None:
            return ((ODD,),)
        return ((EVEN,), (ODD,)) if self.symmetric else ((EVEN, ODD),)


def axes(room: Room) -> tuple[Axis, ...]:
    """The x, y and z directions of a room's box."""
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
    """The numbering of the unknowns (W8) in the air, for ``counts`` slope functions on each axis.

    Attributes
    ----------
    bases
        The prolate basis of each axis.
    class_parities
        For each symmetry class, its parities on the three axes.
    surface, interior
        Flat indices into ``shape`` of the unknowns with and without a tangential part on the
        surface. A surface vector is in the order of ``surface``.
    classes
        For each symmetry class, its slice of a surface vector.
    octants
        For each class, the slices of its unknowns that have the same three parities.
    unknowns : (4, size)
        The indices (component, i, j, l) of each surface unknown.
    scale : (size,)
        D of (W14): a surface vector holds the coefficients of (W8) times this.
    """

    def __init__(self, room: Room, counts: tuple[int, ...]) -> None:
        self.axes, self.counts = axes(room), counts
        self.bases = [ProlateBasis(a.half_m, n) for a, n in zip(self.axes, counts, strict=True)]
        self.centre_m: Floats = np.array([axis.centre_m for axis in self.axes])
        self.half_m: Floats = np.array([axis.half_m for axis in self.axes])
        self.mirrors = [n for n, axis in enumerate(self.axes) if axis.mirror is not None]
        self.class_parities = list(product(*(axis.parity_sets for axis in self.axes)))
        # (component, i, j, l) of (W8). The last index of the slope functions is padding.
        self.shape = (3, *(n + 1 for n in counts))

        every = np.indices(self.shape).reshape(4, -1)
        # Each unknown's squared norm over the surface, and whether it is more than padding.
        mass, exists = np.zeros(every.shape[1]), np.ones(every.shape[1], dtype=bool)
        for n, basis in enumerate(self.bases):
            along = every[0] == n
            mass += ~along * np.sum(basis.ends**2, axis=0)[every[n + 1]]
            exists &= ~along | (every[n + 1] < basis.count)
        parity = np.array([basis.parity[i] for basis, i in zip(self.bases, every[1:], strict=True)])
        members = [
            exists & np.all([np.isin(*pair) for pair in zip(parity, family, strict=True)], axis=0)
            for family in self.class_parities
        ]
        groups = [np.flatnonzero(member & (mass > 0)) for member in members]
        octant = np.ravel_multi_index(tuple(parity), (2, 2, 2))
        groups = [group[np.argsort(octant[group], kind="stable")] for group in groups]
        # Within a class, A is block diagonal over the eight combinations of parity; R is not.
        self.octants = [_slices(np.unique(octant[g], return_counts=True)[1]) for g in groups]
        self.classes = _slices([len(group) for group in groups])
        self.surface: Indices = np.concatenate(groups)
        self.interior: Indices = np.flatnonzero(np.any(members, axis=0) & (mass == 0))
        self.unknowns: Indices = every[:, self.surface]
        self.scale: Floats = np.sqrt(mass[self.surface])

    @property
    def size(self) -> int:
        """The length of a surface vector, over all classes."""
        return len(self.surface)

    @cached_property
    def images(self) -> tuple[Floats, Floats]:
        """Signs (image, axis) of the position and of the direction of a dipole's mirror images.

        The first row is the dipole itself.
        """
        signs = np.array(list(product(*([1, -1] if n in self.mirrors else [1] for n in range(3)))))
        return signs, signs * signs.prod(axis=1, keepdims=True)


def _slices(sizes: Iterable[int]) -> list[slice]:
    return [slice(a, b) for a, b in pairwise(accumulate(sizes, initial=0))]

"""A surface in cross-section: all that its patches need, apart from their places and a frequency.

Coordinates are measured from the centre of the box, and depths from the metal.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from anechoic.physics.absorbers import Stack
from anechoic.physics.materials import VACUUM
from anechoic.physics.scene import SURFACE_FRAMES, Room
from anechoic.physics.units import Complexes, Floats, wavenumber
from anechoic.physics.wave.box import Box, layers_of
from anechoic.physics.wave.patches import layers, profiles
from anechoic.physics.wave.patches.lateral import Functions, StandingWaves
from anechoic.physics.wave.patches.layers import Elements
from anechoic.physics.wave.patches.profiles import Profiles

JUST_ABOVE_M = 0.2


class Resolution(NamedTuple):
    """``spare`` polynomials beyond pi a wavelength, and the ``tolerance`` of the profiles.

    ``feed`` is Y_0 / k of (P8). The meshes differ in it, so that (P12) sees what depends on it.
    """

    spare: int
    tolerance: float
    feed: complex

    def refined(self, steps: int) -> Resolution:
        return self._replace(spare=self.spare + 2 * steps, tolerance=self.tolerance / 3**steps)


FINE, COARSE = Resolution(3, 3e-3, 0.5 + 0.5j), Resolution(1, 1e-2, 1j)


class Linings(NamedTuple):
    """The surface's ``own`` layers, and the distinct linings of its ``patches``."""

    own: Stack
    patches: tuple[Stack, ...]

    @classmethod
    def of(cls, room: Room, surface: int) -> Linings:
        stacks = (layers_of(patch.lining) for patch in room.patches if patch.surface == surface)
        return cls(layers_of(room.linings[surface]), tuple(dict.fromkeys(stacks)))

    @property
    def layout(self) -> list[object]:
        """The layers' shapes and thicknesses, and which of their materials are the same.

        Linings with one layout can share a mesh and profiles. The materials matter, because a
        profile is zero wherever a patch does not differ from its surface.
        """
        stacks = self.own, *self.patches
        used = [x for s in stacks for y in s.layers for x in (y.permittivity, y.permeability)]
        shapes = [[(layer.shape, layer.thickness_m) for layer in each.layers] for each in stacks]
        return [shapes, [[VACUUM, *used].index(material) for material in used]]


class RoomFunctions(NamedTuple):
    """The room's basis on one axis: nodal functions, their derivatives, and slope functions."""

    nodal: Functions
    rising: Functions
    slope: Functions


class Section:
    """One ``surface`` of a room's ``box`` with these ``linings``, over a range of frequencies.

    Attributes
    ----------
    frame, inward, metal_m
        The room's axes along u, v and the normal; the sign of the direction into the room; and the
        metal's coordinate.
    base_m, top_m
        The depth of the surface's own lining, and that of the deepest of all.
    mesh, base_mesh, sheet_mesh
        Elements up to ``top_m``; those within the surface's own lining, if it has one; and those
        whose currents act through a sheet on its tips (P8).
    air_mesh
        The room's own functions at the other points of ``mesh``, which lie ``in_air``.
    profiles
        Those of each of the patches' linings.
    waves, room_functions
        The auxiliary room's standing waves and the room's basis, along u and along v.
    """

    def __init__(
        self,
        box: Box,
        surface: int,
        linings: Linings,
        range_mhz: tuple[float, float],
        resolution: Resolution,
    ) -> None:
        self.box, self.surface, self.linings, self.resolution = box, surface, linings, resolution
        self.normal, self.side = divmod(surface, 2)
        self.frame = (*SURFACE_FRAMES[self.normal], self.normal)
        self.inward = 1 - 2 * self.side
        self.k_max = float(wavenumber(np.asarray(range_mhz[1])))

        edges_m, self.profiles = _through_the_depth(linings, range_mhz, resolution.tolerance)
        self.base_m, self.top_m = linings.own.depth_m, float(edges_m[-1])
        self.metal_m = air_range_m(box, self.normal)[self.side] - self.inward * self.base_m
        self.mesh = layers.elements(edges_m)
        inner_m = edges_m[edges_m < self.base_m + 1e-7]
        self.base_mesh = layers.elements(inner_m) if len(inner_m) > 1 else None
        self.sheet_mesh, sheet_m = self.base_mesh, sheet_depth_m(linings)
        if sheet_m > self.base_m:
            self.sheet_mesh = layers.elements(edges_m[edges_m < sheet_m + 1e-7])
        self.in_air = self.mesh.depth_m > sheet_m
        self.air_mesh = self.on_room_basis(*(each[self.in_air] for each in self.mesh[:2]))

        exact_to = layers.EXACT_TO * self.k_max
        self.waves = [StandingWaves(*air_range_m(box, n), exact_to) for n in self.frame[:2]]
        self.room_functions = [_room_functions(box, n) for n in self.frame[:2]]

    def in_frame(self, volume: Complexes) -> list[Complexes]:
        """Views (u, v, n, source) of the components u, v and n of the coefficients (W8)."""
        return [volume[c].transpose(*self.frame, 3) for c in self.frame]

    def on_room_basis(self, depth_m: Floats, weight_m: Floats) -> Elements:
        """The room's functions along the normal at these depths, in the surface's frame."""
        basis, at_m = self.box.bases[self.normal], self.metal_m + self.inward * depth_m
        slope = self.inward * basis.slope(at_m)
        return Elements(depth_m, weight_m, basis.nodal(at_m), slope @ basis.gradient, slope)


def air_range_m(box: Box, axis: int) -> tuple[float, float]:
    """The ends of the real air on an axis: the box, or its half on one side of a mirror."""
    mirror, half_m = box.axes[axis].mirror, float(box.half_m[axis])
    return (0.0 if mirror == 0 else -half_m), (0.0 if mirror == 1 else half_m)


def sheet_depth_m(linings: Linings) -> float:
    """That of the surface's own lining, or of a patch's tiles if they stand just above it.

    The room's basis gives the magnetic field poorly so near the tips, and the currents of such
    tiles must cancel those of the tiles that they replace.
    """
    own_m = linings.own.depth_m
    fronts_m = [
        sum(behind.thickness_m for behind in stack.layers[n:])
        for stack in linings.patches
        for n, layer in enumerate(stack.layers)
        if own_m and layer.permeability != VACUUM
    ]
    return max([own_m, *(x for x in fronts_m if own_m + 1e-6 < x < own_m + JUST_ABOVE_M)])


@lru_cache(maxsize=64)
def _through_the_depth(
    linings: Linings, range_mhz: tuple[float, float], tolerance: float
) -> tuple[Floats, list[Profiles]]:
    """The elements' boundaries, and the profiles of each of the patches' linings."""
    mhz = np.geomspace(*range_mhz, 3)
    edges_m = layers.mesh_edges([linings.own, *linings.patches], mhz)
    mesh = layers.elements(edges_m)
    return edges_m, [profiles.fit(mesh, linings.own, x, mhz, tolerance) for x in linings.patches]


def _room_functions(box: Box, axis: int) -> RoomFunctions:
    basis, (low_m, high_m) = box.bases[axis], air_range_m(box, axis)
    tables = basis.nodal, lambda at_m: basis.slope(at_m) @ basis.gradient, basis.slope
    return RoomFunctions(*(Functions.fitted(low_m, high_m, x, 2 * basis.count + 8) for x in tables))

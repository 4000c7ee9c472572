"""Which lining a far-field ray meets, in a room with patches."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from anechoic.physics.scene import SURFACE_FRAMES, SURFACES, Link, Room
from anechoic.physics.units import Flags, Floats

FLOOR, CEILING = SURFACES.index("floor"), SURFACES.index("ceiling")
ON_EDGE_M = 1e-6  # a point this near a patch counts as on it


class Face(NamedTuple):
    """The plane of a lining's tips: its normal axis and its coordinate.

    ``lining`` is an index into ``room.all_linings``. ``below`` marks the ceiling's image in a
    ground plane.
    """

    lining: int
    axis: int
    plane_m: float
    below: bool = False


def faces(room: Room) -> Iterator[Face]:
    """The faces of the surfaces' own linings.

    A ground plane mirrors the room, so the ceiling's image takes the place of the floor.
    """
    tips = room.tips_m().ravel()
    for surface in range(len(room.linings)):
        if surface == FLOOR and room.ground_plane:
            yield Face(CEILING, 2, -tips[CEILING], below=True)
        else:
            yield Face(surface, surface // 2, tips[surface])


def patch_faces(room: Room) -> Iterator[Face]:
    """The faces of the patches, and of their images if they are on the ceiling."""
    for lining, patch in enumerate(room.patches, len(SURFACES)):
        axis, side = divmod(patch.surface, 2)
        plane_m = room.extent_m(patch)[axis, 1 - side]
        yield Face(lining, axis, plane_m)
        if patch.surface == CEILING and room.ground_plane:
            yield Face(lining, axis, -plane_m, below=True)


class SpecularPoints:
    """The specular points of one link, with the receiver at ``height_m``. Flags are (height,).

    A ray meets a patch if its specular point on the plane of that patch's tips lies in the
    rectangle. If two patches qualify it meets the deeper, and if none, the surface's own lining.
    """

    def __init__(self, room: Room, link: Link, height_m: Floats) -> None:
        self._room, self._tx_m = room, np.array(link.tx_m, dtype=float)[:, None]
        height_m = height_m.astype(np.float32)  # so that a scan and its peak agree at an edge
        self._rx_m = np.array(np.broadcast_arrays(*link.rx_m, height_m), dtype=float)
        surfaces = [*range(len(SURFACES)), *(patch.surface for patch in room.patches)]
        self._surface = dict(enumerate(surfaces))
        self._patches = sorted(patch_faces(room), key=lambda x: -room.all_linings[x.lining].depth_m)

    def meets_ground_plane(self) -> Flags:
        """Whether the ground plane's own ray meets bare metal."""
        return self._on_top(Face(FLOOR, 2, 0.0), self._tx_m)

    def meets(self, face: Face, from_image: bool) -> Flags:
        """Whether the ray off ``face`` exists, from the transmitter or its ground-plane image.

        One that would also meet a patch on the ground plane has two bounces, and does not.
        """
        source_m = self._tx_m * np.array([[1], [1], [-1 if from_image else 1]])
        met = self._on_top(face, source_m)
        if self._room.ground_plane and self._surface[face.lining] != FLOOR:
            point_m, _ = self._point(face, source_m)
            for end_m in (source_m, self._rx_m):
                crosses = end_m[2] * point_m[2] < 0
                fraction = end_m[2] / np.where(crosses, end_m[2] - point_m[2], 1)
                floor_m = end_m + fraction * (point_m - end_m)
                for other in self._patches:
                    if self._surface[other.lining] == FLOOR:
                        met &= ~(crosses & self._within(other, floor_m))
        return met

    def _on_top(self, face: Face, source_m: Floats) -> Flags:
        """Whether ``face`` is the one that the ray meets, of all those of its surface."""
        free = np.ones(self._rx_m.shape[1], dtype=bool)
        for other in self._patches:
            if (self._surface[other.lining], other.below) == (
                self._surface[face.lining],
                face.below,
            ):
                point_m, in_front = self._point(other, source_m)
                inside = in_front & self._within(other, point_m)
                if other == face:
                    return free & inside
                free &= ~inside
        return free

    def _point(self, face: Face, source_m: Floats) -> tuple[Floats, Flags]:
        """The specular point (3, height), and whether both ends lie in front of the face."""
        inwards = 1 if face.below or self._surface[face.lining] % 2 == 0 else -1
        before, after = (inwards * (x[face.axis] - face.plane_m) for x in (source_m, self._rx_m))
        in_front = (before > 0) & (after > 0)
        point_m = source_m + (self._rx_m - source_m) * before / np.where(
            in_front, before + after, 1
        )
        point_m[face.axis] = face.plane_m
        return point_m, in_front

    def _within(self, face: Face, point_m: Floats) -> Flags:
        """Whether points lie in a patch's rectangle, or in its image in a ground plane."""
        low, high = np.transpose(self._room.patches[face.lining - len(SURFACES)].ranges_m)[
            ..., None
        ]
        real_m = np.array([*point_m[:2], np.abs(point_m[2])])[list(SURFACE_FRAMES[face.axis])]
        return np.all((low - ON_EDGE_M <= real_m) & (real_m <= high + ON_EDGE_M), axis=0)

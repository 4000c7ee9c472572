"""Which lining counts as a surface's own, and where its patches lie in the unfolded room."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from math import exp

import numpy as np

from anechoic.physics.absorbers import METAL, Lining
from anechoic.physics.patches import SLIVER_M, simplified
from anechoic.physics.scene import SURFACE_FRAMES, SURFACES, Patch, Room
from anechoic.physics.units import Floats, Indices

FLOOR = SURFACES.index("floor")


def with_prevailing_linings(room: Room) -> Room:
    """The same room, in which each surface's own lining is the one that covers most of it.

    An endless surface is solved better than a patch, so the patches should be the smaller part.
    A ground plane that is mostly covered becomes a lined floor.
    """
    if not (room.patches and room.linings):
        return replace(room, patches=())
    room = simplified(room)
    linings, former = list(room.linings), []
    for surface, own in enumerate(room.linings):
        frame = list(SURFACE_FRAMES[surface // 2])
        visible_m = room.tips_m()[frame]
        areas_m2: dict[Lining, float] = defaultdict(float, {own: np.ptp(visible_m, axis=1).prod()})
        for patch in (each for each in room.patches if each.surface == surface):
            area_m2 = np.ptp(np.clip(patch.ranges_m, *visible_m.T[:, :, None]), axis=1).prod()
            areas_m2[patch.lining] += area_m2
            areas_m2[own] -= area_m2
        linings[surface] = max(areas_m2, key=areas_m2.__getitem__)
        if linings[surface] != own:
            (u0, u1), (v0, v1) = visible_m.tolist()
            former.append(Patch(surface, ((u0, u1), (v0, v1)), own))
    ground_plane = room.ground_plane and linings[FLOOR] == METAL
    return simplified(Room(room.size_m, tuple(linings), ground_plane, (*former, *room.patches)))


@dataclass(frozen=True)
class Copies:
    """The copies of the patches on the planes that some rays cross. Arrays end with (copy,).

    Attributes
    ----------
    ray, bounce, patch
        The index of the ray, of the bounce among that ray's, and of the patch in the room.
    axes : (3, copy)
        The room axes of the plane's u, v and normal.
    plane_m
        The plane's coordinate.
    edges_m : (low or high, u or v, copy)
        The rectangle.
    gaps_m : (low or high end, low or high edge, u or v, copy)
        How far each edge is from the two ends of the part of the plane that the ray can reach.
    sides : (low or high, u or v, copy)
        Whether each edge is a copy of the patch's low edge, 0, or of its high edge, 1.
    """

    ray: Indices
    bounce: Indices
    patch: Indices
    axes: Indices
    plane_m: Floats
    edges_m: Floats
    gaps_m: Floats
    sides: Indices


def copies(room: Room, planes_m: Floats, images: Indices) -> Copies:
    """Unfold the patches for the rays from ``images`` (ray, 3) in the mirror planes (3, 2)."""

    @cache
    def strips(number: int, axis: int, index: int) -> list[tuple[float, ...]]:
        patch = room.patches[number]
        range_m = patch.ranges_m[SURFACE_FRAMES[patch.surface // 2].index(axis)]
        return _strips(room, planes_m, axis, range_m, index)

    on_surface = [[n for n, x in enumerate(room.patches) if x.surface == s] for s in range(6)]
    rows = []
    for ray, image in enumerate(images.tolist()):
        for bounce, (surface, plane_m) in enumerate(_crossings(image, planes_m.tolist())):
            u, v = SURFACE_FRAMES[surface // 2]
            for number in on_surface[surface]:
                head = (ray, bounce, number, u, v, surface // 2, plane_m)
                both = product(strips(number, u, image[u]), strips(number, v, image[v]))
                rows += [head + along_u + along_v for along_u, along_v in both]
    table = np.reshape(rows, (-1, 23)).T
    whole = table[:6].astype(int)
    pairs = table[7:].reshape(2, 4, 2, len(rows)).transpose(1, 2, 0, 3)
    sides = pairs[3].astype(int)
    return Copies(whole[0], whole[1], whole[2], whole[3:], table[6], pairs[0], pairs[1:3], sides)


def neighbours(room: Room, k: float) -> Floats:
    """What lies beyond each patch's edges: (patch, low or high, u or v, lining), summing to 1.

    The linings are ``room.all_linings``. Another patch counts with its share of the edge's length,
    and less as the gap to it grows against 1/k. So does a patch's own image in a metal surface.
    """
    shares = np.zeros((len(room.patches), 2, 2, len(room.all_linings)))
    for (number, patch), side, axis in product(enumerate(room.patches), range(2), range(2)):
        row, outward = shares[number, side, axis], 2 * side - 1
        edge_m, (start_m, end_m) = patch.ranges_m[axis][side], patch.ranges_m[1 - axis]
        for index, other in enumerate(room.patches, 6):
            gap_m = outward * (other.ranges_m[axis][1 - side] - edge_m)
            if other.surface == patch.surface and gap_m > -SLIVER_M:
                low_m, high_m = other.ranges_m[1 - axis]
                beside_m = max(min(high_m, end_m) - max(low_m, start_m), 0)
                row[index] = beside_m / (end_m - start_m) * exp(-((2 * k * gap_m) ** 2))
        surface = 2 * SURFACE_FRAMES[patch.surface // 2][axis] + side
        if room.linings[surface] == METAL:
            row[6 + number] = np.exp(-((4 * k * (room.shield_m().flat[surface] - edge_m)) ** 2))
        row /= max(row.sum(), 1)
        row[patch.surface] = 1 - row.sum()
    return shares


def _crossings(image: list[int], planes_m: list[list[float]]) -> Iterator[tuple[int, float]]:
    """The surface and the coordinate of each plane between the room and an image."""
    for axis, (index, (low, high)) in enumerate(zip(image, planes_m, strict=True)):
        for count in range(abs(index)):
            if index > 0:
                yield 2 * axis + 1 - count % 2, high + count * (high - low)
            else:
                yield 2 * axis + count % 2, low - count * (high - low)


def _strips(
    room: Room, planes_m: Floats, axis: int, range_m: tuple[float, float], index: int
) -> list[tuple[float, ...]]:
    """The copies of a patch's range along one axis, for a ray whose image has this ``index``.

    There is one in each room that the ray passes. A detour into the next room takes two more
    bounces, so it counts only where they are off metal. Copies that touch are joined. Each has four
    pairs: its edges, their gaps to the low and to the high end of these rooms, and their sides.
    """
    (low, high), tips_m = planes_m[axis].tolist(), room.tips_m()[axis].tolist()
    first, last = min(index, 0), max(index, 0)
    first -= room.linings[2 * axis + first % 2] == METAL
    last += room.linings[2 * axis + 1 - last % 2] == METAL

    def unfolded(cell: int, ends_m: list[float]) -> list[float]:
        return sorted(cell * (high - low) + (low + high - x if cell % 2 else x) for x in ends_m)

    start_m, end_m = range_m
    if start_m >= tips_m[1] or end_m <= tips_m[0]:  # hidden by a neighbouring lining
        return []
    own_m = [
        low if start_m < tips_m[0] + SLIVER_M else start_m,
        high if end_m > tips_m[1] - SLIVER_M else end_m,
    ]
    joined: list[list[float]] = []
    for cell in range(first, last + 1):
        start_m, end_m = unfolded(cell, own_m)
        if joined and start_m - joined[-1][1] < SLIVER_M:
            joined[-1][1::2] = end_m, 1 - cell % 2
        else:
            joined.append([start_m, end_m, cell % 2, 1 - cell % 2])
    start_m, end_m = unfolded(first, tips_m)[0], unfolded(last, tips_m)[1]
    return [
        (a, b, a - start_m, b - start_m, end_m - a, end_m - b, *sides) for a, b, *sides in joined
    ]

"""The geometry of patches: what is left of each where they overlap, and distances from them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from anechoic.physics.scene import SURFACE_FRAMES, Patch, Room
from anechoic.physics.units import Floats

SLIVER_M = 1e-4  # a narrower remainder of a patch is dropped


@lru_cache(maxsize=256)
def simplified(room: Room) -> Room:
    """The same room, with patches that do not overlap and that all differ from their surface.

    A surface that is covered by one lining, as far as the tips of its neighbours, is relined.
    """
    if not room.patches:
        return room
    linings, parts = list(room.linings), _disjoint(room.patches)
    for surface in range(len(linings)):
        own = [part for part in parts if part.surface == surface]
        visible_m = room.tips_m()[list(SURFACE_FRAMES[surface // 2])]
        uncovered = [Patch(surface, _ranges(visible_m), linings[surface])]
        for part in own:
            uncovered = [rest for each in uncovered for rest in _without(each, part)]
        if not uncovered and len({part.lining for part in own}) == 1:
            linings[surface] = own[0].lining
    return without_overlaps(replace(room, linings=tuple(linings)))


def without_overlaps(room: Room) -> Room:
    """``simplified``, but with no surface relined."""
    kept = [part for part in _disjoint(room.patches) if part.lining != room.linings[part.surface]]
    return replace(room, patches=tuple(_joined(kept)))


def _disjoint(patches: Sequence[Patch]) -> list[Patch]:
    """What later patches leave of each one, in the order of the surfaces."""
    parts: list[Patch] = []
    for patch in sorted(patches, key=lambda each: each.surface):
        parts = [rest for part in parts for rest in _without(part, patch)] + [patch]
    return parts


def _without(patch: Patch, hole: Patch) -> Iterator[Patch]:
    """Up to four rectangles that make up ``patch`` outside ``hole``."""
    (u0, u1), (v0, v1) = patch.ranges_m
    (a0, a1), (b0, b1) = hole.ranges_m
    a0, a1, b0, b1 = max(a0, u0), min(a1, u1), max(b0, v0), min(b1, v1)
    if hole.surface != patch.surface or a0 >= a1 or b0 >= b1:
        yield patch
        return
    sides = ((u0, a0), (v0, v1)), ((a1, u1), (v0, v1)), ((a0, a1), (v0, b0)), ((a0, a1), (b1, v1))
    for ranges_m in sides:
        if all(high - low > SLIVER_M for low, high in ranges_m):
            yield replace(patch, ranges_m=ranges_m)


def _joined(patches: list[Patch]) -> list[Patch]:
    """Make one rectangle of any two that have the same lining and share a whole side."""
    for first, one in enumerate(patches):
        for other in patches[first + 1 :]:
            if (one.surface, one.lining) != (other.surface, other.lining):
                continue
            a, b = np.array(one.ranges_m), np.array(other.ranges_m)
            alike = np.abs(a - b).max(axis=1) < SLIVER_M
            touching = np.abs(a - b[:, ::-1]).min(axis=1) < SLIVER_M
            if (alike & touching[::-1]).any():
                both = np.column_stack([np.minimum(a, b)[:, 0], np.maximum(a, b)[:, 1]])
                whole = replace(one, ranges_m=_ranges(both))
                return _joined([whole if x is one else x for x in patches if x is not other])
    return patches


def _ranges(array: Floats) -> tuple[tuple[float, float], tuple[float, float]]:
    (u0, u1), (v0, v1) = array.tolist()
    return (u0, u1), (v0, v1)


def distance_m(room: Room, patch: Patch, at_m: Floats) -> Floats:
    """From points (..., 3) to the space that a patch fills. It is 0 inside."""
    low, high = room.extent_m(patch).T
    return np.linalg.norm(np.maximum(np.maximum(low - at_m, at_m - high), 0), axis=-1)

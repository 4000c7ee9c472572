"""The error of the patches' term in 1/m, at about 95 % coverage: (P12) and (P13)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from anechoic.physics.patches import distance_m
from anechoic.physics.scene import SURFACE_FRAMES, Patch, Room
from anechoic.physics.units import Floats
from anechoic.physics.wave.box import layers_of
from anechoic.physics.wave.patches.masts import OnMasts
from anechoic.physics.wave.patches.section import Linings, sheet_depth_m

# Set on the rooms that benchmarks/patches.py calls "fitted", and measured on its other rooms.
OF_DIFFERENCE, OF_PATCH_FIELD, OF_OPENING = 1.2, 0.03, 0.07
BARE_DEPTH_M = 0.3  # T of (P13) on a bare surface, and under a patch whose tiles stand higher


def between_meshes(fine: OnMasts, coarse: OnMasts, height_m: Floats) -> Floats:
    """(P12) at the heights (link, frequency), from the patches' term on the two meshes."""
    apart = OnMasts(fine.coefficients - coarse.coefficients, fine.range_m)
    # With the r.m.s. over the mast, so that the two cannot agree by chance.
    along_mast = np.linalg.norm(apart.coefficients, axis=-1).T / np.sqrt(2)
    difference = np.maximum(np.abs(apart.at(height_m)), along_mast)
    if fine.coefficients.shape[-1] > 1:  # the series in height is cut off alike on both meshes
        difference = np.hypot(difference, np.abs(fine.coefficients[..., -1]).T)
    return OF_DIFFERENCE * difference + OF_PATCH_FIELD * np.abs(fine.at(height_m))


def at_room_edges(room: Room, k: Floats, tx_m: Floats, rx_m: Floats) -> Floats:
    """(P13): the error of patches near the room's edges, where the auxiliary room has metal.

    Positions are (frequency, link, 3) in room coordinates, and ``k`` is (frequency,) in rad/m. The
    result is (link, frequency).
    """
    power = np.zeros(tx_m.shape[:-1])
    for patch in room.patches:
        to_tx_m, to_rx_m = (np.maximum(distance_m(room, patch, x), 1.0) for x in (tx_m, rx_m))
        for area_m2 in (*_openings_m2(room, patch), *_overlaps_m2(room, patch)):
            power += (area_m2 / (to_tx_m * to_rx_m)) ** 2
    return OF_OPENING * k * np.sqrt(power).T


def _openings_m2(room: Room, patch: Patch) -> Iterator[float]:
    """The area of each side of a patch within its surface's lining, weighted as in (P13)."""
    own = layers_of(room.linings[patch.surface])
    depth_m = own.depth_m
    if not depth_m or sheet_depth_m(Linings(own, (layers_of(patch.lining),))) > depth_m:
        depth_m = max(depth_m, BARE_DEPTH_M)
    frame, tips_m = SURFACE_FRAMES[patch.surface // 2], room.tips_m()
    ranges_m = [np.clip(x, *tips_m[n]) for n, x in zip(frame, patch.ranges_m, strict=True)]
    for axis, own_m, along_m in zip(frame, ranges_m, ranges_m[::-1], strict=True):
        for side in (0, 1):
            if room.linings[2 * axis + side].depth_m:  # beside metal there is no error
                gap_m = abs(own_m[side] - tips_m[axis, side])
                yield float(depth_m * np.ptp(along_m) * np.exp(-1.5 * gap_m / depth_m))


def _overlaps_m2(room: Room, patch: Patch) -> Iterator[float]:
    """A quarter of a patch's side, where it runs into a patch of the next surface."""
    for other in room.patches:
        if other.surface // 2 != patch.surface // 2:
            extents_m = np.array([room.extent_m(patch), room.extent_m(other)])
            shared_m = extents_m[..., 1].min(axis=0) - extents_m[..., 0].max(axis=0)
            if shared_m.min() > 0:
                depths_m = shared_m[[patch.surface // 2, other.surface // 2]]
                yield float(shared_m.prod() / depths_m.max() / 4)

"""The lattice of a source's images, and which of them are worth summing.

An image has three whole numbers: how many rooms away it lies along each axis.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count, product

import numpy as np
from numpy.typing import NDArray

from anechoic.physics.rays.walls import BOUND_COSINES, Wall
from anechoic.physics.scene import Link, Room
from anechoic.physics.units import Flags, Floats

Images = NDArray[np.int64]  # (ray, 3)

WEAKEST_RAY = 0.25  # of the tolerance: many rays are left out, and their powers add


def bounces(images: Images) -> Images:
    """How often each ray meets each surface, (ray, surface)."""
    near, far = (np.abs(images) + 1) // 2, np.abs(images) // 2
    low, high = np.where(images < 0, near, far), np.where(images < 0, far, near)
    return np.stack([low, high], axis=-1).reshape(-1, 6)


def positions(images: Images, planes_m: Floats, source_m: Floats) -> Floats:
    """Where the images of sources (3, ...) lie, (3, ray, ...), for mirror planes (3, 2)."""
    shape = (3, -1) + (1,) * (source_m.ndim - 1)
    index = images.T.reshape(shape)
    low, high = planes_m.T.reshape(2, *shape)
    source_m = source_m[:, None]
    return np.where(index % 2, low + high - source_m, source_m) + index * (high - low)


def flips(images: Images) -> Images:
    """The sign, (3, ray), that metal mirrors give each component of a dipole."""
    return 1 - 2 * ((images.sum(axis=1) - images.T) % 2)


@cache
def shell(order: int, ground_plane: bool) -> Images:
    """The images with ``order`` bounces, not counting those off a ground plane."""
    span = range(-order, order + 1)
    images = np.array(list(product(span, span, range(-2 * order - 1, 2 * order + 1))))
    met = bounces(images)
    return images[met.sum(axis=1) - ground_plane * met[:, 4] == order]


@dataclass(frozen=True)
class Selection:
    """``keep`` is (ray, frequency). ``omitted`` is the root sum square of all the other rays, as a
    fraction of the direct ray, and ``converged`` is false where the rays do not die out."""

    images: Images
    keep: Flags
    omitted: Floats
    converged: Flags


def select(
    room: Room, walls: Sequence[Wall], links: Sequence[Link], tolerance: float, max_rays: int
) -> Selection:
    """Add orders of reflection at each frequency until one is weaker than the tolerance."""
    size = walls[0].bound.shape[1]
    active = np.arange(size)
    omitted, previous, rays = np.zeros(size), np.full(size, np.inf), np.zeros(size, dtype=int)
    converged = np.ones(size, dtype=bool)
    images, keeps = [], []
    for order in count(1):
        candidates = shell(order, room.ground_plane)
        strength = _strength(room, walls, links, candidates, active)
        power = np.sum(strength**2, axis=0)
        wanted = strength > WEAKEST_RAY * tolerance
        rays[active] += wanted.sum(axis=0)
        capped = (rays[active] > max_rays) & (order > 1)
        wanted &= ~capped
        omitted[active] += np.sum(strength**2, axis=0, where=~wanted)
        keep = np.zeros((len(candidates), size), dtype=bool)
        keep[:, active] = wanted
        used = wanted.any(axis=1)
        images.append(candidates[used])
        keeps.append(keep[used])

        done = ~wanted.any(axis=0)
        decay = np.minimum(power / np.maximum(previous[active], 1e-30), 0.9)
        omitted[active[done]] += (power * decay / (1 - decay))[done]
        converged[active[capped]] = decay[capped] < 0.5
        previous[active] = power
        active = active[~done]
        if not len(active):
            break
    return Selection(np.concatenate(images), np.concatenate(keeps), np.sqrt(omitted), converged)


def _strength(
    room: Room, walls: Sequence[Wall], links: Sequence[Link], images: Images, active: Images
) -> Floats:
    """About the most that each ray brings to any link, over the direct ray: (ray, frequency)."""
    ends = [(link, h) for link in links for h in {link.heights_m[0], link.heights_m[-1]}]
    source_m = np.array([link.tx_m for link, _ in ends]).T
    receiver_m = np.array([(*link.rx_m, h) for link, h in ends]).T
    path_m = np.abs(receiver_m[:, None] - positions(images, room.tips_m(), source_m))
    length_m = np.sqrt(np.sum(path_m**2, axis=0))
    spreading = np.array([link.distance_m for link, _ in ends]) / length_m
    strength = np.repeat(spreading.max(axis=1, keepdims=True), len(active), 1).astype(np.float32)
    steps = np.rint(path_m / length_m * (len(BOUND_COSINES) - 1)).astype(int)
    for surface, met in enumerate(bounces(images).T):
        bound, rays = walls[surface].bound[:, active], np.flatnonzero(met)
        step = steps[surface // 2, rays]
        worst = np.maximum(bound[step.min(axis=1)], bound[step.max(axis=1)])
        strength[rays] *= worst ** met[rays, None].astype(np.float32)
    return strength

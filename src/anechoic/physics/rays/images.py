"""The lattice of a source's images, and which of them are worth summing.

An image is three whole numbers: how many rooms away it lies along each axis. Arrays of images
are (ray, 3).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

import numpy as np

from anechoic.physics.sampled_reflection import BOUND_STEPS, SampledReflection
from anechoic.physics.scene import Link, Room
from anechoic.physics.units import Floats, Indices

WEAKEST_RAY = 0.2  # of the tolerance: many rays are left out, and their powers add
SLOWEST_DECAY = 0.9  # of the power from order to order, so that a metal room's tail is finite


def bounces(images: Indices) -> Indices:
    """How often each ray meets each surface, (ray, surface)."""
    near, far = (np.abs(images) + 1) // 2, np.abs(images) // 2
    low, high = np.where(images < 0, near, far), np.where(images < 0, far, near)
    return np.stack([low, high], axis=-1).reshape(-1, 6)


def mirrored(images: Indices) -> Indices:
    """-1 along the axes on which an image is reversed and 1 on the others, (3, ray)."""
    return 1 - 2 * (images.T % 2)


def positions(images: Indices, planes_m: Floats, source_m: Floats) -> Floats:
    """The images (3, ray, point) of sources (3, point) in mirror planes (3, 2), in m: eq. (R2)."""
    low, high = planes_m.T[:, :, None]
    offset_m = images.T * (high - low) + images.T % 2 * (low + high)
    return offset_m[:, :, None] + mirrored(images)[:, :, None] * source_m[:, None]


@lru_cache(maxsize=32)
def images_of_order(order: int, ground_plane: bool) -> Indices:
    """The images with ``order`` bounces, not counting those off a ground plane."""
    x, y = np.mgrid[-order : order + 1, -order : order + 1].reshape(2, -1)
    up = order - np.abs(x) - np.abs(y)
    levels = (2 * up - 1, 2 * up, -2 * up, -2 * up - 1) if ground_plane else (up, -up)
    images = np.concatenate([np.stack([x, y, z], axis=1)[up >= 0] for z in levels])
    return np.unique(images, axis=0)


@dataclass(frozen=True)
class Selection:
    """The rays of a sweep. Strengths are upper estimates, as fractions of the direct ray.

    ``strength`` is (ray, frequency), and zero where a ray is left out. ``omitted`` is the root
    sum square of all that are left out. ``length_m`` is each ray's shortest path.
    """

    images: Indices
    length_m: Floats
    strength: Floats
    omitted: Floats


def select(
    room: Room,
    tables: Sequence[SampledReflection],
    links: Sequence[Link],
    tolerance: float,
    max_rays: int,
) -> Selection:
    """Choose the rays to sum at each frequency of the tables' sweep.

    Orders of reflection are added until one has no ray above ``WEAKEST_RAY`` times ``tolerance``,
    or would take the count past ``max_rays``. All ``links`` share the choice. ``tables`` has the
    six surfaces.
    """
    size = tables[0].bound.shape[1]
    active = np.arange(size)
    omitted, previous, rays = np.zeros(size), np.full(size, np.inf), np.zeros(size, dtype=int)
    orders = []
    for order in count(1):
        images = images_of_order(order, room.ground_plane)
        length_m, strength = _estimate(room, tables, links, images, active)
        wanted = strength > WEAKEST_RAY * tolerance
        rays[active] += wanted.sum(axis=0)
        wanted &= (rays[active] <= max_rays) | (order == 1)
        used = wanted.any(axis=1)
        kept = np.zeros((used.sum(), size), dtype=np.float32)
        kept[:, active] = (strength * wanted)[used]
        orders.append((images[used], length_m[used], kept))

        power = np.sum(strength**2, axis=0)
        decay = np.minimum(power / np.maximum(previous[active], 1e-30), SLOWEST_DECAY)
        done = ~wanted.any(axis=0)
        omitted[active] += np.sum(strength**2 * ~wanted, axis=0) + done * power * decay / (
            1 - decay
        )
        previous[active] = power
        active = active[~done]
        if not len(active):
            break
    images, length_m, strength = (np.concatenate(column) for column in zip(*orders, strict=True))
    return Selection(images, length_m, strength, np.sqrt(omitted))


def _estimate(
    room: Room,
    tables: Sequence[SampledReflection],
    links: Sequence[Link],
    images: Indices,
    active: Indices,
) -> tuple[Floats, Floats]:
    """Each ray's shortest length (ray,) in m, and its strength (ray, frequency) by eq. (R11).

    ``active`` are the indices of the frequencies that still need more orders.
    """
    ends = [(link, h) for link in links for h in (min(link.heights_m), max(link.heights_m))]
    source_m = np.array([link.tx_m for link, _ in ends]).T
    receiver_m = np.array([(*link.rx_m, h) for link, h in ends]).T
    path_m = np.abs(receiver_m[:, None] - positions(images, room.tips_m(), source_m))
    length_m = np.sqrt(np.sum(path_m**2, axis=0))
    spreading = np.array([link.distance_m for link, _ in ends]) / length_m
    strength = np.repeat(spreading.max(axis=1, keepdims=True).astype(np.float32), len(active), 1)
    steps = np.rint(path_m / length_m * BOUND_STEPS).astype(int)
    for surface, met in enumerate(bounces(images).T):
        bound, rays = tables[surface].bound[:, active], np.flatnonzero(met)
        step = steps[surface // 2, rays]
        worst = np.maximum(bound[step.min(axis=1)], bound[step.max(axis=1)])
        strength[rays] *= worst ** met[rays, None].astype(np.float32)
    return length_m.min(axis=1), strength

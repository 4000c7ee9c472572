"""The error estimate of the far-field models: the rays that they leave out, added as powers."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np

from anechoic.physics.patches import SLIVER_M
from anechoic.physics.rays.patches.fresnel import Aperture
from anechoic.physics.reflection_series import chebyshev_polynomials
from anechoic.physics.sampled_reflection import SampledReflection
from anechoic.physics.scene import SURFACE_FRAMES, SURFACES, Link, Patch, Room
from anechoic.physics.specular_points import CEILING, FLOOR, patch_faces
from anechoic.physics.units import Floats, Indices

ORDERS = 4  # of reflection, summed ray by ray; a geometric series stands for the rest
LARGEST_RATIO = 0.9  # of one order's power to the last, so that a metal room gives a finite sum

# Rays of unknown phase put half their power in phase with the main field; 1.96 sigma is 95 %.
COVERAGE = 1.96 / np.sqrt(2)

# Reflected power is looked up at the nearest of these angles. They are even in the root of the
# cosine, so they crowd near grazing incidence, where TM changes fastest.
ANGLES = 41
PATCH_HEIGHTS = 5  # of the scan, over which the power of a patch's ray is averaged

_DIFFUSE_COSINES = np.sqrt((np.arange(16) + 0.5) / 16)  # each carries the same power to a wall
_IMAGES = np.array(  # how many rooms away each image lies along each axis, (ray, 3)
    [c for c in product(range(-ORDERS, ORDERS + 1), repeat=3) if 0 < sum(map(abs, c)) <= ORDERS]
)


def far_field_error(
    room: Room, tables: Sequence[SampledReflection], links: Sequence[Link], k: Floats, bounces: int
) -> Floats:
    """The 95 % bound on the error of a far-field sum, eq. (R12) of docs/theory-rays-wires.md.

    Each ray with more than ``bounces`` bounces counts in full. A wall ray that the sum keeps counts
    with depth/r, for it is reflected at the tips and not inside the lining. Every ray's near field,
    2/(kr), counts too. It meets a wall at all angles, so it takes the reflection's average.
    A surface with patches reflects its linings' mean power, and each patch adds eq. (R19).

    Parameters
    ----------
    tables
        The reflection of each of ``room.all_linings`` over the sweep.
    k : (frequency,)
        The sweep's wavenumbers in rad/m.

    Returns
    -------
    (link, frequency), in 1/m.
    """
    planes_m, images, source_signs = room.tips_m(), _IMAGES, np.ones(_IMAGES.shape)
    powers = {table: _reflected_power(table) for table in dict.fromkeys(tables)}
    own = [powers[table] for table in tables]
    mixed = _mixed(room, own)
    # Surfaces that reflect alike share their rows below.
    keys = [(table, s if mixed[s] is not own[s] else None) for s, table in enumerate(tables[:6])]
    by_key = dict(zip(keys, mixed, strict=True))
    if room.ground_plane:  # the room and its mirror image, with a source in each
        planes_m[2, 0], keys[FLOOR] = -planes_m[2, 1], keys[CEILING]
        images = np.vstack([images, images])
        source_signs = np.vstack([source_signs, source_signs * [1, 1, -1]])
    centre_m, span_m = planes_m.mean(axis=1), np.ptp(planes_m, axis=1)
    towards = images.T.repeat(2, axis=0) * np.tile([-1, 1], 3)[:, None]
    hits = (np.abs(towards) + (towards > 0)) // 2  # (surface, ray)
    depth_m = [table.lining.depth_m for table, _ in keys] @ hits
    order = np.abs(images).sum(axis=1)
    summed = np.array([order > 0, order == ORDERS, order == ORDERS - 1])

    # A product of powers over a ray's bounces is a matrix product of their logarithms.
    distinct = list(dict.fromkeys(keys))
    lining = np.array([distinct.index(key) for key in keys])
    power = np.array([by_key[key] for key in distinct])
    diffuse = power[:, _nearest_angle(_DIFFUSE_COSINES)].mean(axis=1)
    near_field = np.exp(hits.T @ _log(diffuse)[lining]) * (2 / k) ** 2
    log_power = _log(power).reshape(-1, len(k))

    error = np.empty((len(links), len(k)))
    for row, link in zip(error, links, strict=True):
        source_m = source_signs * link.tx_m - centre_m
        image_m = centre_m + images * span_m + source_m * (1 - 2 * (images % 2))
        path_m = np.append(link.rx_m, np.mean(link.heights_m)) - image_m
        length_m = np.linalg.norm(path_m, axis=1)
        direction = path_m / length_m[:, None]
        angle = lining[:, None] * ANGLES + _nearest_angle(np.abs(direction.T)).repeat(2, axis=0)
        hits_by_angle = np.zeros((len(images), len(log_power)))
        np.add.at(hits_by_angle, (np.arange(len(images)), angle), hits)
        pattern = (1 - (direction @ link.axis) ** 2) ** 2
        missed = pattern * np.where(order > bounces, 1, (depth_m / length_m) ** 2) / length_m**2
        reflected = hits_by_angle @ log_power
        np.exp(reflected, out=reflected)
        total, last, before = (summed * missed) @ reflected + (summed / length_m**4) @ near_field
        ratio = np.minimum(last / np.maximum(before, 1e-300), LARGEST_RATIO)
        if room.patches:
            total += _missed_of_patches(room, own, mixed, link, k, bounces)
        row[:] = COVERAGE * np.sqrt(total + last * ratio / (1 - ratio))
    return error


def _mixed(room: Room, own: list[Floats]) -> list[Floats]:
    """Each surface's reflected power, as the mean by area of its ``own`` and its patches'."""
    mixed = own[: len(SURFACES)]
    for patch, power in zip(room.patches, own[len(SURFACES) :], strict=True):
        visible_m = room.tips_m()[list(SURFACE_FRAMES[patch.surface // 2])]
        sides_m = np.ptp(np.clip(patch.ranges_m, *visible_m.T[:, :, None]), axis=1)
        share = np.prod(sides_m / np.ptp(visible_m, axis=1))
        change = share * (power - own[patch.surface])
        mixed[patch.surface] = np.maximum(mixed[patch.surface] + change, 0)
    return mixed


def _missed_of_patches(
    room: Room, own: list[Floats], mixed: list[Floats], link: Link, k: Floats, bounces: int
) -> Floats:
    """The power (frequency,) in 1/m^2 that a model misses of the patches' own rays, eq. (R19)."""
    height_m = np.linspace(min(link.heights_m), max(link.heights_m), PATCH_HEIGHTS)
    rx_m = np.array(np.broadcast_arrays(*link.rx_m, height_m))
    missed = np.zeros(len(k))
    for face in patch_faces(room):
        patch = room.patches[face.lining - len(SURFACES)]
        on_ground = room.ground_plane and patch.surface == FLOOR
        contrast = own[face.lining] + own[patch.surface]
        if not (bounces or on_ground):  # all of it is missed, and the mean is counted already
            contrast = np.maximum(own[face.lining] - mixed[patch.surface], 0)
        frame = [*SURFACE_FRAMES[face.axis], face.axis]
        sides = (1, -1) if room.ground_plane and not on_ground else (1,)
        for side, edges_m in product(sides, _with_image(room, patch)):
            ends_m = [x[frame] for x in (np.multiply(link.tx_m, [1, 1, side])[:, None], rx_m)]
            for end_m in ends_m:
                end_m[2] = np.abs(end_m[2] - (0 if on_ground else face.plane_m))
            path_m = ends_m[1] - ends_m[0] * np.array([[1], [1], [-1]])
            length_m = np.linalg.norm(path_m, axis=0)
            aperture = Aperture(
                ends_m[0], ends_m[1], edges_m[..., None], np.zeros((2, 1, 1, 1)), k.mean()
            )
            share = aperture.plain_share(k) - (bounces * aperture.specular)[:, None]
            along = link.axis[frame] @ np.array([aperture.incoming, aperture.outgoing])
            size = np.prod(1 - along**2, axis=0) / length_m**2 / PATCH_HEIGHTS
            missed += size @ (np.abs(share) ** 2 * contrast[_nearest_angle(path_m[2] / length_m)])
    return missed


def _with_image(room: Room, patch: Patch) -> list[Floats]:
    """The edges (low or high, u or v) of a patch and of its image in a ground plane."""
    along_m, (low_m, high_m) = patch.ranges_m
    ranges_m = [(low_m, high_m)]
    if room.ground_plane and patch.surface < FLOOR:
        ranges_m = [(-high_m, high_m)] if low_m < SLIVER_M else [*ranges_m, (-high_m, -low_m)]
    return [np.transpose([along_m, each]) for each in ranges_m]


def _log(power: Floats) -> Floats:
    """The logarithm. That of zero is finite, but so low that its exponential is zero again."""
    return np.log(power, out=np.full(power.shape, -1000.0), where=power != 0)


def _nearest_angle(cosine: Floats) -> Indices:
    return np.rint(np.sqrt(cosine) * (ANGLES - 1)).astype(int)


def _reflected_power(table: SampledReflection) -> Floats:
    """The mean of TE and TM, (angle, frequency). A wedge's harmonics in azimuth add as powers."""
    harmonics = max(1, 2 * table.azimuths - 2)
    series = table.series[:, :2].reshape(2, 2, -1, harmonics, table.series.shape[-1])
    basis = chebyshev_polynomials(np.linspace(0, 1, ANGLES) ** 2, series.shape[2])
    reflection = np.tensordot(basis, series, (0, 2))
    return np.minimum(np.sum(reflection**2, axis=(1, 2, 3), dtype=float), 1)

"""The error estimate of the far-field models: the rays that they leave out, added as powers."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np

from anechoic.physics.reflection_series import chebyshev_polynomials
from anechoic.physics.sampled_reflection import SampledReflection
from anechoic.physics.scene import Link, Room
from anechoic.physics.units import Floats, Indices

ORDERS = 4  # of reflection, summed ray by ray; a geometric series stands for the rest
LARGEST_RATIO = 0.9  # of one order's power to the last, so that a metal room gives a finite sum

# Rays of unknown phase put half their power in phase with the main field; 1.96 sigma is 95 %.
COVERAGE = 1.96 / np.sqrt(2)

# Reflected power is looked up at the nearest of these angles. They are even in the root of the
# cosine, so they crowd near grazing incidence, where TM changes fastest.
ANGLES = 41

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

    Parameters
    ----------
    tables
        The reflection of each of the room's surfaces over the sweep.
    k : (frequency,)
        The sweep's wavenumbers in rad/m.

    Returns
    -------
    (link, frequency), in 1/m.
    """
    planes_m, images, source_signs = room.tips_m(), _IMAGES, np.ones(_IMAGES.shape)
    if room.ground_plane:  # the room and its mirror image, with a source in each
        planes_m[2, 0], tables = -planes_m[2, 1], (*tables[:4], tables[5], tables[5])
        images = np.vstack([images, images])
        source_signs = np.vstack([source_signs, source_signs * [1, 1, -1]])
    centre_m, span_m = planes_m.mean(axis=1), np.ptp(planes_m, axis=1)
    towards = images.T.repeat(2, axis=0) * np.tile([-1, 1], 3)[:, None]
    hits = (np.abs(towards) + (towards > 0)) // 2  # (surface, ray)
    depth_m = [table.lining.depth_m for table in tables] @ hits
    order = np.abs(images).sum(axis=1)
    summed = np.array([order > 0, order == ORDERS, order == ORDERS - 1])

    # A product of powers over a ray's bounces is a matrix product of their logarithms.
    distinct = list(dict.fromkeys(tables))
    lining = np.array([distinct.index(table) for table in tables])
    power = np.array([_reflected_power(table) for table in distinct])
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
        row[:] = COVERAGE * np.sqrt(total + last * ratio / (1 - ratio))
    return error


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

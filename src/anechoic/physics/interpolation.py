"""Linear and polynomial interpolation of whole tables at once.

It is written out here because importing SciPy would take longer than most jobs that need it.
"""

from __future__ import annotations

import numpy as np

from anechoic.physics.units import Complexes, Floats, Indices

STENCIL = 6  # points through which ``resample`` lays its polynomial


def bracket(nodes: Floats, at: Floats) -> tuple[Indices, Floats]:
    """The rising node at or below each value, and the fraction of the way to the next one.

    A value beyond the nodes gets the nearest one, and a fraction of zero.
    """
    place = np.interp(at, nodes, np.arange(len(nodes)))
    below = place.astype(int)
    return below, place - below


def linear(values: Complexes, known: Floats, wanted: Floats, axis: int) -> Complexes:
    """Interpolate along the first (0) or the last (-1) axis, with single-precision weights."""
    below, fraction = bracket(known, wanted)
    result = values.take(below, axis)
    if fraction.any():
        share = fraction.astype(np.float32)
        if axis == 0:
            share = share.reshape(-1, *[1] * (values.ndim - 1))
        result += (values.take(below + 1, axis, mode="clip") - result) * share
    return result


def lagrange(nodes: Floats, at: Floats) -> Floats:
    """Weights (..., node) of the polynomial through ``nodes`` (..., node), taken at ``at``."""
    same = np.eye(nodes.shape[-1], dtype=bool)
    apart = np.where(same, 1.0, nodes[..., :, None] - nodes[..., None, :])
    return np.where(same, 1.0, (at[..., None, None] - nodes[..., None, :]) / apart).prod(axis=-1)


def chebyshev(at: Floats, count: float | np.floating) -> tuple[Floats, Floats | None]:
    """Choose ``count`` Chebyshev points from which to interpolate a smooth function to ``at``.

    Returns the points (sample,) and the weights (at, sample) for ``apply_weights``. If ``at`` has
    no more points than that, it is returned itself, with None for the weights.
    """
    number, low, high = int(np.ceil(count)), at.min(), at.max()
    if len(at) <= number or high - low < 1e-9:
        return at, None
    nodes = np.cos(np.pi * (np.arange(number) + 0.5) / number)
    middle, half = (high + low) / 2, (high - low) / 2
    return middle + half * nodes, lagrange(nodes, (at - middle) / half)


def apply_weights(weights: Floats | None, samples: Complexes) -> Complexes:
    """Interpolate ``samples`` (sample, ...) with real ``weights`` (point, sample), unless None."""
    if weights is None:
        return samples
    pairs = (
        np.ascontiguousarray(samples)
        .reshape(len(samples), samples[0].size)
        .view(samples.real.dtype)
    )
    result = weights.astype(pairs.dtype) @ pairs
    return result.view(samples.dtype).reshape(len(weights), *samples.shape[1:])


def resample(grid: Floats, values: Complexes, at: Floats) -> Complexes:
    """Interpolate ``values`` (grid, column) on a rising grid to (at, column), piecewise."""
    columns, weights = _stencils(grid, at, STENCIL)
    weights = weights.astype(values.real.dtype)
    result = np.zeros((len(at), values.shape[1]), dtype=values.dtype)
    for column, weight in zip(columns.T, weights.T, strict=True):
        result += weight[:, None] * values[column]
    return result


def stencil_weights(grid: Floats, at: Floats, width: int = 4) -> Floats:
    """The matrix (at, grid) that interpolates through the ``width`` nearest of a rising grid."""
    matrix = np.zeros((len(at), len(grid)))
    np.put_along_axis(matrix, *_stencils(grid, at, width), axis=1)
    return matrix


def _stencils(grid: Floats, at: Floats, width: int) -> tuple[Indices, Floats]:
    """The indices (at, width) of the nearest points of a rising grid, and their weights."""
    width = min(width, len(grid))
    first = np.clip(np.searchsorted(grid, at) - width // 2, 0, len(grid) - width)
    columns = first[:, None] + np.arange(width)
    return columns, lagrange(grid[columns], at)

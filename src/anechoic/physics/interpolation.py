"""Interpolation as matrices of weights, so that one product serves a whole table."""

from __future__ import annotations

import numpy as np

from anechoic.physics.units import Complexes, Floats

STENCIL = 6


def lagrange(nodes: Floats, at: Floats) -> Floats:
    """Weights (..., node) of the polynomial through ``nodes`` (..., node), taken at ``at``."""
    same = np.eye(nodes.shape[-1], dtype=bool)
    apart = np.where(same, 1.0, nodes[..., :, None] - nodes[..., None, :])
    return np.where(same, 1.0, (at[..., None, None] - nodes[..., None, :]) / apart).prod(axis=-1)


def chebyshev(at: Floats, count: float | np.floating) -> tuple[Floats, Floats | None]:
    """Where to sample a function that is wanted ``at``, and the weights (at, sample).

    If ``count`` samples would save nothing, the points themselves come back, with no weights.
    """
    number, low, high = int(np.ceil(count)), at.min(), at.max()
    if len(at) <= number or high - low < 1e-9:
        return at, None
    nodes = np.cos(np.pi * (np.arange(number) + 0.5) / number)
    middle, half = (high + low) / 2, (high - low) / 2
    return middle + half * nodes, lagrange(nodes, (at - middle) / half)


def spread(weights: Floats | None, samples: Complexes) -> Complexes:
    """Apply weights from ``chebyshev`` along the first axis of complex ``samples``."""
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
    """Interpolate along the first axis, through the nearest points of an ascending ``grid``."""
    width = min(STENCIL, len(grid))
    first = np.clip(np.searchsorted(grid, at) - width // 2, 0, len(grid) - width)
    weights = lagrange(grid[first[:, None] + np.arange(width)], at)
    weights = weights.astype(values.real.dtype)
    result = np.zeros((len(at), values.shape[1]), dtype=values.dtype)
    for place in range(width):
        result += weights[:, place, None] * values[first + place]
    return result

"""Schur complements and inverses of dense complex symmetric matrices."""

from __future__ import annotations

from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.linalg import lapack

from anechoic.physics.units import Complexes, Flags

PANEL, STRIP = 32, 100  # rows eliminated at a time, and rows of the result formed at a time


def eliminate(matrix: Complexes, count: int) -> Complexes:
    """The Schur complement (W18) that eliminates the first ``count`` unknowns.

    ``matrix`` (..., n, n) is overwritten, and the result (..., n - count, n - count) is a view of
    it. Only the upper triangle is read, and only that of the result is valid: see ``symmetric``.

    This is a block LDL^T factorization that pivots only within panels. It consists of matrix
    products and uses the symmetry, so it is two to three times as fast as LAPACK's general solver.
    """
    solved = np.empty_like(matrix[..., :count, :])
    for start in range(0, count, PANEL):
        stop = min(start + PANEL, count)
        rows = matrix[..., start:stop, start:]
        if start:
            rows -= matrix[..., :start, start:stop].mT @ solved[..., :start, start:]
        pivot, rest = rows[..., : stop - start], rows[..., stop - start :]
        np.matmul(_invert_pivot(symmetric(pivot)), rest, out=solved[..., start:stop, stop:])
    size = matrix.shape[-1]
    strips = max(1, round((size - count) / STRIP))
    for start, stop in pairwise(count + (size - count) * n // strips for n in range(strips + 1)):
        rows = matrix[..., start:stop, start:]
        rows -= matrix[..., :count, start:stop].mT @ solved[..., start:]
    return matrix[..., count:, count:]


def symmetric(upper: Complexes) -> Complexes:
    """The symmetric matrices (..., n, n) that have the given upper triangles."""
    return np.where(_below_diagonal(upper.shape[-1]), upper.mT, upper)


@lru_cache(maxsize=64)
def _below_diagonal(size: int) -> Flags:
    return np.tri(size, k=-1, dtype=bool)


def invert(matrix: Complexes) -> Complexes:
    """The inverse of a complex symmetric matrix whose real part is positive definite.

    Such a matrix needs no pivoting, so it is inverted by halves with matrix products alone. That is
    several times as fast as ``numpy.linalg.inv``.
    """
    if len(matrix) <= PANEL:
        return _invert_pivot(matrix)
    half = len(matrix) // 2
    upper, coupling = invert(matrix[:half, :half]), matrix[:half, half:]
    solved = upper @ coupling
    inverse = np.empty_like(matrix)
    inverse[half:, half:] = lower = invert(matrix[half:, half:] - coupling.T @ solved)
    inverse[:half, half:] = corner = -solved @ lower
    inverse[half:, :half] = corner.T
    inverse[:half, :half] = upper - corner @ solved.T
    return inverse


def _invert_pivot(pivot: Complexes) -> Complexes:
    """The inverse of a small matrix, or of a batch. On a single one, LAPACK's getri is faster."""
    if pivot.size != pivot.shape[-1] ** 2:
        return np.linalg.inv(pivot)
    factors, order, singular = lapack.zgetrf(pivot.reshape(pivot.shape[-2:]))
    if singular:
        raise np.linalg.LinAlgError("Singular matrix")
    return np.asarray(lapack.zgetri(factors, order, overwrite_lu=True)[0])

"""Elimination in dense complex symmetric matrices."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from anechoic.physics.units import Complexes

PANEL, STRIP = 48, 160  # rows eliminated at a time, and rows of the result formed at a time


def eliminate(matrix: Complexes, count: int) -> Complexes:
    """The Schur complement of the first ``count`` unknowns, in place. Leading axes are a batch.

    A block LDL^T that pivots within panels only. It runs at the speed of matrix products and uses
    the symmetry, which makes it two to three times as fast as LAPACK's general solver.
    """
    solved = np.empty_like(matrix[..., :count, :])
    for start in range(0, count, PANEL):
        stop = min(start + PANEL, count)
        rows = matrix[..., start:stop, start:]
        if start:
            rows -= matrix[..., :start, start:stop].mT @ solved[..., :start, start:]
        pivot, rest = rows[..., : stop - start], rows[..., stop - start :]
        np.matmul(np.linalg.inv(pivot), rest, out=solved[..., start:stop, stop:])
    size = matrix.shape[-1]
    strips = max(1, round((size - count) / STRIP))
    for start, stop in pairwise(count + (size - count) * n // strips for n in range(strips + 1)):
        rows = matrix[..., start:stop, start:]
        rows -= matrix[..., :count, start:stop].mT @ solved[..., start:]
        matrix[..., stop:, start:stop] = rows[..., stop - start :].mT
    return matrix[..., count:, count:]

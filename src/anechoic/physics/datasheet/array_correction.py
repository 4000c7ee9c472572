"""What a real array adds to the graded layer's reflection at normal incidence, for any foam.

A search tries some hundred thousand foams, and only a few can be solved on the real cell. But at
one frequency the difference is a bounded analytic function of the foam's permittivity, wherever
that has loss. Such a function is interpolated well from a few values, with Szego's kernel.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from anechoic.physics.absorbers import Stack
from anechoic.physics.periodic.cell import scatter
from anechoic.physics.units import Complexes, Floats

# The logarithm of a passive permittivity lies in a strip pi wide. The function's poles lie a little
# outside it, since even a lossless array loses energy to the room.
MARGIN_RAD = 0.2
NOISE = 1e-4  # the variance of a solved value's error, over that of the function


@dataclass(frozen=True, eq=False)
class ArrayCorrection:
    """Solved foams: ``permittivity`` is (foam, frequency) and ``added`` (axis, foam, frequency).

    The axis is that of the electric field, u or v.
    """

    frequency_mhz: Floats
    permittivity: Complexes
    added: Complexes

    @classmethod
    def empty(cls, frequency_mhz: Floats) -> ArrayCorrection:
        none = np.zeros((2, 0, len(frequency_mhz)), dtype=complex)
        return cls(frequency_mhz, none[0], none)

    def with_solved(self, linings: Sequence[Stack]) -> ArrayCorrection:
        """Solve these linings too. They differ in their materials alone."""
        mhz, normal = self.frequency_mhz, np.ones(1)
        added = np.empty((2, len(linings), len(mhz)), dtype=complex)
        for row, lining in enumerate(linings):
            for column, at_mhz in enumerate(mhz.tolist()):
                real = scatter([lining], at_mhz, normal).reflection
                added[:, row, column] = real.tm.item(), real.te.item()
            graded = lining.reflection(mhz, normal)
            added[:, row] -= [graded.tm, graded.te]
        foams = [lining.layers[lining.tapers[0]].permittivity(mhz) for lining in linings]
        return ArrayCorrection(
            mhz, np.vstack([self.permittivity, foams]), np.hstack([self.added, added])
        )

    def __call__(self, permittivity: Complexes) -> Complexes:
        """The correction (axis, member, frequency) for foams (member, frequency)."""
        known = self.permittivity.T
        gram = _kernel(known[:, :, None], known[:, None])
        gram *= 1 + NOISE * np.eye(known.shape[1])
        weights = np.linalg.solve(gram, self.added.T)
        return (_kernel(permittivity.T[:, :, None], known[:, None]) @ weights).T


def _kernel(permittivity: Complexes, known: Complexes) -> Complexes:
    apart = np.log(permittivity) - np.log(known).conj() - 2j * MARGIN_RAD
    return -1j / np.sinh(apart * np.pi / (2 * np.pi + 4 * MARGIN_RAD))

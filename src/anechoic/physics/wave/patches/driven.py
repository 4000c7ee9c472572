"""The room without its patches, driven by currents at one frequency: (P7).

An array "over the box" has the shape (component, i, j, l, source), with the indices of (W8).
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

from anechoic.physics.units import Complexes, wavenumber
from anechoic.physics.wave.box import Box
from anechoic.physics.wave.surface_system import SurfaceSystem


class DrivenRoom:
    """The factors of A + L. They are in double precision, since the poles of A cancel in (P7)."""

    def __init__(self, system: SurfaceSystem, frequency_mhz: float) -> None:
        self.system, self.frequency_mhz = system, frequency_mhz
        self._k = k = float(wavenumber(np.asarray(frequency_mhz)))
        self._air, self._factors = system.air.in_double_precision(k), []
        for part, single in zip(system.box.classes, system.response(frequency_mhz), strict=True):
            response = single.astype(complex)
            matrix = (self._air[part, part] @ response).T / (1j * k) - response
            matrix[np.diag_indices_from(matrix)] += 1
            lu = lapack.zgetrf(matrix, overwrite_a=True)[:2]
            self._factors.append((part, response / (1j * k), lu))

    def fields(self, load: Complexes, emitted: Complexes) -> tuple[Complexes, Complexes]:
        """The field u and the current h on the surface, from the load f and the emitted field w.

        All four are arrays over the box. ``emitted`` holds w's integrals with the basis.
        """
        box, air = self.system.box, self.system.air
        load = load * 2 ** len(box.mirrors)
        w = emitted.reshape(-1, load.shape[-1])[box.surface] / box.scale[:, None]
        w *= 2 ** len(box.mirrors)
        y = air.load_on_surface(self._k, load)
        x = w + self._solve(y - self._air @ w)
        return air.driven(self._k, load, x), over_the_box(box, y - self._air @ x)

    def _solve(self, y: Complexes) -> Complexes:
        """The inverse of A + L times ``y``, in the form of (W25)."""
        solved = [lapack.zgetrs(*lu, response @ y[part])[0] for part, response, lu in self._factors]
        return np.concatenate(solved)


def over_the_box(box: Box, surface: Complexes) -> Complexes:
    """The coefficients (W8) of surface vectors (unknown, source), with zeros inside."""
    found = np.zeros((np.prod(box.shape), surface.shape[1]), dtype=surface.dtype)
    found[box.surface] = surface / box.scale[:, None]
    return found.reshape(*box.shape, -1)

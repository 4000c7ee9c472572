"""Shape functions across the air between two opposite linings.

Each axis has two orthonormal families. The *nodal* functions carry field components across the
axis, and their derivatives span the *slope* functions, which carry the component along it. This
pairing is what makes the products of three axes curl-conforming edge elements.

The slopes are prolate spheroidal functions. They resolve a band of wavenumbers with two unknowns
a wavelength where polynomials need pi, and the cost of a solve goes as the sixth power of that.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial import legendre

from anechoic.physics.units import Floats

EVEN, ODD = 0, 1
SPARE = 3.5  # functions beyond two a wavelength; they crowd at the ends, where linings meet


class ProlateBasis:
    """``count`` slope functions and one more nodal function on ``[-half_m, half_m]``.

    Nodal functions 0 (odd) and ``count`` (even) alone are non-zero at the ends. Each other one is a
    standing wave, whose derivative is ``wavenumber[i]`` times slope ``i``. A slope takes the
    ``parity`` of the nodal function with its index.
    """

    def __init__(self, half_m: float, count: int) -> None:
        self.half_m, self.count = half_m, count
        self.bandwidth = np.pi / 2 * max(count - SPARE, 0.5) / half_m
        prolates = _prolates(self.bandwidth * half_m, count)
        size = len(prolates)
        self._norm = np.sqrt((np.arange(size) + 0.5) / half_m)
        integral = legendre.legint(np.diag(self._norm), lbnd=-1, scl=half_m)[:size]
        integral /= self._norm[:, None]

        self.parity = (np.arange(count + 1) + 1) % 2
        self.parity[count] = EVEN
        self.wavenumber = np.zeros(count)
        self.gradient = np.zeros((count, count + 1))
        self._slope, self._nodal = np.zeros((size, count)), np.zeros((size, count + 1))
        for parity, end in ((ODD, 0), (EVEN, count)):
            index = np.flatnonzero(self.parity[:count] == parity)
            waves = index[index > 0]
            family = prolates[:, index]
            if parity == ODD:  # set aside the one slope that has a mean
                family = family @ np.linalg.svd(family[:1])[2].T
                self._slope[:, 0] = family[:, 0] * np.sign(family[0, 0])
                family = family[:, 1:]
            length, turn = np.linalg.svd(integral @ family, full_matrices=False)[1:]
            family = family @ turn.T
            self._slope[:, waves] = family * np.sign(self._norm @ family)
            self._nodal[:, waves] = integral @ self._slope[:, waves] / length
            self.wavenumber[waves] = self.gradient[waves, waves] = 1 / length

            rest = integral @ self._slope[:, 0] if parity == ODD else np.eye(size)[0]
            if parity == ODD:
                rest[0], self.gradient[0, 0] = 0.0, 1.0
            overlap = rest @ self._nodal[:, waves]
            rest = rest - self._nodal[:, waves] @ overlap
            self.gradient[waves, end] = -overlap / length
            self.gradient[:, end] /= np.linalg.norm(rest)
            self._nodal[:, end] = rest / np.linalg.norm(rest)

        self.ends = np.zeros((2, count + 1))  # the values at the low and the high end
        self.ends[:, [0, count]] = self.nodal(np.array([-half_m, half_m]))[:, [0, count]]
        # What the two finest prolates add to each family, as orthonormal columns.
        self.finest_slope = self._slope.T @ prolates[:, -2:]
        coarse = np.column_stack([np.eye(size)[0], integral @ prolates])
        self.finest_nodal = np.linalg.qr(self._nodal.T @ coarse)[0][:, -2:]

    def nodal(self, at_m: Floats) -> Floats:
        """Values (point, function)."""
        return self._legendre(at_m) @ self._nodal

    def slope(self, at_m: Floats) -> Floats:
        """Values (point, function)."""
        return self._legendre(at_m) @ self._slope

    def _legendre(self, at_m: Floats) -> Floats:
        return legendre.legvander(at_m / self.half_m, len(self._norm) - 1) * self._norm


def _prolates(c: float, count: int) -> Floats:
    """The first prolate functions of bandwidth ``c``, as columns of unit Legendre coefficients."""
    n = np.arange(count + int(c / 2) + 16.0)
    step = n[1:] / np.sqrt(4 * n[1:] ** 2 - 1)
    x = np.diag(step, 1) + np.diag(step, -1)
    vectors = np.linalg.eigh(np.diag(n * (n + 1)) + c**2 * x @ x)[1][:, :count]
    return vectors * ((n[:, None] + np.arange(count)) % 2 == 0)

"""The basis across the air between two opposite linings: (W7), (W9), (W10) of docs/theory-wave.md.

Each axis has two orthonormal families. The *nodal* functions carry field components across the
axis, and their derivatives span the *slope* functions, which carry the component along it. This
pairing makes the products of three axes (W8) curl-conforming edge elements.

The slope functions span prolate spheroidal wave functions, which need two unknowns a wavelength
where polynomials need pi.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial import legendre

from anechoic.physics.units import Floats

EVEN, ODD = 0, 1
SPARE = 3.5  # functions beyond two a wavelength, which resolve the fields near the ends


class ProlateBasis:
    """``count`` slope functions and ``count + 1`` nodal functions on ``[-half_m, half_m]``.

    Only the nodal functions 0 (odd) and ``count`` (even) are non-zero at the ends. Each other one
    is a standing wave, whose derivative is ``wavenumber[i]`` times slope function ``i`` (W10).

    Attributes
    ----------
    bandwidth
        The largest wavenumber that is resolved, in rad/m.
    wavenumber : (count,)
        kappa in rad/m; the first is 0.
    gradient : (count, count + 1)
        G of (W7), in 1/m.
    parity : (count + 1,)
        EVEN or ODD, of each nodal function. Slope function ``i`` has the opposite symmetry, so it
        belongs to fields of the same parity (W6).
    ends : (2, count + 1)
        The nodal functions' values at the low and the high end.
    """

    def __init__(self, half_m: float, count: int) -> None:
        self.half_m, self.count = half_m, count
        self.bandwidth = np.pi / 2 * max(count - SPARE, 0.5) / half_m
        prolates = _prolates(self.bandwidth * half_m, count)
        size = len(prolates)
        # All functions are held as columns of coefficients of orthonormal Legendre polynomials.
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
            # Rotate the slopes so that their integrals are orthogonal too, which gives (W10).
            inverse_kappa, rotation = np.linalg.svd(integral @ family, full_matrices=False)[1:]
            family = family @ rotation.T
            self._slope[:, waves] = family * np.sign(self._norm @ family)
            self._nodal[:, waves] = integral @ self._slope[:, waves] / inverse_kappa
            self.wavenumber[waves] = self.gradient[waves, waves] = 1 / inverse_kappa

            # The end function: a ramp (odd) or a constant (even), less its standing waves.
            rest = integral @ self._slope[:, 0] if parity == ODD else np.eye(size)[0]
            if parity == ODD:
                rest[0], self.gradient[0, 0] = 0.0, 1.0
            overlap = rest @ self._nodal[:, waves]
            rest = rest - self._nodal[:, waves] @ overlap
            self.gradient[waves, end] = -overlap / inverse_kappa
            self.gradient[:, end] /= np.linalg.norm(rest)
            self._nodal[:, end] = rest / np.linalg.norm(rest)

        self.ends = np.zeros((2, count + 1))  # the values at the low and the high end
        self.ends[:, [0, count]] = self.nodal(np.array([-half_m, half_m]))[:, [0, count]]

    def nodal(self, at_m: Floats) -> Floats:
        """The nodal functions at the points ``at_m``, of shape (..., count + 1), in 1/sqrt(m)."""
        return self._legendre(at_m) @ self._nodal

    def slope(self, at_m: Floats) -> Floats:
        """The slope functions at the points ``at_m``, of shape (..., count), in 1/sqrt(m)."""
        return self._legendre(at_m) @ self._slope

    def _legendre(self, at_m: Floats) -> Floats:
        return legendre.legvander(at_m / self.half_m, len(self._norm) - 1) * self._norm


def _prolates(c: float, count: int) -> Floats:
    """The first ``count`` eigenfunctions of (W9), as columns of Legendre coefficients."""
    n = np.arange(count + int(c / 2) + 16.0)
    step = n[1:] / np.sqrt(4 * n[1:] ** 2 - 1)
    x = np.diag(step, 1) + np.diag(step, -1)
    vectors = np.linalg.eigh(np.diag(n * (n + 1)) + c**2 * x @ x)[1][:, :count]
    return vectors * ((n[:, None] + np.arange(count)) % 2 == 0)

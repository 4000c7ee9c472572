"""Functions along one axis of a surface, and sums over that axis's standing waves: (P4), (P5).

The sums run over thousands of waves. What multiplies them is smooth in the wavenumber, so it is
interpolated from a few *nodes*, and each sum becomes one weight matrix for each node.
"""

from __future__ import annotations

from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np
from numpy.polynomial import legendre

from anechoic.physics.interpolation import stencil_weights
from anechoic.physics.quadrature import gauss
from anechoic.physics.units import Floats

COSINE, SINE = 0, 1
HIGHEST_NODE = 300.0  # in rad/m. Detail finer than this moves a patch's edge by under 4 mm.
NODE_RATIO = 1.4


class Functions:
    """Polynomials that vanish outside [low_m, high_m].

    ``coefficients`` (degree, function) are those of the interval's orthonormal Legendre basis.
    """

    def __init__(self, low_m: float, high_m: float, coefficients: Floats) -> None:
        self.low_m, self.high_m, self.coefficients = low_m, high_m, coefficients
        self.middle_m, self.half_m = (low_m + high_m) / 2, (high_m - low_m) / 2
        self.degrees, self.count = coefficients.shape
        self._norm = np.sqrt((np.arange(self.degrees) + 0.5) / self.half_m)

    @classmethod
    def fitted(
        cls, low_m: float, high_m: float, values: Callable[[Floats], Floats], degrees: int
    ) -> Functions:
        """From a function that gives their values (point, function)."""
        basis = cls(low_m, high_m, np.eye(degrees))
        at_m, weighted = basis.quadrature(degrees)
        return cls(low_m, high_m, weighted @ values(at_m))

    def at(self, at_m: Floats) -> Floats:
        """The values (point, function) inside the interval."""
        table = legendre.legvander((at_m - self.middle_m) / self.half_m, self.degrees - 1)
        return table * self._norm @ self.coefficients

    def quadrature(self, count: int) -> tuple[Floats, Floats]:
        """Points, and the weights (function, point) that integrate a product with each function."""
        x, weights = gauss(count)
        at_m = self.middle_m + self.half_m * x
        return at_m, self.at(at_m).T * (weights * self.half_m)

    def products(self, other: Functions) -> Floats:
        """The integrals (function, other's function)."""
        low_m, high_m = max(self.low_m, other.low_m), min(self.high_m, other.high_m)
        if low_m >= high_m:
            return np.zeros((self.count, other.count))
        x, weights = gauss((self.degrees + other.degrees) // 2 + 1)
        at_m = (low_m + high_m + (high_m - low_m) * x) / 2
        return self.at(at_m).T * (weights * (high_m - low_m) / 2) @ other.at(at_m)

    def fourier(self, wavenumber: Floats, origin_m: float) -> Floats:
        """The integrals with the cosine and the sine of k (x - origin): (2, k, function)."""
        from scipy.special import spherical_jn  # slow to import, and most rooms have no patch

        degree = np.arange(self.degrees)
        bessel = spherical_jn(degree, wavenumber[:, None] * self.half_m)
        spectrum = bessel * (2 * self.half_m * self._norm * 1j**degree) @ self.coefficients
        spectrum *= np.exp(1j * wavenumber * (self.middle_m - origin_m))[:, None]
        return np.array([spectrum.real, spectrum.imag])


class StandingWaves:
    """The orthonormal cosines and sines between ``low_m`` and ``high_m``.

    Every wave up to ``exact_to`` (rad/m) is one of the ``nodes``.
    """

    def __init__(self, low_m: float, high_m: float, exact_to: float) -> None:
        self.low_m, length_m = low_m, high_m - low_m
        self._wavenumber = np.pi / length_m * np.arange(int(2 * HIGHEST_NODE * length_m / np.pi))
        nodes = list(self._wavenumber[: max(int(exact_to * length_m / np.pi) + 1, 4) + 1])
        while nodes[-1] < HIGHEST_NODE:  # the steps grow gradually, which keeps the stencils sound
            nodes.append(
                nodes[-1] + min(1.5 * (nodes[-1] - nodes[-2]), (NODE_RATIO - 1) * nodes[-1])
            )
        self.nodes: Floats = np.array(nodes)
        scale = np.arcsinh(np.minimum(self._wavenumber, nodes[-1]))
        self._shares = stencil_weights(np.arcsinh(self.nodes), scale)
        self._norm = np.sqrt(np.where(self._wavenumber > 0, 2, 1) / length_m)[:, None]
        self._spectra: WeakKeyDictionary[Functions, Floats] = WeakKeyDictionary()

    def weights(self, rows: Functions, columns: Functions) -> Floats:
        """W of (P5), of shape (row's kind, column's kind, node, row, column).

        A kind is ``COSINE`` or ``SINE``. By Parseval's theorem, the waves that are not summed
        make up the rest of the functions' products, and that is given to the last node.
        """
        left, right = self._spectrum(rows), self._spectrum(columns)
        found = np.empty((2, 2, len(self.nodes), rows.count, columns.count))
        for node, shares in enumerate(self._shares.T):
            used = slice(*(np.flatnonzero(shares)[[0, -1]] + [0, 1]))
            found[:, :, node] = (left[:, None, used].mT * shares[used]) @ right[:, used]
        whole = rows.products(columns)
        for kind in (COSINE, SINE):
            found[kind, kind, -1] += whole - found[kind, kind].sum(axis=0)
        return found

    def _spectrum(self, functions: Functions) -> Floats:
        if functions not in self._spectra:
            self._spectra[functions] = functions.fourier(self._wavenumber, self.low_m) * self._norm
        return self._spectra[functions]

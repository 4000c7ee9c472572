"""The basis through the depth of one lining: (W11) and (W12) of docs/theory-wave.md.

Plane waves are solved in the lining on a fine one-dimensional mesh, and the few real functions that
best reproduce their fields are kept. Being real, they keep the model reciprocal and passive.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from anechoic.physics.absorbers import Layer, Stack
from anechoic.physics.quadrature import gauss
from anechoic.physics.units import Complexes, Floats, wavenumber

ORDER, POINTS = 3, 5  # of the fine mesh's elements, and of their quadrature
TAPER_EDGES = (0.0, 0.04, 0.12, 0.26, 0.48, 0.72, 0.89, 0.97, 1.0)
MOST_FUNCTIONS, NEGLIGIBLE = 18, 1e-8
NEAR_FIELD = 1.5  # rad/m of decay: the evanescent waves that reach a lining from an antenna


class Masses(NamedTuple):
    """Weighted mass matrices (..., function, function) of the nodal and of the slope functions."""

    nodal: Complexes
    slope: Complexes


@dataclass(frozen=True, eq=False)
class LiningBasis:
    """Nodal functions that vanish on the metal, and their derivatives, at quadrature points.

    After ``fit``, function 0 is 1 at the tips, and the others are 0 there and in order of
    importance.

    Attributes
    ----------
    layer, fraction : (point,)
        The index of the point's layer, and its depth in it from 0 (the room's side) to 1.
    region : (point,)
        Numbers the regions of (W16), in which the permeability varies little; 0 is not magnetic.
    weight_m : (point,)
        The quadrature weights.
    nodal, slope : (point, function)
        The functions, and their derivatives in 1/m.
    errors
        ``errors[n]`` is the error in reflection (W12) with the first ``n`` functions.
    """

    stack: Stack
    layer: Floats
    fraction: Floats
    region: Floats
    weight_m: Floats
    nodal: Floats
    slope: Floats
    errors: tuple[float, ...] = ()

    @property
    def count(self) -> int:
        return int(self.nodal.shape[1])

    def needed(self, tolerance: float) -> int:
        """The fewest functions that give the reflection to ``tolerance``, or else all of them."""
        return next((n for n, error in enumerate(self.errors) if error <= tolerance), self.count)

    def first(self, count: int) -> LiningBasis:
        return replace(self, nodal=self.nodal[:, :count], slope=self.slope[:, :count])

    def materials(self, frequency_mhz: float) -> tuple[Complexes, Complexes]:
        """The relative permittivity and permeability, each of shape (component u v n, point)."""
        eps, mu = np.empty((2, 3, len(self.layer)), dtype=complex)
        frequency = np.asarray(frequency_mhz, dtype=float)
        for index, layer in enumerate(self.stack.layers):
            here = self.layer == index
            eps[:, here] = layer.effective(layer.permittivity(frequency), self.fraction[here])
            mu[:, here] = layer.effective(layer.permeability(frequency), self.fraction[here])
        return eps, mu

    def mass(self, weight: Complexes) -> Masses:
        """The integrals of ``weight`` (..., point) times each product of two functions."""
        scaled = (weight * self.weight_m)[..., None, :]
        return Masses((self.nodal.T * scaled) @ self.nodal, (self.slope.T * scaled) @ self.slope)


@lru_cache(maxsize=32)
def fit(stack: Stack, low_mhz: float, high_mhz: float) -> LiningBasis:
    """Build a lining's basis for a frequency range, by adding one function at a time.

    The result has more functions than are needed. A mesh takes the first few.
    """
    # Snapshots from a narrow range are too much alike to describe the fields in the corners.
    frequencies = np.geomspace(low_mhz, max(high_mhz, 2.5 * low_mhz), 3)
    fine, tip, ramps = _fine_mesh(stack, frequencies)
    waves = _PlaneWaves(fine, tip, frequencies)
    exact, fields = waves.solve(np.eye(len(tip)))

    # The first function must be far from zero at the tips, for it is scaled to 1 there.
    basis = ramps if ramps.size else (fields[0] @ (tip @ fields[0]))[:, None]
    basis = basis / (tip @ basis)
    errors = [np.inf] * basis.shape[1]  # so that no mesh takes fewer than these
    while True:
        errors.append(float(np.max(np.abs(waves.solve(basis)[0] - exact))))
        missed, best = max(
            (_leading(basis, *pair) for pair in zip(fields, waves.norms, strict=True)),
            key=lambda found: found[0],
        )
        if basis.shape[1] >= min(MOST_FUNCTIONS, len(tip)) or missed < NEGLIGIBLE:
            break
        basis = np.column_stack([basis, best])

    # Make all but the first function zero at the tips, and orthonormal in the energy norm.
    basis[:, 1:] -= np.outer(basis[:, 0], tip @ basis[:, 1:])
    if basis.shape[1] > 1:  # a corner's condition number is the product of three axes'
        gram = basis[:, 1:].T @ waves.norms[0] @ basis[:, 1:]
        basis[:, 1:] = np.linalg.solve(np.linalg.cholesky(gram), basis[:, 1:].T).T
    points = fine.layer, fine.fraction, fine.region, fine.weight_m
    return LiningBasis(stack, *points, fine.nodal @ basis, fine.slope @ basis, tuple(errors))


def _leading(basis: Floats, fields: Floats, norm: Floats) -> tuple[float, Floats]:
    """The largest squared singular value of what ``basis`` misses of ``fields``, and its vector.

    Both hold columns of coefficients on the fine mesh. ``norm`` is the inner product's matrix.
    """
    weighted = basis.T @ norm
    rest = fields - basis @ np.linalg.solve(weighted @ basis, weighted @ fields)
    values, vectors = np.linalg.eigh(rest.T @ norm @ rest)
    return float(values[-1]), rest @ vectors[:, -1] / np.sqrt(max(values[-1], 1e-300))


class _PlaneWaves:
    """The TE and TM problems (W11), at several frequencies and five transverse wavenumbers.

    ``tip`` holds the values of the ``fine`` functions at the tips.
    """

    def __init__(self, fine: LiningBasis, tip: Floats, frequency_mhz: Floats) -> None:
        self.tip = tip
        eps, mu = np.stack([fine.materials(f) for f in frequency_mhz], axis=2)
        k = wavenumber(frequency_mhz)
        if not fine.stack.isotropic:  # once along the ridges, once across
            eps, mu = (np.concatenate([x, x[[1, 0, 2]]], axis=1) for x in (eps, mu))
            k = np.tile(k, 2)
        self.eps, self.inverse_mu, self.k = fine.mass(eps), fine.mass(1 / mu), k[:, None, None]
        squares = [0 * k, 0.6 * k**2, 0.97 * k**2, k**2 + NEAR_FIELD**2, k**2 + 4 * NEAR_FIELD**2]
        self.transverse = np.sqrt(squares)[..., None, None]
        self.importance = np.array([1.0, 1.0, 1.0, 0.4, 0.1])[:, None]
        size, stiff = fine.mass(np.abs(eps).mean(axis=1)), fine.mass(np.abs(1 / mu[0]).mean(axis=0))
        square = np.mean(k**2)
        # Energy norms, as Gram matrices, for the tangential and for the normal fields.
        self.norms = (
            stiff.slope + square * (size.nodal[0] + stiff.nodal),
            square * (size.slope[2] + stiff.slope),
        )

    def solve(self, basis: Floats) -> tuple[Complexes, tuple[Floats, Floats]]:
        """Solve (W11) in the span of ``basis`` (fine function, function).

        Returns the weighted fields at the tips that (W12) compares, of shape (TE or TM,
        wavenumber, frequency), and the snapshots of the tangential and of the normal field, as
        real columns.
        """
        eps_n, eps_s, inverse_mu_n, inverse_mu_s = (
            basis.T @ m @ basis for m in (*self.eps, *self.inverse_mu)
        )
        k, k_t, tip = self.k, self.transverse, self.tip @ basis
        load = 1j * k * np.outer(tip, tip)
        te = np.linalg.solve(
            inverse_mu_s[0] + k_t**2 * inverse_mu_n[2] - k**2 * eps_n[1] + load, tip
        )
        # TM: eliminate the normal field, solve for the tangential one, and recover it.
        to_normal = np.linalg.solve(
            k_t**2 * inverse_mu_s[1] - k**2 * eps_s[2], k_t * inverse_mu_s[1]
        )
        tm = np.linalg.solve(
            inverse_mu_s[1] - k**2 * eps_n[0] + load - k_t * inverse_mu_s[1] @ to_normal, tip
        )
        normal = (to_normal @ tm[..., None])[..., 0]
        weight = 2 * k[:, 0, 0] * self.importance

        def columns(*fields: Complexes) -> Floats:
            rows = (np.array(fields) * np.sqrt(weight)[..., None]).reshape(-1, len(tip))
            return np.concatenate([rows.real, rows.imag]).T

        return np.array([te @ tip, tm @ tip]) * weight, (columns(te, tm), columns(normal))


def _fine_mesh(stack: Stack, frequency_mhz: Floats) -> tuple[LiningBasis, Floats, Floats]:
    """The fine basis, its values at the tips, and a ramp across each magnetic slab, as columns."""
    elements = []  # from the metal outward
    ramps, regions = [], 0
    for index, layer in reversed(list(enumerate(stack.layers))):
        if layer.thickness_m <= 0:
            continue
        magnetic = bool(np.any(np.abs(layer.permeability(frequency_mhz) - 1) > 1e-9))
        edges = element_edges(layer, frequency_mhz)
        for number, (back, front) in enumerate(zip(edges[:0:-1], edges[-2::-1], strict=True)):
            regions += magnetic and (number == 0 or (layer.shape != "slab" and number % 2 == 0))
            elements.append((index, back, front, regions * magnetic, layer.thickness_m))
        if magnetic and layer.shape == "slab":
            ramps.append(index)
    index, back, front, region, thickness = np.array(elements).T
    length = (back - front) * thickness

    # Slope functions are Legendre polynomials on one element. Nodal functions are their integrals
    # from the metal, so the first of each element stays at 1 from there to the tips.
    x, w = gauss(POINTS)
    rise = legendre.legval(x, legendre.legint(np.eye(ORDER), lbnd=-1, scl=0.5)).T
    below = np.outer(np.ones(POINTS), np.eye(ORDER)[0])
    nodal = np.kron(np.eye(len(length)), rise) + np.kron(np.tri(len(length), k=-1), below)
    slope = np.kron(np.diag(1 / length), legendre.legvander(x, ORDER - 1))
    fraction = back[:, None] + np.outer(front - back, (x + 1) / 2)
    points = index.repeat(POINTS), fraction.ravel(), region.repeat(POINTS)
    jumps = np.kron((index[:, None] == ramps) * (back - front)[:, None], np.eye(ORDER)[:, :1])
    fine = LiningBasis(stack, *points, np.outer(length, w / 2).ravel(), nodal, slope)
    return fine, np.tile(np.eye(ORDER)[0], len(length)), jumps


def element_edges(layer: Layer, frequency_mhz: Floats) -> Floats:
    """Element boundaries from the room's side (0) to the metal's (1)."""
    index = np.sqrt(layer.permittivity(frequency_mhz) * layer.permeability(frequency_mhz) + 0j)
    phase = wavenumber(frequency_mhz) * layer.thickness_m * index
    if layer.shape != "slab":
        pieces = np.clip(np.ceil(np.max(phase.real - np.abs(phase.imag)) / 10), 1, 3)
        known = np.arange(len(TAPER_EDGES))
        return np.interp(np.arange(known[-1] * pieces + 1) / pieces, known, TAPER_EDGES)
    # In a slab each element spans 1.5 rad of phase, and more where the wave has decayed.
    edges, largest_phase, decay = [0.0], np.abs(phase).max(), np.abs(phase.imag).min()
    while edges[-1] < 1:
        edges.append(
            edges[-1] + max(1.5 / largest_phase * np.exp(decay * edges[-1] / 3), len(edges) / 400)
        )
        edges[-1] = min(edges[-1], 1.3)
    return np.array(edges) / edges[-1]

"""Shape functions through the depth of one lining.

Plane waves are sent at the lining on a fine one-dimensional mesh, and the few real functions that
best reproduce their fields are kept. Being real, they keep the model reciprocal and passive.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from anechoic.physics.absorbers import Layer, Stack
from anechoic.physics.units import Complexes, Floats, wavenumber

ORDER, POINTS = 3, 5  # of the fine mesh's elements, and of their quadrature
TAPER_EDGES = (0.0, 0.04, 0.12, 0.26, 0.48, 0.72, 0.89, 0.97, 1.0)
MOST_FUNCTIONS, NEGLIGIBLE = 18, 1e-8
NEAR_FIELD = 1.5  # rad/m of decay: the evanescent waves that reach a lining from an antenna


class Masses(NamedTuple):
    """Mass matrices (component u v n, part, function, function) under some weight."""

    nodal: Complexes
    slope: Complexes


@dataclass(frozen=True, eq=False)
class LiningBasis:
    """Functions that vanish on the metal, and their derivatives, at quadrature points.

    Function 0 is 1 at the tips and the others are 0 there. They are in order of importance.
    ``part`` numbers stretches over which the permeability varies little; 0 is not magnetic.
    ``errors[n]`` is the worst error in reflection with the first ``n`` functions.
    """

    stack: Stack
    layer: Floats
    fraction: Floats
    part: Floats
    weight_m: Floats
    nodal: Floats
    slope: Floats
    errors: tuple[float, ...] = ()

    @property
    def count(self) -> int:
        return int(self.nodal.shape[1])

    def needed(self, tolerance: float) -> int:
        """How many functions give the reflection to ``tolerance``."""
        return next((n for n, error in enumerate(self.errors) if error <= tolerance), self.count)

    def first(self, count: int) -> LiningBasis:
        return replace(self, nodal=self.nodal[:, :count], slope=self.slope[:, :count])

    def materials(self, frequency_mhz: float) -> tuple[Complexes, Complexes]:
        """Permittivity and permeability (component, point)."""
        eps, mu = np.empty((2, 3, len(self.layer)), dtype=complex)
        frequency = np.asarray(frequency_mhz, dtype=float)
        for index, layer in enumerate(self.stack.layers):
            here = self.layer == index
            eps[:, here] = layer.effective(layer.permittivity(frequency), self.fraction[here])
            mu[:, here] = layer.effective(layer.permeability(frequency), self.fraction[here])
        return eps, mu

    def mass(self, weight: Complexes) -> Masses:
        """Mass matrices for each weight (..., point)."""
        scaled = (weight * self.weight_m)[..., None, :]
        return Masses((self.nodal.T * scaled) @ self.nodal, (self.slope.T * scaled) @ self.slope)


@lru_cache(maxsize=32)
def fit(stack: Stack, low_mhz: float, high_mhz: float) -> LiningBasis:
    """More functions than a band needs, from which a mesh takes the first few."""
    # The waves of a narrow band are too much alike to describe the corners.
    frequencies = np.geomspace(low_mhz, max(high_mhz, 2.5 * low_mhz), 3)
    fine, tip, steps = _fine_mesh(stack, frequencies)
    waves = _PlaneWaves(fine, tip, frequencies)
    exact, fields = waves.solve(np.eye(len(tip)))

    # The first function must be far from zero at the tips, for it is scaled to 1 there.
    basis = steps if steps.size else (fields[0] @ (tip @ fields[0]))[:, None]
    basis = basis / (tip @ basis)
    errors = [np.inf] * basis.shape[1]
    while True:
        errors.append(float(np.max(np.abs(waves.solve(basis)[0] - exact))))
        left, best = max(
            (_leading(basis, *pair) for pair in zip(fields, waves.norms, strict=True)),
            key=lambda found: found[0],
        )
        if basis.shape[1] >= min(MOST_FUNCTIONS, len(tip)) or left < NEGLIGIBLE:
            break
        basis = np.column_stack([basis, best])

    basis[:, 1:] -= np.outer(basis[:, 0], tip @ basis[:, 1:])
    if basis.shape[1] > 1:  # three axes multiply their condition numbers, so keep them small
        gram = basis[:, 1:].T @ waves.norms[0] @ basis[:, 1:]
        basis[:, 1:] = np.linalg.solve(np.linalg.cholesky(gram), basis[:, 1:].T).T
    points = fine.layer, fine.fraction, fine.part, fine.weight_m
    return LiningBasis(stack, *points, fine.nodal @ basis, fine.slope @ basis, tuple(errors))


def _leading(basis: Floats, fields: Floats, norm: Floats) -> tuple[float, Floats]:
    """How much of the fields the basis misses, and the function that mends most of it."""
    weighted = basis.T @ norm
    rest = fields - basis @ np.linalg.solve(weighted @ basis, weighted @ fields)
    values, vectors = np.linalg.eigh(rest.T @ norm @ rest)
    return float(values[-1]), rest @ vectors[:, -1] / np.sqrt(max(values[-1], 1e-300))


class _PlaneWaves:
    """TE and TM waves at several frequencies and angles, each fed through 377 ohm."""

    def __init__(self, fine: LiningBasis, tip: Floats, frequency_mhz: Floats) -> None:
        self.tip = tip
        eps, mu = np.stack([fine.materials(f) for f in frequency_mhz], axis=2)
        k = wavenumber(frequency_mhz)
        if not fine.stack.isotropic:  # once along the ridges, once across
            eps, mu = (np.concatenate([x, x[[1, 0, 2]]], axis=1) for x in (eps, mu))
            k = np.tile(k, 2)
        self.eps, self.nu, self.k = fine.mass(eps), fine.mass(1 / mu), k[:, None, None]
        squares = [0 * k, 0.6 * k**2, 0.97 * k**2, k**2 + NEAR_FIELD**2, k**2 + 4 * NEAR_FIELD**2]
        self.along = np.sqrt(squares)[..., None, None]
        self.share = np.array([1.0, 1.0, 1.0, 0.4, 0.1])[:, None]
        size, stiff = fine.mass(np.abs(eps).mean(axis=1)), fine.mass(np.abs(1 / mu[0]).mean(axis=0))
        square = np.mean(k**2)
        self.norms = (
            stiff.slope + square * (size.nodal[0] + stiff.nodal),
            square * (size.slope[2] + stiff.slope),
        )

    def solve(self, basis: Floats) -> tuple[Complexes, tuple[Floats, Floats]]:
        """The reflections, and columns of tangential and of normal fields."""
        eps_n, eps_s, nu_n, nu_s = (basis.T @ m @ basis for m in (*self.eps, *self.nu))
        k, along, tip = self.k, self.along, self.tip @ basis
        load = 1j * k * np.outer(tip, tip)
        te = np.linalg.solve(nu_s[0] + along**2 * nu_n[2] - k**2 * eps_n[1] + load, tip)
        follow = np.linalg.solve(along**2 * nu_s[1] - k**2 * eps_s[2], along * nu_s[1])
        tm = np.linalg.solve(nu_s[1] - k**2 * eps_n[0] + load - along * nu_s[1] @ follow, tip)
        normal = (follow @ tm[..., None])[..., 0]
        weight = 2 * k[:, 0, 0] * self.share

        def columns(*fields: Complexes) -> Floats:
            rows = (np.array(fields) * np.sqrt(weight)[..., None]).reshape(-1, len(tip))
            return np.concatenate([rows.real, rows.imag]).T

        return np.array([te @ tip, tm @ tip]) * weight, (columns(te, tm), columns(normal))


def _fine_mesh(stack: Stack, frequency_mhz: Floats) -> tuple[LiningBasis, Floats, Floats]:
    """The fine functions, their values at the tips, and a step across each magnetic slab."""
    elements = []  # from the metal outward
    steps, parts = [], 0
    for index, layer in reversed(list(enumerate(stack.layers))):
        if layer.thickness_m <= 0:
            continue
        magnetic = bool(np.any(np.abs(layer.permeability(frequency_mhz) - 1) > 1e-9))
        edges = _edges(layer, frequency_mhz)
        for number, (back, front) in enumerate(zip(edges[:0:-1], edges[-2::-1], strict=True)):
            parts += magnetic and (number == 0 or (layer.shape != "slab" and number % 2 == 0))
            elements.append((index, back, front, parts * magnetic, layer.thickness_m))
        if magnetic and layer.shape == "slab":
            steps.append(index)
    index, back, front, part, thickness = np.array(elements).T
    length = (back - front) * thickness

    x, w = legendre.leggauss(POINTS)
    rise = legendre.legval(x, legendre.legint(np.eye(ORDER), lbnd=-1, scl=0.5)).T
    below = np.outer(np.ones(POINTS), np.eye(ORDER)[0])
    nodal = np.kron(np.eye(len(length)), rise) + np.kron(np.tri(len(length), k=-1), below)
    slope = np.kron(np.diag(1 / length), legendre.legvander(x, ORDER - 1))
    fraction = back[:, None] + np.outer(front - back, (x + 1) / 2)
    points = index.repeat(POINTS), fraction.ravel(), part.repeat(POINTS)
    jumps = np.kron((index[:, None] == steps) * (back - front)[:, None], np.eye(ORDER)[:, :1])
    fine = LiningBasis(stack, *points, np.outer(length, w / 2).ravel(), nodal, slope)
    return fine, np.tile(np.eye(ORDER)[0], len(length)), jumps


def _edges(layer: Layer, frequency_mhz: Floats) -> Floats:
    """Element boundaries from the room's side (0) to the metal's (1)."""
    index = np.sqrt(layer.permittivity(frequency_mhz) * layer.permeability(frequency_mhz) + 0j)
    phase = wavenumber(frequency_mhz) * layer.thickness_m * index
    if layer.shape != "slab":
        pieces = np.clip(np.ceil(np.max(phase.real - np.abs(phase.imag)) / 10), 1, 3)
        known = np.arange(len(TAPER_EDGES))
        return np.interp(np.arange(known[-1] * pieces + 1) / pieces, known, TAPER_EDGES)
    # Elements of 1.5 rad, which grow once the wave has died away.
    edges, turn, decay = [0.0], np.abs(phase).max(), np.abs(phase.imag).min()
    while edges[-1] < 1:
        edges.append(edges[-1] + max(1.5 / turn * np.exp(decay * edges[-1] / 3), len(edges) / 400))
        edges[-1] = min(edges[-1], 1.3)
    return np.array(edges) / edges[-1]

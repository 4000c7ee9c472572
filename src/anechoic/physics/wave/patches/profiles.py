"""How the field in a patch varies with depth: a few real functions, fitted to plane waves (P1)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from anechoic.physics.absorbers import Stack
from anechoic.physics.units import Complexes, Floats, Indices, wavenumber
from anechoic.physics.wave.patches import layers
from anechoic.physics.wave.patches.layers import Currents, Elements

MOST_FUNCTIONS = 8  # of each field
# The waves that the profiles must reproduce, as (multiple of k, added rad/m, importance).
WAVES = ((0, 0, 1), (0.75, 0, 1), (1, 0.3, 1), (1, 1.5, 0.4), (1, 3, 0.15), (1, 8, 0.03))


class Profiles(NamedTuple):
    """Functions (point, function) for the tangential and the normal part of E and of curl E."""

    tangential_e: Floats
    tangential_curl: Floats
    normal_e: Floats
    normal_curl: Floats

    def first(self, counts: Indices) -> Profiles:
        return Profiles(*(each[:, :count] for each, count in zip(self, counts, strict=True)))

    @property
    def counts(self) -> list[int]:
        """The number of currents of each kind."""
        e, curl, normal_e, normal_curl = (each.shape[1] for each in self)
        return [e + curl, e + curl, normal_e, normal_curl]

    def fields(self) -> list[Currents]:
        """E and curl E for each current of the four kinds."""
        e, curl, normal_e, normal_curl = self
        both = Currents(np.hstack([e, 0 * curl]), np.hstack([0 * e, curl]))
        return [
            both,
            both,
            Currents(normal_e, 0 * normal_e),
            Currents(0 * normal_curl, normal_curl),
        ]

    def currents(self, contrast: tuple[Complexes, Complexes]) -> list[Currents]:
        """p and m of (P1) for each kind. A tangential m acts on the curl across its own kind."""
        electric, magnetic = contrast
        components = ((0, 1), (1, 0), (2, 2), (2, 2))
        return [
            Currents(electric[a, :, None] * e, magnetic[b, :, None] * curl)
            for (e, curl), (a, b) in zip(self.fields(), components, strict=True)
        ]

    def local_terms(self, mesh: Elements, currents: list[Currents]) -> list[Complexes]:
        """The integrals of each field with each current of its kind: the first term of (P6)."""
        return [
            e.T * mesh.weight_m @ p + curl.T * mesh.weight_m @ m
            for (e, curl), (p, m) in zip(self.fields(), currents, strict=True)
        ]


def contrast(
    mesh: Elements, base: Stack, lining: Stack, frequency_mhz: float
) -> tuple[Complexes, Complexes]:
    """The factors (component, point) of (P1), from E to p and from curl E to m."""
    (eps, nu), (own_eps, own_nu) = (
        layers.materials(stack, mesh.depth_m, frequency_mhz) for stack in (base, lining)
    )
    return float(wavenumber(np.asarray(frequency_mhz))) ** 2 * (own_eps - eps), nu - own_nu


def fit(
    mesh: Elements, base: Stack, lining: Stack, frequency_mhz: Floats, tolerance: float
) -> Profiles:
    """The fewest profiles that give an endless patch's reflection to within ``tolerance``.

    The candidates come from the fields in the patch's lining. The one that is missed least is
    dropped, again and again.
    """
    tests = [_PlaneWaves(mesh, base, lining, mhz) for mhz in frequency_mhz.tolist()]
    candidates = Profiles(*(_leading(mesh, tests, field) for field in range(4)))
    most = np.array([each.shape[1] for each in candidates])
    if not most.any():
        return candidates
    problems = [test.projected(candidates) for test in tests]
    # Which field each current belongs to, and which of that field's candidates it is.
    fields = [0, 1, 0, 1, 2, 3]
    field, rank = np.repeat(fields, most[fields]), np.concatenate([*map(np.arange, most[fields])])

    def reflection(counts: Indices) -> Complexes:
        used = np.flatnonzero(rank < counts[field])
        reduced = ((z[:, used[:, None], used], b[:, used]) for z, b in problems)
        return np.array([b.mT @ np.linalg.solve(z, b) for z, b in reduced])

    exact, counts = reflection(most), most
    while counts.any():
        fewer = [counts - step for step in np.eye(4, dtype=int)[counts > 0]]
        errors = [np.abs(reflection(each) - exact).max() for each in fewer]
        if min(errors) > tolerance:
            break
        counts = fewer[int(np.argmin(errors))]
    return candidates.first(counts)


class _PlaneWaves:
    """Waves at one frequency, fed through the impedance of free space at the top of the mesh."""

    def __init__(self, mesh: Elements, base: Stack, lining: Stack, frequency_mhz: float) -> None:
        self.mesh, self.k = mesh, float(wavenumber(np.asarray(frequency_mhz)))
        self.contrast = contrast(mesh, base, lining, frequency_mhz)
        multiple, added, importance = np.array(WAVES).T
        transverse = multiple * self.k + added
        directions = [(1, 0)] if base.isotropic and lining.isotropic else [(1, 0), (0, 1)]
        self.k_u, self.k_v = np.hstack([np.outer(each, transverse) for each in directions])
        self.scale = np.sqrt(2 * self.k * np.tile(importance, len(directions)))[:, None, None]
        self.inverse, own_inverse = (
            self._inverse(stack, frequency_mhz) for stack in (base, lining)
        )
        self.solutions = [
            x[:, :, layers.tips(mesh)] * self.scale for x in (self.inverse, own_inverse)
        ]

    def _inverse(self, stack: Stack, frequency_mhz: float) -> Complexes:
        eps, nu = layers.materials(stack, self.mesh.depth_m, frequency_mhz)
        matrix = layers.matrix(self.mesh, eps, nu, self.k, self.k_u, self.k_v)
        tips = layers.tips(self.mesh)
        matrix[:, tips, tips] += 1j * self.k
        return np.linalg.inv(matrix)

    def snapshots(self, field: int) -> Complexes:
        """One of the fields of ``Profiles`` in the patch's lining, as (point, wave)."""
        _, _, nodal, rising, slope = self.mesh
        u, v, n = np.split(self.solutions[1], 3, axis=1)
        a, b = self.k_u[:, None, None], self.k_v[:, None, None]
        parts = (
            [nodal @ u, nodal @ v],
            [rising @ u - a * (slope @ n), rising @ v - b * (slope @ n)],
            [slope @ n],
            [nodal @ (a * v - b * u)],
        )[field]
        return np.hstack([each.swapaxes(0, 1).reshape(len(nodal), -1) for each in parts])

    def projected(self, profiles: Profiles) -> tuple[Complexes, Complexes]:
        """The matrix of (P6) for an endless patch, and the loads of the incident waves."""
        currents = profiles.currents(self.contrast)
        loads = layers.loads(self.mesh, currents, self.k_u, self.k_v)
        matrix = -loads.mT @ self.inverse @ loads
        start = 0
        for local in profiles.local_terms(self.mesh, currents):
            part = slice(start, start := start + len(local))
            matrix[:, part, part] += local
        return matrix, loads.mT @ self.solutions[0]


def _leading(mesh: Elements, tests: list[_PlaneWaves], field: int) -> Floats:
    """The leading singular vectors of one field's snapshots, where the linings differ."""
    sizes = [np.abs(test.contrast[field % 2][[0, 1] if field < 2 else [2]]) for test in tests]
    size = np.mean(sizes, axis=(0, 1))
    root = np.sqrt(size * mesh.weight_m * (size > 1e-9))[:, None]
    snapshots = root * np.hstack([test.snapshots(field) for test in tests])
    vectors, values, _ = np.linalg.svd(np.hstack([snapshots.real, snapshots.imag]), False)
    count = min(np.count_nonzero(values > max(1e-5 * values[0], 1e-9)), MOST_FUNCTIONS)
    return np.divide(vectors[:, :count], root, out=0 * vectors[:, :count], where=root > 0)

"""The air in the box, in closed form: its standing waves do not couple."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from anechoic.physics.units import Complexes, Floats
from anechoic.physics.wave.box import Box, Indices

# A resonance of the box with metal faces is held this far off in k^2, to stay clear of rounding.
CLEARANCE = 5e-5


class Air:
    """The map from tangential E on the surface to the curl of E there, and to the field inside."""

    def __init__(self, box: Box) -> None:
        self.box = box
        derivative = []
        for n, basis in enumerate(box.bases):
            x, y, z = (
                sparse.csr_array(np.pad(basis.gradient, ((0, 1), (0, 0))))
                if m == n
                else sparse.eye_array(size)
                for m, size in enumerate(box.shape[1:])
            )
            derivative.append(sparse.kron(sparse.kron(x, y, "coo"), z, "coo"))
        x, y, z = derivative
        curl = sparse.block_array([[None, -z, y], [z, None, -x], [-y, x, None]], format="csc")
        outer = curl[:, box.surface] @ sparse.diags_array(1 / box.scale)
        self._stiffness = (outer.T @ outer).tocsr()
        self._coupling = (curl[:, box.interior].T @ outer).tocsr()
        self._single = self._stiffness.astype(np.float32), self._coupling.astype(np.float32)
        index = np.unravel_index(box.interior, box.shape)[1:]
        self.squares: Floats = np.sum(
            [basis.wavenumber[i] ** 2 for basis, i in zip(box.bases, index, strict=True)], axis=0
        )
        self._tables: dict[int, tuple[Indices, Complexes, sparse.csr_array]] = {}

    def _poles(self, k: Floats) -> Floats:
        """1 / (resonance^2 - k^2) as (standing wave, frequency)."""
        gap = self.squares[:, None] - k**2
        return 1 / np.copysign(np.maximum(np.abs(gap), CLEARANCE * k**2), gap)

    def matrices(self, sector: int, k: Floats) -> Iterator[Floats]:
        """One sector's admittance at each ``k``, dense and in single precision, in one buffer."""
        part = self.box.classes[sector]
        size = part.stop - part.start
        if sector not in self._tables:
            self._tables[sector] = self._table(part)
        place, fixed, terms = self._tables[sector]
        entries = fixed[:, None] - terms @ self._poles(k)
        entries[place % (size + 1) == 0] -= (k / self.box.scale[part, None]) ** 2
        dense = np.zeros(size * size, dtype=np.float32)
        for values in entries.T.astype(np.float32, order="C"):
            dense[place] = values
            yield dense.reshape(size, size)

    def _table(self, part: slice) -> tuple[Indices, Complexes, sparse.csr_array]:
        """Where the matrix has entries, their fixed parts, and each standing wave's share."""
        size, rows = part.stop - part.start, self._coupling[:, part]
        count = np.diff(rows.indptr)
        wave = np.repeat(np.arange(len(count)), count**2)
        within = np.arange(len(wave)) - np.repeat(np.cumsum(count**2) - count**2, count**2)
        i, j = np.divmod(within, count[wave]) + rows.indptr[wave]
        fixed = self._stiffness[part, part].tocoo()
        flat = [rows.indices[i] * np.int64(size) + rows.indices[j]]
        flat.append(fixed.row * np.int64(size) + fixed.col)
        flat.append(np.arange(size) * np.int64(size + 1))
        place, at = np.unique(np.concatenate(flat), return_inverse=True)
        terms = (rows.data[i] * rows.data[j], (at[: len(wave)], wave))
        return (
            place,
            np.bincount(at[len(wave) : -size], fixed.data, len(place)),
            sparse.csr_array(terms, shape=(len(place), len(count))),
        )

    def apply(self, k: Floats, surface: Complexes) -> Complexes:
        """The admittance times fields (unknown, frequency, antenna)."""
        stiffness, coupling = self._single
        mass = np.square(k / self.box.scale[:, None], dtype=np.float32)[..., None]
        total = times(stiffness, surface)
        total += times(coupling.T, self._inner(k, surface))
        total -= mass * surface
        return total

    def _inner(self, k: Floats, surface: Complexes) -> Complexes:
        inner = times(self._single[1], surface)
        parts = inner.view(np.float32)
        parts *= -self._poles(k).astype(np.float32)[..., None]
        return inner

    def volume(self, k: Floats, surface: Complexes) -> Complexes:
        """The coefficients (component, i, j, k, frequency, antenna) of the field inside.

        Each mirror doubles it, for the source's image is a source too.
        """
        box = self.box
        whole = np.zeros((np.prod(box.shape), *surface.shape[1:]), dtype=surface.dtype)
        surface = surface * 2 ** len(box.mirrors)
        whole[box.surface] = surface * (1 / box.scale[:, None, None]).astype(np.float32)
        whole[box.interior] = self._inner(k, surface)
        return whole.reshape(*box.shape, *surface.shape[1:])

    def sample(self, volume: Complexes, direction: Floats, grid: list[Floats]) -> Complexes:
        """One component of a field (component, i, j, k, ...) on a grid, as (..., x, y, z)."""
        total = 0
        for c in np.flatnonzero(direction):
            field = volume[c]
            for n, (basis, at) in enumerate(zip(self.box.bases, grid, strict=True)):
                values = basis.slope(at) if n == c else basis.nodal(at)
                field = np.tensordot(field[: values.shape[1]], values, (0, 1))
            total = total + direction[c] * field
        return np.asarray(total)

    def masts(self, k: Floats, surface: Complexes, direction: Floats, foot_m: Floats) -> Complexes:
        """Each antenna's field on an upright line, as (antenna, frequency, function of z).

        The lines stand at ``foot_m`` (frequency, antenna, 3). Each direction is upright or level,
        so that one family of functions carries it.
        """
        box = self.box
        if np.all(foot_m[..., :2] == foot_m[0, :, :2]):
            foot_m = foot_m[:1]
        plan = np.zeros((*box.shape[:3], *foot_m.shape[:2]), dtype=np.float32)
        for c in np.flatnonzero(direction.any(axis=0)):
            x, y = (
                basis.slope(foot_m[..., n]) if n == c else basis.nodal(foot_m[..., n])
                for n, basis in enumerate(box.bases[:2])
            )
            weights = np.einsum("fli,flj,l->ijfl", x, y, direction[:, c])
            plan[c, : len(weights), : weights.shape[1]] = weights * 2 ** len(box.mirrors)
        plan = plan.reshape(-1, *plan.shape[3:])

        def summed(index: Indices, values: Complexes, scale: Floats) -> Complexes:
            column, level = np.divmod(index, box.shape[3])
            entries = scale.astype(np.float32), (level, np.arange(len(index)))
            by_level = sparse.csr_array(entries, shape=(box.shape[3], len(index)))
            values *= plan[column]
            return times(by_level, values)

        inner = summed(box.interior, self._inner(k, surface), np.ones(len(box.interior)))
        return (inner + summed(box.surface, surface.copy(), 1 / box.scale)).T


def times(matrix: sparse.sparray, fields: Complexes) -> Complexes:
    """A real sparse matrix on the first axis of single-precision complex fields."""
    real = np.ascontiguousarray(fields, dtype=np.complex64).reshape(len(fields), -1)
    return (matrix @ real.view(np.float32)).view(np.complex64).reshape(-1, *fields.shape[1:])

"""The box of air, reduced to its surface in closed form: section 4 of docs/theory-wave.md.

Throughout, ``k`` is the wavenumber in rad/m, of shape (frequency,), and ``surface`` holds surface
vectors of tangential E, of shape (unknown, frequency, antenna), in single precision.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from anechoic.physics.units import Complexes, Floats
from anechoic.physics.wave.box import Box, Indices

# The least relative distance of k^2 from a pole of (W14). Nearer, rounding would swamp the result.
CLEARANCE = 5e-5


class Air:
    """The operator A of (W14), from tangential E to -n x curl E, and the field inside by (W15).

    ``kappa_squared`` is |kappa|^2 of each interior unknown, in (rad/m)^2.
    """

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
        self._inner_curl = curl[:, box.interior]
        outer = curl[:, box.surface] @ sparse.diags_array(1 / box.scale)
        # The first term of (W14), and its matrix B.
        self._stiffness = (outer.T @ outer).tocsr()
        self._coupling = (self._inner_curl.T @ outer).tocsr()
        self._single = self._stiffness.astype(np.float32), self._coupling.astype(np.float32)
        index = np.unravel_index(box.interior, box.shape)[1:]
        self.kappa_squared: Floats = np.sum(
            [basis.wavenumber[i] ** 2 for basis, i in zip(box.bases, index, strict=True)], axis=0
        )
        self._tables: dict[int, tuple[Indices, Complexes, sparse.csr_array]] = {}

    def _resolvent(self, k: Floats) -> Floats:
        """1 / (|kappa|^2 - k^2), of shape (interior unknown, frequency)."""
        gap = self.kappa_squared[:, None] - k**2
        return 1 / np.copysign(np.maximum(np.abs(gap), CLEARANCE * k**2), gap)

    def matrices(self, number: int, k: Floats) -> Iterator[Floats]:
        """Yield A (W14) of the symmetry class ``number`` at each ``k``, as a dense matrix in 1/m.

        All are written into one buffer, so each is overwritten by the next.
        """
        part = self.box.classes[number]
        size = part.stop - part.start
        if number not in self._tables:
            self._tables[number] = self._table(part)
        positions, fixed, terms = self._tables[number]
        entries = fixed[:, None] - terms @ self._resolvent(k)
        entries[positions % (size + 1) == 0] -= (k / self.box.scale[part, None]) ** 2
        dense = np.zeros(size * size, dtype=np.float32)
        for values in entries.T.astype(np.float32, order="C"):
            dense[positions] = values
            yield dense.reshape(size, size)

    def _table(self, part: slice) -> tuple[Indices, Complexes, sparse.csr_array]:
        """The parts of (W14) that do not depend on k, for the unknowns ``part``.

        Returns the flat positions of A's non-zero entries, the first term at those positions, and
        the matrix (position, interior unknown) that takes the resolvent to the last term.
        """
        size, rows = part.stop - part.start, self._coupling[:, part]
        # Each interior unknown adds the outer product of its row of B: list all pairs in each row.
        count = np.diff(rows.indptr)
        wave = np.repeat(np.arange(len(count)), count**2)
        within = np.arange(len(wave)) - np.repeat(np.cumsum(count**2) - count**2, count**2)
        i, j = np.divmod(within, count[wave]) + rows.indptr[wave]
        fixed = self._stiffness[part, part].tocoo()
        flat = [rows.indices[i] * np.int64(size) + rows.indices[j]]
        flat.append(fixed.row * np.int64(size) + fixed.col)
        flat.append(np.arange(size) * np.int64(size + 1))
        positions, at = np.unique(np.concatenate(flat), return_inverse=True)
        terms = (rows.data[i] * rows.data[j], (at[: len(wave)], wave))
        return (
            positions,
            np.bincount(at[len(wave) : -size], fixed.data, len(positions)),
            sparse.csr_array(terms, shape=(len(positions), len(count))),
        )

    def apply(self, k: Floats, surface: Complexes) -> Complexes:
        """A times ``surface`` (W14), for all classes at once and without forming A."""
        stiffness, coupling = self._single
        mass = np.square(k / self.box.scale[:, None], dtype=np.float32)[..., None]
        total = sparse_product(stiffness, surface)
        total += sparse_product(coupling.T, self._interior(k, surface))
        total -= mass * surface
        return total

    def _interior(self, k: Floats, surface: Complexes) -> Complexes:
        """The interior coefficients of (W15), of shape (interior unknown, frequency, antenna)."""
        inner = sparse_product(self._single[1], surface)
        parts = inner.view(np.float32)
        parts *= -self._resolvent(k).astype(np.float32)[..., None]
        return inner

    def volume(self, k: Floats, surface: Complexes) -> Complexes:
        """All coefficients of (W15), of shape (component, i, j, l, frequency, antenna).

        They include the factor 2 for each mirror, which accounts for the source's image.
        """
        box = self.box
        whole = np.zeros((np.prod(box.shape), *surface.shape[1:]), dtype=surface.dtype)
        surface = surface * 2 ** len(box.mirrors)
        whole[box.surface] = surface * (1 / box.scale[:, None, None]).astype(np.float32)
        whole[box.interior] = self._interior(k, surface)
        return whole.reshape(*box.shape, *surface.shape[1:])

    def in_double_precision(self, k: float) -> sparse.csr_array:
        """A (W14) of all classes at one wavenumber."""
        resolvent = sparse.diags_array(self._resolvent(np.array([k]))[:, 0])
        mass = sparse.diags_array((k / self.box.scale) ** 2)
        return self._stiffness - mass - self._coupling.T @ resolvent @ self._coupling

    def load_on_surface(self, k: float, load: Complexes) -> Complexes:
        """y of (P7), from currents' integrals with the basis, (component, i, j, l, source)."""
        box, flat = self.box, load.reshape(-1, load.shape[-1])
        inner = self._resolvent(np.array([k])) * flat[box.interior]
        return flat[box.surface] / box.scale[:, None] - self._coupling.T @ inner

    def driven(self, k: float, load: Complexes, surface: Complexes) -> Complexes:
        """u of (P7): the coefficients of the field of a ``load``, given its ``surface`` vectors."""
        box, resolvent = self.box, self._resolvent(np.array([k]))
        flat = load.reshape(-1, load.shape[-1])
        inner = flat[box.interior]
        transverse = self._inner_curl.T @ (self._inner_curl @ inner) / k**2
        field = np.zeros_like(flat)
        field[box.surface] = surface / box.scale[:, None]
        field[box.interior] = resolvent * (transverse - self._coupling @ surface) - inner / k**2
        return field.reshape(load.shape)

    def sample(self, volume: Complexes, direction: Floats, grid: list[Floats]) -> Complexes:
        """The field along the unit vector ``direction`` on a grid, by (W8).

        ``volume`` is (component, i, j, l, ...), and ``grid`` holds the x, y and z coordinates in
        metres from the centre of the box. The result is (..., x, y, z).
        """
        total = 0
        for c in np.flatnonzero(direction):
            field = volume[c]
            for n, (basis, at) in enumerate(zip(self.box.bases, grid, strict=True)):
                values = basis.slope(at) if n == c else basis.nodal(at)
                field = np.tensordot(field[: values.shape[1]], values, (0, 1))
            total = total + direction[c] * field
        return np.asarray(total)

    def on_masts(
        self, k: Floats, surface: Complexes, direction: Floats, foot_m: Floats
    ) -> Complexes:
        """Each antenna's field along one vertical line, as coefficients of the functions of z.

        Parameters
        ----------
        direction : (antenna, 3)
            The component wanted. For a vertical one the coefficients are those of the slope
            functions, and for a horizontal one those of the nodal functions.
        foot_m : (frequency, antenna, 3)
            A point on each line, from the centre of the box.

        Returns
        -------
        (antenna, frequency, function of z)
        """
        box = self.box
        if np.all(foot_m[..., :2] == foot_m[0, :, :2]):
            foot_m = foot_m[:1]
        footprint = np.zeros((*box.shape[:3], *foot_m.shape[:2]), dtype=np.float32)
        for c in np.flatnonzero(direction.any(axis=0)):
            x, y = (
                basis.slope(foot_m[..., n]) if n == c else basis.nodal(foot_m[..., n])
                for n, basis in enumerate(box.bases[:2])
            )
            weights = np.einsum("fli,flj,l->ijfl", x, y, direction[:, c])
            footprint[c, : len(weights), : weights.shape[1]] = weights * 2 ** len(box.mirrors)
        footprint = footprint.reshape(-1, *footprint.shape[3:])

        def summed(index: Indices, values: Complexes, scale: Floats) -> Complexes:
            column, level = np.divmod(index, box.shape[3])
            entries = scale.astype(np.float32), (level, np.arange(len(index)))
            by_level = sparse.csr_array(entries, shape=(box.shape[3], len(index)))
            values *= footprint[column]
            return sparse_product(by_level, values)

        inner = summed(box.interior, self._interior(k, surface), np.ones(len(box.interior)))
        return (inner + summed(box.surface, surface.copy(), 1 / box.scale)).T


def sparse_product(matrix: sparse.sparray, fields: Complexes) -> Complexes:
    """``matrix @ fields`` on the first axis, for a real matrix and complex64 fields.

    The fields are viewed as real numbers, which spares converting the matrix to complex.
    """
    real = np.ascontiguousarray(fields, dtype=np.complex64).reshape(len(fields), -1)
    return (matrix @ real.view(np.float32)).view(np.complex64).reshape(-1, *fields.shape[1:])

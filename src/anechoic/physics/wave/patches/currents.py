"""One face's currents at one frequency, and their matrix Z in the auxiliary room: (P4) to (P6).

The auxiliary room has this one lining, metal on its other sides and slightly lossy air, so that it
separates into standing waves and does not ring.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import product

import numpy as np
from scipy.linalg import lapack

from anechoic.physics.scene import Room
from anechoic.physics.units import Complexes, Floats, wavenumber
from anechoic.physics.wave.patches import layers, profiles
from anechoic.physics.wave.patches.face import Face, air_range_m
from anechoic.physics.wave.patches.layers import KINDS, LATERAL, Currents


class FaceCurrents:
    """A face with the materials of ``room``.

    Attributes
    ----------
    materials
        The permittivity and the inverse permeability of the surface's own lining.
    by_lining
        The currents (P1) of each lining and kind.
    by_kind, columns
        The same with all linings side by side. ``columns[lining][kind]`` is their place once the
        kinds are side by side too.
    nodes
        k_u and k_v of every pair of the face's nodes.
    scale : (unknown, 1)
        Factors that bring the rows of Z to a like size.
    """

    def __init__(self, face: Face, room: Room, frequency_mhz: float) -> None:
        self.face, self.k = face, float(wavenumber(np.asarray(frequency_mhz)))
        base, linings = face.stacks_in(room)
        self._isotropic = all(each.isotropic for each in (base, *linings))
        self.materials = layers.materials(base, face.mesh.depth_m, frequency_mhz)
        self.by_lining = [
            each.currents(profiles.contrast(face.mesh, base, lining, frequency_mhz))
            for each, lining in zip(face.profiles, linings, strict=True)
        ]
        self.by_kind = [
            Currents(*(np.hstack([x[kind][part] for x in self.by_lining]) for part in (0, 1)))
            for kind in KINDS
        ]
        counts = np.array([each.counts for each in face.profiles])
        ends = np.cumsum(counts.T).reshape(counts.T.shape).T
        self.columns = [list(map(slice, a, b)) for a, b in zip(ends - counts, ends, strict=True)]
        self.tangential = int(counts[:, 0].sum())
        grid = np.meshgrid(*(waves.nodes for waves in face.waves), indexing="ij")
        self.nodes = grid[0].ravel(), grid[1].ravel()

        matrix = self._matrix()
        self.scale = 1 / np.sqrt(np.abs(matrix).max(axis=1))[:, None]
        matrix *= self.scale
        matrix *= self.scale.T
        self._factors = lapack.cgetrf(matrix.T, overwrite_a=True)[:2]

    def solve(self, load: Complexes) -> Complexes:
        """The inverse of Z (P6) times ``load`` (unknown, source)."""
        return self.scale * lapack.cgetrs(*self._factors, self.scale * load)[0].astype(complex)

    def on_waves(
        self, solve: Callable[[Floats, Floats], Complexes], k_u: Floats, k_v: Floats, more: int = 0
    ) -> Complexes:
        """``layers.on_waves`` for a matrix with ``more`` tangential columns than the currents."""
        tangential = self.tangential + more if self._isotropic else None
        return layers.on_waves(solve, self.k, k_u, k_v, tangential)

    def _matrix(self) -> Complexes:
        """Z of (P6). Its terms nearly cancel in a tile, so they are summed in double precision."""
        face = self.face
        by_wave = -self.on_waves(self._green, *self.nodes)
        for each, currents, parts in zip(face.profiles, self.by_lining, self.columns, strict=True):
            for local, part in zip(each.local_terms(face.mesh, currents), parts, strict=True):
                by_wave[:, part, part] += local
        matrix = np.empty((face.size, face.size), dtype=np.complex64)
        for (a, b), weights in face.weights.items():
            one, other = face.rectangles[a], face.rectangles[b]
            for row, column in product(KINDS, repeat=2):
                if a < b or row <= column:
                    rows, columns = (
                        self.columns[one.lining][row],
                        self.columns[other.lining][column],
                    )
                    block = sum_over_waves(weights, row, column, by_wave[:, rows, columns])
                    matrix[one.unknowns[row], other.unknowns[column]] = block
                    matrix[other.unknowns[column], one.unknowns[row]] = block.T
        return matrix

    def _green(self, k_u: Floats, k_v: Floats) -> Complexes:
        """Gamma of (P4), of shape (wave, current, current)."""
        face, tips = self.face, layers.tips(self.face.mesh)
        matrix = layers.matrix(face.mesh, *self.materials, self.k, k_u, k_v)
        length_m = np.ptp(air_range_m(face.box, face.normal)) + face.base_m - face.top_m
        matrix[:, tips[:, None], tips] += layers.air_admittance(length_m, self.k, k_u, k_v)
        loads = layers.loads(face.mesh, self.by_kind, k_u, k_v)
        return loads.mT @ np.linalg.solve(matrix, loads)


def sum_over_waves(weights: list[Floats], row: int, column: int, by_wave: Complexes) -> Complexes:
    """(P5) for the kinds ``row`` and ``column``, with ``by_wave`` (pair of nodes, row, column)."""
    u, v = (each[LATERAL[row][n], LATERAL[column][n]] for n, each in enumerate(weights))
    shape = (*u.shape[1:], *v.shape[1:], *by_wave.shape[1:])
    # The weights are real, so they act on the real and the imaginary parts side by side.
    parts = np.ascontiguousarray(by_wave).reshape(len(u), len(v), -1).view(float)
    half = v.reshape(len(v), -1).T @ parts
    whole = (u.reshape(len(u), -1).T @ half.reshape(len(u), -1)).view(complex).reshape(shape)
    return whole.transpose(0, 2, 4, 1, 3, 5).reshape(np.prod(shape[::2]), np.prod(shape[1::2]))
